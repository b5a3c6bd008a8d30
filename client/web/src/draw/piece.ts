// Turns an object into the vertices that surface.vert reads. Triangles share none, so that the
// shader can tell each corner by its vertex number and draw creases in the same pass as faces.
import type { Mesh, SceneObject } from "../stream";
import { findCreases } from "./creases";

/** The bits of a vertex's style. The lowest three are its triangle's creases. */
const STYLE_GROUND = 1 << 3;
const STYLE_BUILDING = 1 << 4;
const STYLE_EXTRUSION = 1 << 5;
const STYLE_VARIANT_SHIFT = 6;
const VARIANT_BITS = 3;

const HEIGHT_STEPS_PER_M = 10;
const MOST_HEIGHT_STEPS = 0xffff;
const OPAQUE_ALPHA = 0xff;
/** For a material that the server never described. */
const PLAIN_COLOR = 0xccccccff;

export interface VertexArrays {
  /** X, Y and Z. */
  readonly position: Float32Array;
  /** sRGB and alpha. */
  readonly color: Uint8Array;
  /** The style, and the height above the object's base. */
  readonly detail: Uint16Array;
}

/** All parts of a feature get one variant, and neighbouring features mostly get different ones. */
function styleOf({ id, feature, kind }: SceneObject, { isExtrusion }: Mesh): number {
  const goldenRatioHash = Math.imul(feature ?? id, 0x9e3779b1) >>> (32 - VARIANT_BITS);
  const kindBits = { ground: STYLE_GROUND, building: STYLE_BUILDING, other: 0 }[kind];
  return kindBits | (isExtrusion ? STYLE_EXTRUSION : 0) | (goldenRatioHash << STYLE_VARIANT_SHIFT);
}

/** The opaque triangles of an object, or its transparent ones. */
export class Piece {
  private readonly triangles: number[] = [];

  constructor(
    readonly object: SceneObject,
    private readonly mesh: Mesh,
    private readonly colors: ReadonlyMap<number, number>,
    transparent: boolean,
  ) {
    for (let triangle = 0; triangle < mesh.materials.length; triangle++) {
      const isOpaque = (this.colorOf(triangle) & 0xff) === OPAQUE_ALPHA;
      if (isOpaque !== transparent) this.triangles.push(triangle);
    }
  }

  get vertexCount(): number {
    return 3 * this.triangles.length;
  }

  write({ position, color, detail }: VertexArrays, firstVertex: number): void {
    const { vertices, indices } = this.mesh;
    const style = styleOf(this.object, this.mesh);
    const creases = this.object.kind === "ground" ? [] : findCreases(this.mesh);
    let baseZ = Infinity;
    for (let i = 2; i < vertices.length; i += 3) baseZ = Math.min(baseZ, vertices[i]);

    let out = firstVertex;
    for (const triangle of this.triangles) {
      const rgba = this.colorOf(triangle);
      for (let corner = 0; corner < 3; corner++, out++) {
        const source = 3 * indices[3 * triangle + corner];
        const heightSteps = Math.round((vertices[source + 2] - baseZ) * HEIGHT_STEPS_PER_M);
        for (let i = 0; i < 3; i++) position[3 * out + i] = vertices[source + i];
        for (let i = 0; i < 4; i++) color[4 * out + i] = rgba >>> (24 - 8 * i);
        detail[2 * out] = style | (creases.at(triangle) ?? 0);
        detail[2 * out + 1] = Math.min(heightSteps, MOST_HEIGHT_STEPS);
      }
    }
  }

  private colorOf(triangle: number): number {
    return this.colors.get(this.mesh.materials[triangle]) ?? PLAIN_COLOR;
  }
}
