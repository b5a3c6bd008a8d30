import { MathUtils, PerspectiveCamera, Scene, Vector3, WebGLRenderer } from "three";

import type { Client, IdSet, Peer, SceneInfo, Vec3 } from "../stream";
import { Avatars } from "./avatars";
import { type FrozenView, Guides } from "./guides";
import { Labels } from "./labels";
import { Model, type ModelListener } from "./model";
import { Painter } from "./painter";
import type { Skins } from "./skins";
import { Sky } from "./sky";
import { Surfaces } from "./surfaces";

/** From top to bottom, unless that leaves too narrow a slit, as on an upright phone. */
const FIELD_OF_VIEW_DEGREES = { height: 62, leastWidth: 46 };
/** Closer than a body comes to a wall or a lintel, even at the corner of a wide window. */
const NEAR_M = 0.05;
/** Denser screens cost far more to fill, and look no better with multisampling on. */
const MOST_PIXEL_RATIO = 2;

/** In CSS pixels, so that a dense screen does not ask for four times the geometry. */
export function focalPixelsOf(canvas: HTMLCanvasElement): number {
  const { height, leastWidth } = FIELD_OF_VIEW_DEGREES;
  const focalFor = (pixels: number, degrees: number): number =>
    Math.max(pixels, 1) / 2 / Math.tan(MathUtils.degToRad(degrees / 2));
  return Math.min(focalFor(canvas.clientHeight, height), focalFor(canvas.clientWidth, leastWidth));
}

/** Visitors start at one place, and nobody wants to look out from inside another's head. */
function holdsEye({ position, radiusM, heightM, eyeHeightM }: Peer, eye: Vec3): boolean {
  const aboveFootM = eye.z - (position.z - eyeHeightM);
  const offAxisM = Math.hypot(eye.x - position.x, eye.y - position.y);
  return offAxisM <= radiusM && aboveFootM >= 0 && aboveFootM <= heightM;
}

/**
 * Metal and Direct3D take flat values from a triangle's first vertex, and imitate WebGL's last at
 * great cost. Ours are the same at all three.
 */
function preferFirstVertex(context: WebGL2RenderingContext): void {
  const extension = context.getExtension("WEBGL_provoking_vertex") as {
    FIRST_VERTEX_CONVENTION_WEBGL: GLenum;
    provokingVertexWEBGL(convention: GLenum): void;
  } | null;
  extension?.provokingVertexWEBGL(extension.FIRST_VERTEX_CONVENTION_WEBGL);
}

export interface Look {
  /** All but the ground is drawn as glass. */
  readonly seeThrough: boolean;
  readonly colorByLayer: boolean;
}

/** Draws the held objects and the peers under a sky. */
export class Picture {
  readonly model: Model;
  readonly skins: Skins;
  private readonly painter: Painter;
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW_DEGREES.height, 1, NEAR_M);
  private readonly surfaces = new Surfaces();
  private readonly sky = new Sky(this.surfaces.uniforms);
  private readonly avatars = new Avatars(this.surfaces.uniforms);
  private readonly labels = new Labels();
  private readonly guides = new Guides();
  private readonly drawnEye = new Vector3();
  private readonly drawnLook = new Vector3();
  private peers: readonly Peer[] = [];
  private isStale = true;

  /** @param listener Its `requestFrame` asks for a call to `draw`. */
  constructor(
    context: WebGL2RenderingContext,
    private readonly client: Client,
    listener: ModelListener,
  ) {
    const canvas = context.canvas as HTMLCanvasElement;
    this.renderer = new WebGLRenderer({ canvas, context });
    preferFirstVertex(context);
    this.camera.up.set(0, 0, 1);
    this.model = new Model(client.holdings, this.renderer.capabilities.maxTextureSize, listener);
    this.painter = new Painter(client.holdings, this.surfaces, () => listener.requestFrame());
    this.skins = this.painter.skins;
    this.scene.add(this.sky.mesh, this.painter.list.group, this.avatars.group, this.labels.group);
    this.scene.add(this.guides.group);

    const invalidate = (): void => {
      this.isStale = true;
      listener.requestFrame();
    };
    new ResizeObserver(invalidate).observe(canvas);
    canvas.addEventListener("webglcontextlost", invalidate);
    canvas.addEventListener("webglcontextrestored", () => {
      preferFirstVertex(context);
      for (const { table } of [this.model.store, this.painter.list]) table.uploadAll();
      invalidate();
    });
  }

  /** Whether all that was last selected has been decoded and drawn. */
  get isSettled(): boolean {
    return this.model.isCurrent && !this.skins.isDecoding && !this.painter.isStale;
  }

  /** Whether the browser has taken the graphics context away. It may never give it back. */
  get isLost(): boolean {
    return this.renderer.getContext().isContextLost();
  }

  /** Why the picture can no longer follow the stream, if so. One line for a person. */
  get failure(): string | undefined {
    return this.model.failure;
  }

  beginScene({ indoors, bounds }: SceneInfo): void {
    this.surfaces.uniforms.indoors.value = indoors;
    this.sky.plainZ.value = bounds.min.z;
    this.isStale = true;
  }

  /**
   * Colours features, and makes the other buildings and the stand-ins grey. Call it again when the
   * map has changed.
   * @param featureColors From a feature to sRGB, as 0xRRGGBB.
   */
  setFeatureColors(featureColors: ReadonlyMap<number, number> | undefined): void {
    this.painter.restyle({ featureColors });
  }

  setHighlight(feature: number | undefined): void {
    this.painter.restyle({ highlight: feature });
  }

  setLook({ seeThrough, colorByLayer }: Look): void {
    this.painter.restyle({ seeThrough, colorByLayer });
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

  setGuides(view: FrozenView | undefined): void {
    this.guides.show(view);
    this.isStale = true;
  }

  /** Draws the objects in `selection`, or all that are held. Does nothing if nothing changed. */
  draw(eye: Vec3, look: Vec3, selection: IdSet | undefined): void {
    this.model.select(selection);
    this.painter.show(this.model.shown, this.client.order);
    // The ground is opaque, and on a slope it would share one layer with all that is sunk in it.
    this.client.wantOrders(this.painter.needsOrder, { noGround: true });
    this.isStale ||= this.painter.isStale;
    if (!this.isStale && this.drawnEye.equals(eye) && this.drawnLook.equals(look)) return;
    this.isStale = false;
    this.drawnEye.copy(eye);
    this.camera.lookAt(this.drawnLook.copy(look));
    const { fround } = Math;
    const { uniforms } = this.surfaces;
    const rounded = uniforms.eye.value.set(fround(eye.x), fround(eye.y), fround(eye.z));
    uniforms.eyeRemainder.value.subVectors(eye, rounded);
    this.fitCanvas();
    this.camera.updateMatrixWorld();
    this.surfaces.tables.records.value = this.model.store.table.texture;
    this.painter.fillList(eye, this.camera);
    const apart = this.peers.filter((peer) => !holdsEye(peer, eye));
    this.avatars.place(apart, eye);
    this.labels.place(apart, eye, this.renderer.domElement);
    this.guides.place(eye, this.renderer.domElement);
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
    const halfViewRad = Math.atan(Math.max(canvas.clientHeight, 1) / 2 / focalPixelsOf(canvas));
    this.camera.fov = MathUtils.radToDeg(2 * halfViewRad);
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    // There is no far plane: the shader writes its own depth. These two make clip z = w - 2 near.
    this.camera.projectionMatrix.elements[10] = -1;
    this.camera.projectionMatrix.elements[14] = -2 * NEAR_M;
  }
}
