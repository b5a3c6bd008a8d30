import {
  DoubleSide,
  GLSL3,
  RawShaderMaterial,
  type ShaderMaterialParameters,
  type Texture,
  Vector2,
  Vector3,
} from "three";

import type { Kind } from "../stream";
import { styleOfKind } from "./piece";
import air from "./shaders/air.glsl";
import blockVertex from "./shaders/block.vert.glsl";
import light from "./shaders/light.glsl";
import surfaceFragment from "./shaders/surface.frag.glsl";
import surfaceVertex from "./shaders/surface.vert.glsl";

/** The pixels to draw, by their alpha. With an upper end they are blended, and otherwise solid. */
export interface AlphaRange {
  readonly from: number;
  readonly below?: number;
}

/** Above any alpha. */
const NO_UPPER_END = 2;

/** Makes the materials of surfaces, which share these uniforms. */
export class Surfaces {
  readonly uniforms = {
    eye: { value: new Vector3() },
    eyeRemainder: { value: new Vector3() },
    indoors: { value: false },
    pixelRatio: { value: 1 },
  };

  flat(transparent: boolean): RawShaderMaterial {
    return this.create(transparent, { uniforms: this.uniforms });
  }

  blocks(table: Texture, verticesEach: number, kind: Kind): RawShaderMaterial {
    return this.create(false, {
      vertexShader: blockVertex,
      uniforms: {
        ...this.uniforms,
        table: { value: table },
        verticesEach: { value: verticesEach },
        kindStyle: { value: styleOfKind(kind) },
      },
    });
  }

  textured(map: Texture, { from, below }: AlphaRange): RawShaderMaterial {
    const alphaRange = new Vector2(from, below ?? NO_UPPER_END);
    return this.create(below !== undefined, {
      defines: { TEXTURED: true },
      uniforms: { ...this.uniforms, map: { value: map }, alphaRange: { value: alphaRange } },
    });
  }

  private create(transparent: boolean, parameters: ShaderMaterialParameters): RawShaderMaterial {
    return new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: surfaceVertex,
      fragmentShader: air + light + surfaceFragment,
      side: DoubleSide,
      forceSinglePass: true,
      transparent,
      depthWrite: !transparent,
      ...parameters,
    });
  }
}
