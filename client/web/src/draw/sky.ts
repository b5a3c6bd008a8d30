import {
  BufferGeometry,
  Float32BufferAttribute,
  GLSL3,
  type IUniform,
  Mesh,
  RawShaderMaterial,
} from "three";

import air from "./shaders/air.glsl";
import fragment from "./shaders/sky.frag.glsl";
import vertex from "./shaders/sky.vert.glsl";

/** What shows where no surface does: the sky, and a plain that reaches to the horizon. */
export class Sky {
  readonly mesh: Mesh;
  /** The height of the plain, in metres. */
  readonly plainZ = { value: 0 };

  /** @param uniforms Those of the surfaces. */
  constructor(uniforms: Record<string, IUniform>) {
    const geometry = new BufferGeometry();
    const corners = [-1, -1, 0, 3, -1, 0, -1, 3, 0];
    geometry.setAttribute("position", new Float32BufferAttribute(corners, 3));
    const material = new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: vertex,
      fragmentShader: air + fragment,
      uniforms: { ...uniforms, plainZ: this.plainZ },
      depthWrite: false,
    });
    this.mesh = new Mesh(geometry, material);
    this.mesh.frustumCulled = false;
    this.mesh.renderOrder = 1; // After opaque surfaces, so only uncovered pixels are shaded.
  }
}
