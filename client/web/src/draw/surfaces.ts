import {
  DoubleSide,
  GLSL3,
  type IUniform,
  RawShaderMaterial,
  type Texture,
  Vector2,
  Vector3,
} from "three";

import type { Texturing } from "../stream";
import air from "./shaders/air.glsl";
import light from "./shaders/light.glsl";
import style from "./shaders/style.glsl";
import surfaceFragment from "./shaders/surface.frag.glsl";
import surfaceVertex from "./shaders/surface.vert.glsl";

/** Above any alpha. */
const NO_UPPER_END = 2;
/** Leaves room for rounding in filters. */
const SOLID_ALPHA = 0.99;

/** The materials that draw one kind of surface. */
export interface Coat {
  /** Its opaque pixels, if it has any. */
  readonly solid?: RawShaderMaterial;
  /** The others, if it has any. */
  readonly glass?: RawShaderMaterial;
  /** All of them, in the see-through mode. */
  readonly ghost: RawShaderMaterial;
}

/** Makes the materials of surfaces, which share these uniforms. */
export class Surfaces {
  readonly uniforms = {
    eye: { value: new Vector3() },
    eyeRemainder: { value: new Vector3() },
    indoors: { value: false },
    pixelRatio: { value: 1 },
  };
  readonly tables: Record<"records" | "entries", IUniform<Texture | null>> = {
    records: { value: null },
    entries: { value: null },
  };
  readonly entryTriangles = { value: 1 };
  readonly plain: Coat;
  readonly plainGlass: Coat;

  constructor() {
    const blended = this.create(true);
    this.plain = { solid: this.create(false), ghost: blended };
    this.plainGlass = { glass: blended, ghost: blended };
  }

  textured(map: Texture, { alpha, cutoff, wrap }: Texturing): Coat {
    const create = (transparent: boolean, from: number, below = NO_UPPER_END) =>
      this.create(transparent, {
        map: { value: map },
        alphaRange: { value: new Vector2(from, below) },
        blendsAlpha: { value: transparent && alpha === "blend" },
        clamps: { value: new Vector2(...wrap.map((each) => Number(each === "clamp"))) },
      });
    const least = alpha === "mask" ? cutoff : 0;
    const ghost = create(true, least);
    if (alpha !== "blend") return { solid: create(false, least), ghost };
    // Where a blended surface is solid it writes depth, or its far side would show through it.
    return { solid: create(false, SOLID_ALPHA), glass: create(true, 0, SOLID_ALPHA), ghost };
  }

  private create(transparent: boolean, mapping?: Record<string, IUniform>): RawShaderMaterial {
    const { uniforms, tables, entryTriangles } = this;
    return new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: style + surfaceVertex,
      fragmentShader: air + light + style + surfaceFragment,
      defines: { TEXTURED: mapping !== undefined },
      uniforms: { ...uniforms, ...tables, entryTriangles, ...mapping },
      side: DoubleSide,
      forceSinglePass: true,
      transparent,
      depthWrite: !transparent,
    });
  }
}
