// Turns an object into vertices for three.js. Shading is flat, so they need no normals.
import type { Mesh, Texturing } from "sightline";
import { Box3, Color, SRGBColorSpace } from "three";

/** Colours are linear, where eight bits would band. */
const COLOR_STEPS = 0xffff;
/** Both a repeated image and a mirrored one are the same this much further on. */
const UV_PERIOD = 2;

/** How one material's triangles are drawn. */
export interface Paint {
  /** Paints with the same name share a draw call. */
  readonly name: string;
  /** sRGB, as 0xRRGGBBAA. */
  readonly color: number;
  /** Present if they show a texture. */
  readonly texturing?: Texturing;
}

/** The triangles of one object that go in one batch. */
export interface Piece {
  readonly paint: Paint;
  readonly bounds: Box3;
  readonly position: Float32Array;
  readonly color: Uint16Array;
  /** Empty unless its paint has a texture. */
  readonly uv: Float32Array;
  readonly indices: Uint32Array;
}

/** The triangles of one material. */
interface Coat {
  readonly paint: Paint;
  readonly triangles: number[];
}

function linearOf(rgba: number): number[] {
  const { r, g, b } = new Color().setHex(rgba >>> 8, SRGBColorSpace);
  return [r, g, b, (rgba & 0xff) / 0xff].map((share) => Math.round(share * COLOR_STEPS));
}

/** Whole periods are taken off, or a float could not tell pixels apart after many repeats. */
function uvsOf(uvs: readonly number[], corners: Uint32Array, { wrap }: Texturing): Float32Array {
  return Float32Array.from({ length: 2 * corners.length }, (_, i) => {
    const [corner, axis] = [corners[i >> 1], i % 2];
    const first = uvs[2 * (corner - (corner % 3)) + axis];
    const periods = wrap[axis] === "clamp" ? 0 : Math.trunc(first / UV_PERIOD);
    return uvs[2 * corner + axis] - periods * UV_PERIOD;
  });
}

/** Gives the mesh's corner that each vertex comes from, and where each coat's vertices end. */
function weld(mesh: Mesh, coats: readonly Coat[]) {
  const indices = new Uint32Array(3 * coats.reduce((sum, coat) => sum + coat.triangles.length, 0));
  const corners = new Uint32Array(indices.length);
  const places = new Int32Array(mesh.vertices.length / 3).fill(-1);
  let count = 0;
  let written = 0;
  const ends = coats.map(({ paint, triangles }) => {
    const first = count;
    for (const triangle of triangles) {
      for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
        const vertex = mesh.indices[corner];
        // Texture coordinates belong to corners, so those share no vertices.
        if (paint.texturing || places[vertex] < first) {
          corners[count] = corner;
          places[vertex] = count++;
        }
        indices[written++] = places[vertex];
      }
    }
    return count;
  });
  return { indices, corners: corners.subarray(0, count), ends };
}

function pieceOf(mesh: Mesh, coats: readonly Coat[]): Piece {
  const { indices, corners, ends } = weld(mesh, coats);
  const position = new Float32Array(3 * corners.length);
  const color = new Uint16Array(4 * corners.length);
  let vertex = 0;
  coats.forEach((coat, which) => {
    const linear = linearOf(coat.paint.color);
    for (; vertex < ends[which]; vertex++) {
      const source = 3 * mesh.indices[corners[vertex]];
      for (let i = 0; i < 3; i++) position[3 * vertex + i] = mesh.vertices[source + i];
      for (let i = 0; i < 4; i++) color[4 * vertex + i] = linear[i];
    }
  });
  const [{ paint }] = coats;
  const { texturing } = paint;
  const uv = texturing && mesh.uvs ? uvsOf(mesh.uvs, corners, texturing) : new Float32Array();
  return { paint, bounds: new Box3().setFromArray(position), position, color, uv, indices };
}

/** Sorts a mesh's triangles by the draw call that they need. */
export function piecesOf(mesh: Mesh, paintOf: (material: number) => Paint): Piece[] {
  const coats = new Map<number, Coat>();
  mesh.materials.forEach((material, triangle) => {
    const coat = coats.get(material);
    if (coat) coat.triangles.push(triangle);
    else coats.set(material, { paint: paintOf(material), triangles: [triangle] });
  });
  const byName = new Map<string, Coat[]>();
  for (const coat of coats.values()) {
    const alike = byName.get(coat.paint.name);
    if (alike) alike.push(coat);
    else byName.set(coat.paint.name, [coat]);
  }
  return Array.from(byName.values(), (alike) => pieceOf(mesh, alike));
}
