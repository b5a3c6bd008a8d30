import { boundsOfBlocks } from "../draw/block-sets";
import { focalPixelsOf, Picture } from "../draw/picture";
import { Surroundings } from "../move/surroundings";
import { standingAt, type Viewpoint, Visitor } from "../move/visitor";
import {
  type Cell,
  Client,
  decodeBlocks,
  decodeMesh,
  type IdSet,
  type SceneInfo,
  type SceneObject,
  type Vec3,
} from "../stream";
import { AddressWriter, budgets, chosenDetail, linkedViewpoint, socketUrl } from "./address";
import { type Command, Controls } from "./controls";
import { Dock } from "./dock";
import { Identity } from "./identity";
import { showCompany, showProgress, showScene } from "./overlay";

/** The first frame of a movement has no frame before it to be timed against. */
const FIRST_FRAME_S = 1 / 60;
/** After a stall, such as a hidden tab, nobody wants to have walked on. */
const LONGEST_FRAME_S = 0.25;
/** Each change of detail brings new sets, so it waits until a window has stopped being dragged. */
const RESIZE_PAUSE_MS = 300;

/** Joins the stream, the visitor and the picture. It runs a frame only when one of them asks. */
export class Viewer {
  readonly dock = new Dock();
  private readonly surroundings = new Surroundings();
  private readonly visitor = new Visitor(this.surroundings);
  private readonly address = new AddressWriter();
  private readonly client: Client;
  private readonly picture: Picture;
  private readonly controls: Controls;
  private readonly identity = new Identity(() => this.introduce());
  private frameIsRequested = false;
  /** The time of the last frame, if the visitor was moving then. */
  private movingAtMs: number | undefined;
  /** False from a jump until the view has loaded: till then, walls may be missing. */
  private hasArrived = false;
  /** Until the person steers, the address stays as it was opened. */
  private hasSteered = false;
  private reportedEye = "";
  private focalPixels: number;
  private resizeTimer: number | undefined;

  constructor(canvas: HTMLCanvasElement, context: WebGL2RenderingContext) {
    this.focalPixels = focalPixelsOf(canvas);
    this.client = new Client(socketUrl(), {
      ...budgets(),
      detail: { ...chosenDetail(), focalPixels: this.focalPixels },
      onScene: (scene) => this.beginScene(scene),
      onAdded: (objects) => this.add(objects),
      onDropped: (objects) => this.drop(objects),
      onTextureAdded: (texture) => this.picture.model.addTexture(texture),
      onTextureDropped: (texture) => this.picture.model.dropTexture(texture),
      onCorrection: (position) => this.obeyCorrection(position),
      onChange: () => this.requestFrame(),
    });
    this.picture = new Picture(context, this.client.holdings, () => this.requestFrame());
    this.controls = new Controls(canvas, {
      turned: (rightDegrees, upDegrees) => {
        this.visitor.turn(rightDegrees, upDegrees);
        this.steer();
      },
      commanded: (command) => this.obey(command),
      intentChanged: () => this.steer(),
    });
    addEventListener("hashchange", () => this.jumpTo(linkedViewpoint()));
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
    this.reportPose();
    this.requestFrame();
  }

  private obeyCorrection(position: Vec3): void {
    this.visitor.jumpTo({ ...this.visitor.viewpoint, position });
    this.hasArrived = false;
    this.reportEye();
  }

  private beginScene(scene: SceneInfo): void {
    showScene(scene);
    this.picture.setIndoors(scene.indoors);
    this.visitor.usualGroundM = scene.startEye.z;
    // A viewpoint in one scene means nothing in the next.
    if (this.reportedEye) this.address.clear();
    this.jumpTo(linkedViewpoint());
  }

  private add(objects: readonly SceneObject[]): void {
    for (const object of objects) {
      const blocks = object.members && decodeBlocks(object.geometry);
      if (blocks) {
        const bounds = boundsOfBlocks(blocks);
        this.picture.model.blockSets.add(object, blocks, bounds);
        this.surroundings.addStandIn(object, bounds);
      } else {
        const mesh = decodeMesh(object.geometry);
        this.picture.model.add(object, mesh);
        this.surroundings.add(object, mesh);
      }
    }
  }

  private drop(objects: readonly SceneObject[]): void {
    this.picture.model.drop(objects);
    this.surroundings.drop(objects);
  }

  /** With no viewpoint, goes to the scene's start. */
  private jumpTo(viewpoint: Viewpoint | undefined): void {
    const { scene } = this.client;
    if (!scene) return;
    this.address.cancel();
    this.visitor.jumpTo(viewpoint ?? standingAt(scene.startEye, scene.startLook));
    this.hasArrived = this.hasSteered = false;
    this.reportedEye = "";
    this.reportEye();
    this.requestFrame();
  }

  private obey(command: Command): void {
    switch (command) {
      case "fly":
        this.visitor.toggleFlying();
        return this.steer();
      case "restart":
        this.address.clear();
        return this.jumpTo(undefined);
    }
  }

  private steer(): void {
    this.hasSteered = true;
    this.requestFrame();
  }

  private reportEye(): void {
    const { eye, viewpoint } = this.visitor;
    const text = JSON.stringify(eye);
    if (text === this.reportedEye) return;
    this.reportedEye = text;
    this.client.setEye(eye);
    this.reportPose();
    if (this.hasSteered) this.address.write(viewpoint);
  }

  private reportPose(): void {
    if (!this.client.scene) return;
    const { position, velocity, look } = this.visitor.eye;
    this.client.room.setProfile({ name: this.identity.name, ...this.visitor.build });
    this.client.room.setPose({ position, velocity, headingRad: Math.atan2(look.y, look.x) });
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
    if (this.client.scene) {
      this.advance(nowMs);
      this.reportEye();
    }
    this.movePeers();
    const { position, look } = this.visitor.eye;
    const cell = this.client.holdings.cellAt(position);
    this.picture.draw(position, look, this.selectionIn(cell));
    showProgress(this.client, cell, this.visitor.viewpoint.flying, this.focalPixels);
    showCompany(this.client.room, this.picture.labelledNames);
  }

  /** While a cell loads, all that is held is the best guess, unless stand-ins would double it. */
  private selectionIn(cell: Cell | undefined): IdSet | undefined {
    const { shown, standInCount } = this.client.holdings;
    return cell?.state === "complete" || standInCount > 0 ? shown : undefined;
  }

  private advance(nowMs: number): void {
    const cell = this.client.holdings.cellAt(this.visitor.viewpoint.position);
    const isLoaded = cell !== undefined && cell.state !== "loading";
    if (cell) this.visitor.cellWidthM = cell.bounds.max.x - cell.bounds.min.x;
    this.surroundings.set = cell?.objects;
    this.hasArrived ||= isLoaded;
    if (!this.hasArrived) return;
    const elapsedS = (nowMs - (this.movingAtMs ?? nowMs)) / 1000;
    const seconds = elapsedS > 0 ? Math.min(elapsedS, LONGEST_FRAME_S) : FIRST_FRAME_S;
    this.visitor.limits = this.client.room.limits;
    const isMoving = this.visitor.advance(this.controls.intent, seconds, isLoaded);
    this.movingAtMs = isMoving ? nowMs : undefined;
    if (isMoving) this.requestFrame();
  }
}
