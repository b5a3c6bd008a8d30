import {
  BufferGeometry,
  Float32BufferAttribute,
  GLSL3,
  MathUtils,
  Mesh,
  PerspectiveCamera,
  RawShaderMaterial,
  Scene,
  Vector3,
  WebGLRenderer,
} from "three";

import type { Holdings, IdSet, Peer, Vec3 } from "../stream";
import { Avatars } from "./avatars";
import { Labels } from "./labels";
import { Model } from "./model";
import air from "./shaders/air.glsl";
import skyFragment from "./shaders/sky.frag.glsl";
import skyVertex from "./shaders/sky.vert.glsl";
import { Surfaces } from "./surfaces";

const FIELD_OF_VIEW_DEGREES = 62;
/** Closer than a body comes to a wall or a lintel, even at the corner of a wide window. */
const NEAR_M = 0.05;
/** Denser screens cost far more to fill, and look no better with multisampling on. */
const MOST_PIXEL_RATIO = 2;

/** In CSS pixels, so that a dense screen does not ask for four times the geometry. */
export function focalPixelsOf(canvas: HTMLCanvasElement): number {
  const halfHeight = Math.max(canvas.clientHeight, 1) / 2;
  return halfHeight / Math.tan(MathUtils.degToRad(FIELD_OF_VIEW_DEGREES / 2));
}

function createSky(): Mesh {
  const geometry = new BufferGeometry();
  geometry.setAttribute("position", new Float32BufferAttribute([-1, -1, 0, 3, -1, 0, -1, 3, 0], 3));
  const material = new RawShaderMaterial({
    glslVersion: GLSL3,
    vertexShader: skyVertex,
    fragmentShader: air + skyFragment,
    depthWrite: false,
  });
  const sky = new Mesh(geometry, material);
  sky.frustumCulled = false;
  sky.renderOrder = 1; // After the opaque surfaces, so that only uncovered pixels are shaded.
  return sky;
}

/** Visitors start at one place, and nobody wants to look out from inside another's head. */
function holdsEye({ position, radiusM, heightM, eyeHeightM }: Peer, eye: Vec3): boolean {
  const aboveFootM = eye.z - (position.z - eyeHeightM);
  const offAxisM = Math.hypot(eye.x - position.x, eye.y - position.y);
  return offAxisM <= radiusM && aboveFootM >= 0 && aboveFootM <= heightM;
}

/** Draws the held objects and the peers under a sky. */
export class Picture {
  readonly model: Model;
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW_DEGREES, 1, NEAR_M);
  private readonly surfaces = new Surfaces();
  private readonly avatars = new Avatars(this.surfaces.uniforms);
  private readonly labels = new Labels();
  private readonly drawnEye = new Vector3();
  private readonly drawnLook = new Vector3();
  private peers: readonly Peer[] = [];
  private isStale = true;

  /** @param requestFrame Asks for a call to `draw`, when the canvas is out of date. */
  constructor(context: WebGL2RenderingContext, holdings: Holdings, requestFrame: () => void) {
    const canvas = context.canvas as HTMLCanvasElement;
    this.renderer = new WebGLRenderer({ canvas, context });
    this.camera.up.set(0, 0, 1);
    this.model = new Model(holdings, this.surfaces, requestFrame);
    this.scene.add(createSky(), this.model.group, this.avatars.group, this.labels.group);

    const invalidate = (): void => {
      this.isStale = true;
      requestFrame();
    };
    new ResizeObserver(invalidate).observe(canvas);
    canvas.addEventListener("webglcontextlost", () => this.model.rebuild());
    canvas.addEventListener("webglcontextrestored", invalidate);
  }

  /** Indoors, the visitor carries a lamp. */
  setIndoors(indoors: boolean): void {
    this.surfaces.uniforms.indoors.value = indoors;
    this.isStale = true;
  }

  /** The names that were last drawn, unless a wall covered them. */
  get labelledNames(): string[] {
    return this.labels.names;
  }

  /** Call this when a peer has come, gone, changed or moved. */
  setPeers(peers: readonly Peer[]): void {
    this.peers = peers;
    this.isStale = true;
  }

  /** Draws the objects in `selection`, or all that are held. Does nothing if nothing changed. */
  draw(eye: Vec3, look: Vec3, selection: IdSet | undefined): void {
    this.isStale = this.model.select(selection) || this.isStale;
    if (!this.isStale && this.drawnEye.equals(eye) && this.drawnLook.equals(look)) return;
    this.isStale = false;
    this.drawnEye.copy(eye);
    this.camera.lookAt(this.drawnLook.copy(look));
    const { fround } = Math;
    const { uniforms } = this.surfaces;
    const rounded = uniforms.eye.value.set(fround(eye.x), fround(eye.y), fround(eye.z));
    uniforms.eyeRemainder.value.subVectors(eye, rounded);
    // Only for three.js to cull by: the shaders move the scene themselves.
    this.model.blockSets.group.position.copy(eye).negate();
    this.fitCanvas();
    const apart = this.peers.filter((peer) => !holdsEye(peer, eye));
    this.avatars.place(apart, eye);
    this.labels.place(apart, eye, this.renderer.domElement);
    this.renderer.render(this.scene, this.camera);
  }

  private fitCanvas(): void {
    const canvas = this.renderer.domElement;
    const ratio = Math.min(devicePixelRatio, MOST_PIXEL_RATIO);
    const width = Math.max(Math.round(canvas.clientWidth * ratio), 1);
    const height = Math.max(Math.round(canvas.clientHeight * ratio), 1);
    if (width !== canvas.width || height !== canvas.height) {
      this.renderer.setSize(width, height, false);
    }
    this.surfaces.uniforms.pixelRatio.value = ratio;
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    // There is no far plane: the shader writes its own depth. These two make clip z = w - 2 near.
    this.camera.projectionMatrix.elements[10] = -1;
    this.camera.projectionMatrix.elements[14] = -2 * NEAR_M;
  }
}
