import { focalPixelsOf, Picture } from "../draw/picture";
import { Surroundings } from "../move/surroundings";
import { Client, type SceneInfo, type SceneObject } from "../stream";
import { budgets, chosenDetail, socketUrl } from "./address";
import { Dock } from "./dock";
import { Identity } from "./identity";
import { showCompany, showDrawing, showProgress, showScene } from "./overlay";
import { Pilot } from "./pilot";

/** Each change of detail brings new sets, so it waits until a window has stopped being dragged. */
const RESIZE_PAUSE_MS = 300;

/** Joins the stream, the pilot and the picture. It runs a frame only when one of them asks. */
export class Viewer {
  readonly dock = new Dock();
  private readonly surroundings = new Surroundings();
  private readonly client: Client;
  private readonly picture: Picture;
  private readonly pilot: Pilot;
  private readonly identity = new Identity(() => this.introduce());
  private frameIsRequested = false;
  private focalPixels: number;
  private resizeTimer: number | undefined;

  constructor(canvas: HTMLCanvasElement, context: WebGL2RenderingContext) {
    this.focalPixels = focalPixelsOf(canvas);
    this.client = new Client(socketUrl(), {
      ...budgets(),
      detail: { ...chosenDetail(), focalPixels: this.focalPixels },
      onScene: (scene) => this.beginScene(scene),
      onAdded: (objects) => this.picture.model.add(objects),
      onDropped: (objects) => this.drop(objects),
      onTextureAdded: (texture) => this.picture.skins.add(texture),
      onTextureDropped: (texture) => this.picture.skins.drop(texture),
      onCorrection: (position) => this.pilot.obeyCorrection(position),
      onChange: () => this.requestFrame(),
    });
    this.picture = new Picture(context, this.client, {
      decoded: (object, bounds) => this.surroundings.add(object, bounds),
      requestFrame: () => this.requestFrame(),
    });
    this.pilot = new Pilot(canvas, this.client, this.surroundings, {
      requestFrame: () => this.requestFrame(),
      isDecoding: () => this.picture.model.isDecoding,
      clicked: () => undefined,
    });
    new ResizeObserver(() => this.followSize(canvas)).observe(canvas);
    this.introduce();
  }

  private followSize(canvas: HTMLCanvasElement): void {
    this.focalPixels = focalPixelsOf(canvas);
    clearTimeout(this.resizeTimer);
    this.resizeTimer = window.setTimeout(
      () => this.client.setDetail({ ...chosenDetail(), focalPixels: this.focalPixels }),
      RESIZE_PAUSE_MS,
    );
  }

  private introduce(): void {
    this.client.room.join(this.identity.room);
    this.pilot.introduce(this.identity.name);
    this.requestFrame();
  }

  private beginScene(scene: SceneInfo): void {
    showScene(scene);
    this.picture.beginScene(scene);
    this.pilot.beginScene(scene);
  }

  private drop(objects: readonly SceneObject[]): void {
    this.picture.model.drop(objects);
    this.surroundings.drop(objects);
  }

  private movePeers(): void {
    const { room } = this.client;
    if (!room.advance(performance.now())) return;
    this.picture.setPeers(room.peers);
    this.requestFrame();
  }

  private requestFrame(): void {
    if (this.frameIsRequested) return;
    this.frameIsRequested = true;
    requestAnimationFrame((nowMs) => {
      this.frameIsRequested = false;
      this.runFrame(nowMs);
    });
  }

  private runFrame(nowMs: number): void {
    this.pilot.advance(nowMs);
    this.movePeers();
    const { position, look } = this.pilot.eye;
    const cell = this.client.holdings.cellAt(this.pilot.servedEye.position);
    this.picture.draw(position, look, this.pilot.selection);
    showProgress(this.client, cell, this.focalPixels);
    showDrawing(this.picture);
    showCompany(this.client.room, this.picture.labelledNames);
  }
}
