import {
  BufferGeometry,
  DoubleSide,
  Float32BufferAttribute,
  GLSL3,
  Mesh as DrawnMesh,
  PerspectiveCamera,
  RawShaderMaterial,
  Scene,
  Vector3,
  WebGLRenderer,
} from "three";

import type { Holdings, IdSet, Mesh, SceneObject, Vec3 } from "../stream";
import { Pass } from "./pass";
import air from "./shaders/air.glsl";
import skyFragment from "./shaders/sky.frag.glsl";
import skyVertex from "./shaders/sky.vert.glsl";
import surfaceFragment from "./shaders/surface.frag.glsl";
import surfaceVertex from "./shaders/surface.vert.glsl";

const FIELD_OF_VIEW_DEGREES = 62;
/** Closer than a body comes to a wall, even at the corner of a wide window. */
const NEAR_M = 0.1;
/** Denser screens cost far more to fill, and look no better with multisampling on. */
const MOST_PIXEL_RATIO = 2;

function createSky(): DrawnMesh {
  const geometry = new BufferGeometry();
  geometry.setAttribute("position", new Float32BufferAttribute([-1, -1, 0, 3, -1, 0, -1, 3, 0], 3));
  const material = new RawShaderMaterial({
    glslVersion: GLSL3,
    vertexShader: skyVertex,
    fragmentShader: air + skyFragment,
    depthWrite: false,
  });
  const sky = new DrawnMesh(geometry, material);
  sky.frustumCulled = false;
  sky.renderOrder = 1; // After the opaque surfaces, so that only uncovered pixels are shaded.
  return sky;
}

/** Draws the held objects under a sky. */
export class Picture {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW_DEGREES, 1, NEAR_M);
  private readonly uniforms = {
    eye: { value: new Vector3() },
    eyeRemainder: { value: new Vector3() },
    pixelRatio: { value: 1 },
  };
  private readonly passes: Pass[];
  private readonly drawnEye = new Vector3();
  private readonly drawnLook = new Vector3();
  private isStale = true;

  /** @param requestFrame Asks for a call to `draw`, when the canvas has lost its contents. */
  constructor(context: WebGL2RenderingContext, holdings: Holdings, requestFrame: () => void) {
    const canvas = context.canvas as HTMLCanvasElement;
    this.renderer = new WebGLRenderer({ canvas, context });
    this.camera.up.set(0, 0, 1);
    this.passes = [false, true].map((transparent) => new Pass(this.surface(transparent), holdings));
    this.scene.add(createSky(), ...this.passes.map((pass) => pass.group));

    const invalidate = (): void => {
      this.isStale = true;
      requestFrame();
    };
    new ResizeObserver(invalidate).observe(canvas);
    canvas.addEventListener("webglcontextlost", () => {
      for (const pass of this.passes) pass.rebuild(() => true);
    });
    canvas.addEventListener("webglcontextrestored", invalidate);
  }

  add(object: SceneObject, mesh: Mesh): void {
    for (const pass of this.passes) pass.add(object, mesh);
  }

  drop(objects: readonly SceneObject[]): void {
    for (const pass of this.passes) pass.drop(objects);
  }

  /** Draws the objects in `selection`, or all that are held. Does nothing if nothing changed. */
  draw(eye: Vec3, look: Vec3, selection: IdSet | undefined): void {
    for (const pass of this.passes) this.isStale = pass.select(selection) || this.isStale;
    if (!this.isStale && this.drawnEye.equals(eye) && this.drawnLook.equals(look)) return;
    this.isStale = false;
    this.drawnEye.copy(eye);
    this.camera.lookAt(this.drawnLook.copy(look));
    const { fround } = Math;
    const rounded = this.uniforms.eye.value.set(fround(eye.x), fround(eye.y), fround(eye.z));
    this.uniforms.eyeRemainder.value.subVectors(eye, rounded);
    this.fitCanvas();
    this.renderer.render(this.scene, this.camera);
  }

  private surface(transparent: boolean): RawShaderMaterial {
    return new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: surfaceVertex,
      fragmentShader: air + surfaceFragment,
      uniforms: this.uniforms,
      side: DoubleSide,
      forceSinglePass: true,
      transparent,
      depthWrite: !transparent,
    });
  }

  private fitCanvas(): void {
    const canvas = this.renderer.domElement;
    const ratio = Math.min(devicePixelRatio, MOST_PIXEL_RATIO);
    const width = Math.max(Math.round(canvas.clientWidth * ratio), 1);
    const height = Math.max(Math.round(canvas.clientHeight * ratio), 1);
    if (width !== canvas.width || height !== canvas.height) {
      this.renderer.setSize(width, height, false);
    }
    this.uniforms.pixelRatio.value = ratio;
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    // There is no far plane: the shader writes its own depth. These two make clip z = w - 2 near.
    this.camera.projectionMatrix.elements[10] = -1;
    this.camera.projectionMatrix.elements[14] = -2 * NEAR_M;
  }
}
