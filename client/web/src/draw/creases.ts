// Finds the edges worth a line. Real meshes have flipped faces, so winding is ignored.
import { Triangle, Vector3 } from "three";

import type { Mesh } from "../stream";

/** Faces that meet at a smaller angle than this are one surface, such as a curved wall. */
const SMOOTH_COSINE = Math.cos((25 * Math.PI) / 180);
/** Bounds the search at the hub of a large fan, whose spokes were mostly made one after another. */
const MOST_EDGES_SEARCHED = 64;
const NONE = -1;

const scratch = new Triangle();

function normalOf({ vertices, indices }: Mesh, triangle: number): Vector3 {
  scratch.a.fromArray(vertices, 3 * indices[3 * triangle]);
  scratch.b.fromArray(vertices, 3 * indices[3 * triangle + 1]);
  scratch.c.fromArray(vertices, 3 * indices[3 * triangle + 2]);
  return scratch.getNormal(new Vector3());
}

/** Edge 3t + i is the side of triangle t that faces its corner i. */
function forEachSharedEdge({ vertices, indices }: Mesh, visit: (a: number, b: number) => void) {
  // Each vertex heads a list of the edges that lead from it to a higher one.
  const newest = new Array<number>(vertices.length / 3).fill(NONE);
  const older: number[] = [];
  const farEnd: number[] = [];
  for (let edge = 0; edge < indices.length; edge++) {
    const first = edge - (edge % 3);
    const from = indices[first + ((edge + 1) % 3)];
    const to = indices[first + ((edge + 2) % 3)];
    const low = Math.min(from, to);
    farEnd.push(Math.max(from, to));
    older.push(newest[low]);
    newest[low] = edge;
    let other = older[edge];
    for (let left = MOST_EDGES_SEARCHED; other !== NONE && left > 0; left--) {
      if (farEnd[other] === farEnd[edge]) visit(edge, other);
      other = older[other];
    }
  }
}

/** For each triangle, a mask whose bit i is set if the side that faces corner i is a crease. */
export function findCreases(mesh: Mesh): number[] {
  const normals = mesh.materials.map((_, triangle) => normalOf(mesh, triangle));
  const masks = new Array<number>(normals.length).fill(0);
  forEachSharedEdge(mesh, (edge, other) => {
    const [a, b] = [Math.floor(edge / 3), Math.floor(other / 3)];
    const cosine = Math.abs(normals[a].dot(normals[b]));
    // A triangle with no area has no normal, and makes no crease.
    if (cosine < SMOOTH_COSINE && normals[a].lengthSq() * normals[b].lengthSq() > 0) {
      masks[a] |= 1 << (edge % 3);
      masks[b] |= 1 << (other % 3);
    }
  });
  return masks;
}
