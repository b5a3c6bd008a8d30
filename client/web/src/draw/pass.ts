import { Group, type Material } from "three";

import { decodeMesh, type IdSet, type Mesh, type SceneObject } from "../stream";
import { Batch } from "./batch";
import { type Paint, Piece } from "./piece";

const LARGEST_BATCH_VERTICES = 3 * 2 ** 19;

/** All the held triangles that `paint` takes, in batches that double in size. */
export class Pass {
  readonly group = new Group();
  private batches: Batch[] = [];
  private lostBatch = false;

  constructor(
    private readonly material: Material,
    private readonly paint: Paint,
    private readonly smallestBatchVertices: number,
  ) {}

  add(object: SceneObject, mesh: Mesh): void {
    const piece = new Piece(object, mesh, this.paint);
    if (piece.vertexCount === 0 || this.batches.at(-1)?.append(piece)) return;
    const doubled = this.smallestBatchVertices * 2 ** this.batches.length;
    const capacity = Math.max(Math.min(doubled, LARGEST_BATCH_VERTICES), piece.vertexCount);
    const batch = new Batch(capacity, this.material, this.paint.wrap !== undefined);
    batch.append(piece);
    this.batches.push(batch);
    this.group.add(batch.mesh);
  }

  drop(objects: readonly SceneObject[]): void {
    for (const batch of this.batches) {
      for (const object of objects) batch.drop(object);
    }
    this.rebuild((batch) => batch.isMostlyDropped);
  }

  /** Frees the chosen batches, and adds their objects again from the encoded geometry. */
  rebuild(choose: (batch: Batch) => boolean): void {
    const chosen = this.batches.filter(choose);
    this.batches = this.batches.filter((batch) => !chosen.includes(batch));
    for (const batch of chosen) {
      batch.dispose();
      this.lostBatch = true;
      for (const object of batch.objects) this.add(object, decodeMesh(object.geometry));
    }
  }

  /** Readies the next frame to draw the objects in `selection`, or all. Says if it will differ. */
  select(selection: IdSet | undefined): boolean {
    let changed = this.lostBatch;
    this.lostBatch = false;
    for (const batch of this.batches) changed = batch.select(selection) || changed;
    return changed;
  }

  dispose(): void {
    for (const batch of this.batches) batch.dispose();
    this.material.dispose();
  }
}
