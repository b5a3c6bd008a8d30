// Turns an object into vertices for three.js. Shading is flat, so they need no normals.
import type { Mesh, SceneObject, Texturing } from "sightline";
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

function linearOf(rgba: number): number[] {
  const { r, g, b } = new Color().setHex(rgba >>> 8, SRGBColorSpace);
  return [r, g, b, (rgba & 0xff) / 0xff].map((share) => Math.round(share * COLOR_STEPS));
}

/** The vertices of a piece, until a batch has taken them. */
export class Draft {
  readonly position: number[] = [];
  readonly color: number[] = [];
  readonly uv: number[] = [];
  readonly indices: number[] = [];
  /** Where the mesh's vertices are among these, for the present material. */
  private readonly places = new Map<number, number>();
  private linear: readonly number[] = [];

  constructor(
    private readonly mesh: Mesh,
    readonly paint: Paint,
  ) {}

  beginRun(color: number): void {
    this.places.clear();
    this.linear = linearOf(color);
  }

  addTriangle(triangle: number): void {
    const { indices, vertices } = this.mesh;
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
      const vertex = indices[corner];
      // Texture coordinates belong to corners, so those share no vertices.
      let place = this.paint.texturing ? undefined : this.places.get(vertex);
      if (place === undefined) {
        place = this.position.length / 3;
        this.places.set(vertex, place);
        for (let axis = 0; axis < 3; axis++) this.position.push(vertices[3 * vertex + axis]);
        this.color.push(...this.linear);
        this.addUv(3 * triangle, corner);
      }
      this.indices.push(place);
    }
  }

  /** Whole periods are taken off, or a float could not tell pixels apart after many repeats. */
  private addUv(firstCorner: number, corner: number): void {
    const { uvs } = this.mesh;
    if (!uvs) return;
    this.paint.texturing?.wrap.forEach((wrap, axis) => {
      const periods = wrap === "clamp" ? 0 : Math.trunc(uvs[2 * firstCorner + axis] / UV_PERIOD);
      this.uv.push(uvs[2 * corner + axis] - periods * UV_PERIOD);
    });
  }
}

/** Sorts a mesh's triangles by the draw call that they need. */
export function draftsOf(mesh: Mesh, paintOf: (material: number) => Paint): Draft[] {
  const drafts = new Map<string, Draft>();
  let draft: Draft | undefined;
  mesh.materials.forEach((material, triangle) => {
    if (!draft || material !== mesh.materials[triangle - 1]) {
      const paint = paintOf(material);
      draft = drafts.get(paint.name) ?? new Draft(mesh, paint);
      drafts.set(paint.name, draft);
      draft.beginRun(paint.color);
    }
    draft.addTriangle(triangle);
  });
  return [...drafts.values()];
}

/** The triangles of one object in one batch. */
export class Piece {
  readonly bounds: Box3;
  /** They count from `firstVertex`. */
  readonly indices: Uint32Array;
  readonly vertexCount: number;

  constructor(
    readonly object: SceneObject,
    draft: Draft,
    public firstVertex: number,
  ) {
    this.bounds = new Box3().setFromArray(Float32Array.from(draft.position));
    this.indices = Uint32Array.from(draft.indices);
    this.vertexCount = draft.position.length / 3;
  }
}
