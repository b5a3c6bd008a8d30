import type { IdSet, SceneObject } from "sightline";
import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Group,
  type Material,
  Mesh,
  type Ray,
  Sphere,
  Triangle,
  Vector3,
} from "three";

import type { Piece } from "./piece";

/** A new buffer has this many times the room that it needs, so that copying is rare. */
const GROWTH = 1.5;
/** One that is emptier than this gives its memory back. */
const LEAST_SHARE_IN_USE = 1 / 8;

type Attributes = Partial<Record<"position" | "color" | "uv", BufferAttribute>>;

/** A piece whose vertices are in the buffers. Its indices count from `firstVertex`. */
interface Placed extends Pick<Piece, "bounds" | "indices"> {
  readonly object: SceneObject;
  readonly vertexCount: number;
  firstVertex: number;
}

/** Where a ray meets a triangle, in scene coordinates. */
export interface Hit {
  readonly object: SceneObject;
  readonly point: Vector3;
  readonly normal: Vector3;
}

function upload(attribute: BufferAttribute, start: number, count: number): void {
  attribute.addUpdateRange(start, count);
  attribute.needsUpdate = true;
}

/**
 * All triangles of one paint. Vertices are appended and stay until their object is dropped, so a
 * change of set rewrites only the indices.
 */
export class Batch {
  readonly group = new Group();
  private readonly meshes: Mesh[];
  private readonly pieces = new Map<SceneObject, Placed>();
  private shown: Placed[] = [];
  private geometry = new BufferGeometry();
  private attributes: Attributes = {};
  private indices = new BufferAttribute(new Uint32Array(), 1);
  private added: [SceneObject, Piece][] = [];
  /** Vertices in the buffer: with those of dropped pieces, and without. */
  private written = 0;
  private live = 0;

  /** It is drawn once with each of `materials`, which it owns. */
  constructor(
    private readonly materials: readonly Material[],
    private readonly hasUvs: boolean,
  ) {
    this.meshes = materials.map((material) => new Mesh(this.geometry, material));
    // `hits` is far quicker, and knows whose triangle it met.
    for (const mesh of this.meshes) mesh.raycast = () => undefined;
    this.group.add(...this.meshes);
  }

  get isEmpty(): boolean {
    return this.pieces.size + this.added.length === 0;
  }

  /** This and the next take effect in `show`. */
  add(object: SceneObject, piece: Piece): void {
    this.added.push([object, piece]);
  }

  drop(object: SceneObject): void {
    this.live -= this.pieces.get(object)?.vertexCount ?? 0;
    this.pieces.delete(object);
  }

  show(ids: IdSet): void {
    const moved = this.makeRoom();
    this.writeAdded();
    const shown = [...this.pieces.values()].filter(({ object }) => ids.has(object.id));
    const last = this.shown;
    const isSame = shown.length === last.length && shown.every((each, i) => each === last[i]);
    if (isSame && !moved) return;
    this.shown = shown;
    this.writeIndices();
  }

  /** The nearest for each shown piece that `ray` meets. */
  *hits(ray: Ray): Generator<Hit> {
    for (const piece of this.shown) {
      const hit = ray.intersectsBox(piece.bounds) && this.nearestHit(piece, ray);
      if (hit) yield hit;
    }
  }

  dispose(): void {
    this.group.removeFromParent();
    this.geometry.dispose();
    for (const material of this.materials) material.dispose();
  }

  private nearestHit({ object, indices, firstVertex }: Placed, ray: Ray): Hit | undefined {
    const { position } = this.attributes;
    const triangle = new Triangle();
    const { a, b, c } = triangle;
    const point = new Vector3();
    let nearest: Hit | undefined;
    let leastSquared = Infinity;
    for (let i = 0; position && i < indices.length; i += 3) {
      a.fromBufferAttribute(position, firstVertex + indices[i]);
      b.fromBufferAttribute(position, firstVertex + indices[i + 1]);
      c.fromBufferAttribute(position, firstVertex + indices[i + 2]);
      if (!ray.intersectTriangle(a, b, c, false, point)) continue;
      const squared = point.distanceToSquared(ray.origin);
      if (squared >= leastSquared) continue;
      leastSquared = squared;
      nearest = { object, point: point.clone(), normal: triangle.getNormal(new Vector3()) };
    }
    return nearest;
  }

  /** Returns whether it moved the pieces to new buffers. */
  private makeRoom(): boolean {
    let vertices = 0;
    let indices = 0;
    for (const [, piece] of this.added) {
      vertices += piece.position.length / 3;
      indices += piece.indices.length;
    }
    for (const piece of this.pieces.values()) indices += piece.indices.length;
    const room = this.attributes.position?.count ?? 0;
    const fits = this.written + vertices <= room && indices <= this.indices.count;
    if (fits && this.live + vertices >= LEAST_SHARE_IN_USE * room) return false;
    this.reallocate(Math.ceil(GROWTH * (this.live + vertices)), Math.ceil(GROWTH * indices));
    return true;
  }

  private reallocate(vertices: number, indices: number): void {
    const old = this.attributes;
    this.attributes = {
      position: new BufferAttribute(new Float32Array(3 * vertices), 3),
      color: new BufferAttribute(new Uint16Array(4 * vertices), 4, true),
      ...(this.hasUvs && { uv: new BufferAttribute(new Float32Array(2 * vertices), 2) }),
    };
    this.indices = new BufferAttribute(new Uint32Array(indices), 1);
    this.geometry.dispose();
    this.geometry = new BufferGeometry().setIndex(this.indices);
    for (const mesh of this.meshes) mesh.geometry = this.geometry;
    for (const [name, attribute] of this.named()) this.geometry.setAttribute(name, attribute);
    this.written = 0;
    for (const piece of this.pieces.values()) {
      for (const [name, { array, itemSize }] of this.named()) {
        const start = itemSize * piece.firstVertex;
        const kept = old[name]?.array.subarray(start, start + itemSize * piece.vertexCount);
        array.set(kept ?? [], itemSize * this.written);
      }
      piece.firstVertex = this.written;
      this.written += piece.vertexCount;
    }
  }

  private named(): [keyof Attributes, BufferAttribute][] {
    return Object.entries(this.attributes) as [keyof Attributes, BufferAttribute][];
  }

  private writeAdded(): void {
    const [first, named] = [this.written, this.named()];
    for (const [object, piece] of this.added) {
      const { bounds, indices, position } = piece;
      const vertexCount = position.length / 3;
      for (const [name, { array, itemSize }] of named) {
        array.set(piece[name], itemSize * this.written);
      }
      this.pieces.set(object, { object, bounds, indices, vertexCount, firstVertex: this.written });
      this.written += vertexCount;
    }
    this.added = [];
    const count = this.written - first;
    this.live += count;
    if (count === 0) return;
    for (const [, each] of named) upload(each, each.itemSize * first, each.itemSize * count);
  }

  private writeIndices(): void {
    const { array } = this.indices;
    const bounds = new Box3();
    let count = 0;
    for (const { indices, firstVertex, bounds: own } of this.shown) {
      for (let i = 0; i < indices.length; i++) array[count++] = firstVertex + indices[i];
      bounds.union(own);
    }
    this.indices.clearUpdateRanges();
    if (count > 0) upload(this.indices, 0, count);
    this.geometry.setDrawRange(0, count);
    this.geometry.boundingBox = bounds;
    this.geometry.boundingSphere = bounds.getBoundingSphere(new Sphere());
    this.group.visible = count > 0;
  }
}
