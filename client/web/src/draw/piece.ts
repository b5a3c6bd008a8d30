// Turns an object into the vertices that surface.vert reads. Triangles share none, so that the
// shader can tell each corner by its vertex number and draw creases in the same pass as faces.
import type { Kind, Mesh, SceneObject, Texturing } from "../stream";
import { findCreases } from "./creases";

/** The bits of a vertex's style. The lowest three are its triangle's creases. */
const STYLE_GROUND = 1 << 3;
const STYLE_BUILDING = 1 << 4;
const STYLE_EXTRUSION = 1 << 5;
const STYLE_VARIANT_SHIFT = 6;
const VARIANT_BITS = 3;

const HEIGHT_STEPS_PER_M = 10;
const MOST_HEIGHT_STEPS = 0xffff;
/** Both a repeated image and a mirrored one are the same this much further on. */
const UV_PERIOD = 2;

export interface VertexArrays {
  /** X, Y and Z. */
  readonly position: Float32Array;
  /** sRGB and alpha. */
  readonly color: Uint8Array;
  /** The style, and the height above the object's base. */
  readonly detail: Uint16Array;
  /** U and V, in a pass that draws a texture. */
  readonly uv: Float32Array | undefined;
}

export function styleOfKind(kind: Kind): number {
  return { ground: STYLE_GROUND, building: STYLE_BUILDING, other: 0 }[kind];
}

/** All parts of a feature get one variant, and neighbouring features mostly get different ones. */
function styleOf({ id, feature, kind }: SceneObject, { isExtrusion }: Mesh): number {
  const goldenRatioHash = Math.imul(feature ?? id, 0x9e3779b1) >>> (32 - VARIANT_BITS);
  const kindBits = styleOfKind(kind);
  return kindBits | (isExtrusion ? STYLE_EXTRUSION : 0) | (goldenRatioHash << STYLE_VARIANT_SHIFT);
}

/** Which triangles a pass takes, and how. */
export interface Paint {
  /** sRGB, as 0xRRGGBBAA, or undefined for a material whose triangles are left to other passes. */
  colorOf(material: number, mesh: Mesh): number | undefined;
  /** Present if the pass draws a texture. */
  readonly wrap?: Texturing["wrap"];
}

/** The triangles of an object that one pass takes. */
export class Piece {
  private readonly triangles: number[] = [];
  private readonly colors: number[] = [];

  constructor(
    readonly object: SceneObject,
    private readonly mesh: Mesh,
    private readonly paint: Paint,
  ) {
    let color: number | undefined;
    mesh.materials.forEach((material, triangle) => {
      const startsRun = triangle === 0 || material !== mesh.materials[triangle - 1];
      if (startsRun) color = paint.colorOf(material, mesh);
      if (color === undefined) return;
      this.triangles.push(triangle);
      this.colors.push(color);
    });
  }

  get vertexCount(): number {
    return 3 * this.triangles.length;
  }

  write({ position, color, detail, uv }: VertexArrays, firstVertex: number): void {
    const { vertices, indices } = this.mesh;
    const style = styleOf(this.object, this.mesh);
    const creases = uv || this.object.kind === "ground" ? [] : findCreases(this.mesh);
    let baseZ = Infinity;
    for (let i = 2; i < vertices.length; i += 3) baseZ = Math.min(baseZ, vertices[i]);

    let out = firstVertex;
    this.triangles.forEach((triangle, place) => {
      const rgba = this.colors[place];
      if (uv) this.writeUvs(triangle, uv.subarray(2 * out));
      for (let corner = 0; corner < 3; corner++, out++) {
        const source = 3 * indices[3 * triangle + corner];
        const heightSteps = Math.round((vertices[source + 2] - baseZ) * HEIGHT_STEPS_PER_M);
        for (let i = 0; i < 3; i++) position[3 * out + i] = vertices[source + i];
        for (let i = 0; i < 4; i++) color[4 * out + i] = rgba >>> (24 - 8 * i);
        detail[2 * out] = style | (creases.at(triangle) ?? 0);
        detail[2 * out + 1] = Math.min(heightSteps, MOST_HEIGHT_STEPS);
      }
    });
  }

  /** Whole periods are taken off, or a float could not tell pixels apart after many repeats. */
  private writeUvs(triangle: number, out: Float32Array): void {
    const uvs = this.mesh.uvs?.slice(6 * triangle, 6 * triangle + 6) ?? [];
    uvs.forEach((value, i) => {
      const periods = this.paint.wrap?.[i % 2] === "clamp" ? 0 : Math.trunc(uvs[i % 2] / UV_PERIOD);
      out[i] = value - periods * UV_PERIOD;
    });
  }
}
