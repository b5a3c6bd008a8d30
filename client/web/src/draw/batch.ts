import { BufferAttribute, BufferGeometry, type Material, Mesh, Sphere } from "three";

import type { IdSet, SceneObject } from "../stream";
import type { Piece, VertexArrays } from "./piece";

interface Span {
  readonly first: number;
  readonly count: number;
}

/**
 * One draw call. Pieces are appended and never moved, so that an arrival uploads only itself. An
 * index leaves out those that were dropped or cannot be seen.
 */
export class Batch {
  readonly mesh: Mesh;
  private readonly geometry = new BufferGeometry();
  private readonly attributes: BufferAttribute[];
  private readonly spans = new Map<SceneObject, Span>();
  /** Absent once the batch is sealed. */
  private arrays: VertexArrays | undefined;
  private index: BufferAttribute | undefined;
  private usedVertices = 0;
  private uploadedVertices = 0;
  private droppedVertices = 0;
  private selection: IdSet | undefined;
  private selectionIsStale = true;

  constructor(
    readonly capacity: number,
    material: Material,
    hasUvs: boolean,
  ) {
    const position = new Float32Array(3 * capacity);
    const color = new Uint8Array(4 * capacity);
    const detail = new Uint16Array(2 * capacity);
    const uv = hasUvs ? new Float32Array(2 * capacity) : undefined;
    this.arrays = { position, color, detail, uv };
    const attributes = {
      position: new BufferAttribute(position, 3),
      color: new BufferAttribute(color, 4, true),
      detail: new BufferAttribute(detail, 2),
      ...(uv && { uv: new BufferAttribute(uv, 2) }),
    };
    this.geometry.attributes = attributes;
    this.attributes = Object.values(attributes);
    // Pieces come from all round the eye, so bounds would cull nothing. This one stops three.js
    // from computing its own.
    this.geometry.boundingSphere = new Sphere();
    this.mesh = new Mesh(this.geometry, material);
    this.mesh.frustumCulled = false;
    this.mesh.onAfterRender = () => this.releaseSealedArrays();
  }

  get objects(): Iterable<SceneObject> {
    return this.spans.keys();
  }

  get isMostlyDropped(): boolean {
    return 2 * this.droppedVertices > this.usedVertices;
  }

  /** Returns false if the piece does not fit, and takes no more from then on. */
  append(piece: Piece): boolean {
    const span = { first: this.usedVertices, count: piece.vertexCount };
    if (span.first + span.count > this.capacity) this.arrays = undefined;
    if (!this.arrays) return false;
    piece.write(this.arrays, span.first);
    this.spans.set(piece.object, span);
    this.usedVertices += span.count;
    this.selectionIsStale ||= this.isSelected(piece.object);
    return true;
  }

  drop(object: SceneObject): void {
    const span = this.spans.get(object);
    if (!span) return;
    this.spans.delete(object);
    this.droppedVertices += span.count;
    this.selectionIsStale ||= this.isSelected(object);
  }

  /** Readies the next frame to draw the objects in `selection`, or all. Says if it will differ. */
  select(selection: IdSet | undefined): boolean {
    this.queueUpload();
    const differs = this.selectionIsStale || this.wouldDiffer(selection);
    this.selection = selection;
    if (!differs) return false;
    this.selectionIsStale = false;
    const isWhole = !selection && this.droppedVertices === 0;
    const count = isWhole ? this.usedVertices : this.fillIndex();
    this.geometry.setIndex(isWhole ? null : (this.index ?? null));
    this.geometry.setDrawRange(0, count);
    this.mesh.visible = count > 0;
    return true;
  }

  dispose(): void {
    this.mesh.removeFromParent();
    this.geometry.setIndex(this.index ?? null); // Only an attached index is freed.
    this.geometry.dispose();
  }

  private isSelected({ id }: SceneObject): boolean {
    return this.selection?.has(id) ?? true;
  }

  /** While a set arrives, most batches are untouched, and an index takes megabytes to upload. */
  private wouldDiffer(selection: IdSet | undefined): boolean {
    if (selection === this.selection) return false;
    for (const object of this.spans.keys()) {
      if (this.isSelected(object) !== (selection?.has(object.id) ?? true)) return true;
    }
    return false;
  }

  private fillIndex(): number {
    this.index ??= new BufferAttribute(new Uint32Array(this.capacity), 1);
    const indices = this.index.array;
    let filled = 0;
    for (const [object, { first, count }] of this.spans) {
      if (!this.isSelected(object)) continue;
      for (let i = 0; i < count; i++) indices[filled++] = first + i;
    }
    this.index.clearUpdateRanges();
    this.index.addUpdateRange(0, filled);
    this.index.needsUpdate = true;
    return filled;
  }

  private queueUpload(): void {
    const count = this.usedVertices - this.uploadedVertices;
    if (count === 0) return;
    for (const attribute of this.attributes) {
      const { itemSize } = attribute;
      attribute.addUpdateRange(this.uploadedVertices * itemSize, count * itemSize);
      attribute.needsUpdate = true;
    }
    this.uploadedVertices = this.usedVertices;
  }

  /** The graphics card has them now, and a whole city's would take hundreds of megabytes. */
  private releaseSealedArrays(): void {
    if (this.arrays) return;
    for (const attribute of this.attributes) attribute.array = attribute.array.slice(0, 0);
  }
}
