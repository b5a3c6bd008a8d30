// Finds the edges worth a line. Real meshes have flipped faces, so winding is ignored.
import type { Mesh } from "../../stream";

/** Faces that meet at a smaller angle than this are one surface, such as a curved wall. */
const SMOOTH_COSINE = Math.cos((25 * Math.PI) / 180);
/** Bounds the search at the hub of a large fan, whose spokes were mostly made one after another. */
const MOST_EDGES_SEARCHED = 64;
const NONE = -1;

/** X, Y and Z of each triangle's unit normal. One with no area gets NaN, and so makes no crease. */
function normalsOf({ vertices, indices }: Mesh): number[] {
  const normals: number[] = [];
  for (let i = 0; i < indices.length; i += 3) {
    const side = (corner: number, axis: number) =>
      vertices[3 * indices[i + corner] + axis] - vertices[3 * indices[i] + axis];
    const x = side(1, 1) * side(2, 2) - side(1, 2) * side(2, 1);
    const y = side(1, 2) * side(2, 0) - side(1, 0) * side(2, 2);
    const z = side(1, 0) * side(2, 1) - side(1, 1) * side(2, 0);
    const length = Math.sqrt(x * x + y * y + z * z);
    normals.push(x / length, y / length, z / length);
  }
  return normals;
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
  const normals = normalsOf(mesh);
  const masks = new Array<number>(mesh.materials.length).fill(0);
  forEachSharedEdge(mesh, (edge, other) => {
    const [a, b] = [Math.floor(edge / 3), Math.floor(other / 3)];
    let cosine = 0;
    for (let axis = 0; axis < 3; axis++) cosine += normals[3 * a + axis] * normals[3 * b + axis];
    if (Math.abs(cosine) < SMOOTH_COSINE) {
      masks[a] |= 1 << (edge % 3);
      masks[b] |= 1 << (other % 3);
    }
  });
  return masks;
}
