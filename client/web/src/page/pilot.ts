import { Box3 } from "three";

import { focalPixelsOf } from "../draw/picture";
import type { Hit } from "../move/rays";
import type { Surroundings } from "../move/surroundings";
import { Traveller } from "../move/traveller";
import { facing, type Mode, NO_LIMITS, vector, type Viewpoint } from "../move/viewpoint";
import type { Box, Client, Eye, IdSet, SceneInfo, Vec3 } from "../stream";
import { AddressWriter, linkedViewpoint, linkTo } from "./address";
import { Controls } from "./controls";
import { element } from "./dom";

export type { Hit, Mode };

/** The first frame of a movement has no frame before it to be timed against. */
const FIRST_FRAME_S = 1 / 60;
/** After a stall, such as a hidden tab, nobody wants to have walked on. */
const LONGEST_FRAME_S = 0.25;
/** Looking round, or a nudge, does not show that the person has found how to move. */
const LEAST_MOVE_M = 1;
const AT_REST: Vec3 = { x: 0, y: 0, z: 0 };

export interface PilotListener {
  requestFrame(): void;
  /** Whether things are held that the surroundings have not been given yet. */
  isDecoding(): boolean;
  /** Whether a tool waits for a click. */
  awaitsClick(): boolean;
  /** With nothing, the sky was clicked. */
  clicked(hit: Hit | undefined): void;
}

/** Moves the visitor as the person asks, and tells the server and the address where it is. */
export class Pilot {
  private readonly traveller: Traveller;
  private readonly controls: Controls;
  private readonly address = new AddressWriter();
  private readonly reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
  private name = "";
  /** The time of the last frame, if the visitor was moving then. */
  private movingAtMs: number | undefined;
  /** Where the person began to steer. Until then, the address stays as it was opened. */
  private steeredFrom: Vec3 | undefined;
  private reportedEye = "";
  private frozenEye: Required<Eye> | undefined;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly client: Client,
    private readonly surroundings: Surroundings,
    private readonly listener: PilotListener,
  ) {
    this.traveller = new Traveller(surroundings);
    this.controls = new Controls(canvas, this.traveller, {
      steered: () => this.steer(),
      restarted: () => this.restart(),
      awaitsClick: () => listener.awaitsClick(),
      clicked: (hit) => listener.clicked(hit),
    });
    addEventListener("hashchange", () => this.jumpTo(linkedViewpoint()));
  }

  get viewpoint(): Viewpoint {
    return this.traveller.visitor.viewpoint;
  }

  /** What the picture is drawn from. */
  get eye(): Required<Eye> {
    return this.traveller.visitor.eye;
  }

  /** What the server follows: `eye`, unless the set is frozen. */
  get servedEye(): Required<Eye> {
    return this.frozenEye ?? this.eye;
  }

  get mode(): Mode {
    return this.viewpoint.mode;
  }

  /** The address of this very view. */
  get link(): string {
    return linkTo(this.viewpoint);
  }

  /**
   * What to draw, unless that is all that is held. While a cell loads, all is the best guess, but
   * not if stand-ins would double it.
   */
  get selection(): IdSet | undefined {
    const { holdings } = this.client;
    const isComplete = holdings.cellAt(this.servedEye.position)?.state === "complete";
    return isComplete || holdings.standInCount > 0 ? holdings.shown : undefined;
  }

  setMode(mode: Mode): void {
    this.traveller.setMode(mode);
    this.steer();
  }

  /** Goes exactly there, at once. With no viewpoint, goes to the scene's start. */
  jumpTo(viewpoint: Viewpoint | undefined): void {
    const { scene } = this.client;
    if (!scene) return;
    this.address.cancel();
    const start = { position: scene.startEye, ...facing(scene.startLook), mode: "walk" } as const;
    this.traveller.jumpTo(viewpoint ?? start);
    this.steeredFrom = undefined;
    this.reportedEye = "";
    this.reportEye();
    this.listener.requestFrame();
  }

  /** Goes to the open place that is nearest to `point`, whose height is only a hint. */
  visit(point: Vec3): void {
    const { scene } = this.client;
    if (!scene) return;
    const bounds = new Box3(vector(scene.bounds.min), vector(scene.bounds.max));
    this.traveller.visit(bounds.clampPoint(vector(point), vector(point)));
    this.steer();
  }

  /** Frames it, in orbit. */
  showBox(box: Box): void {
    const { canvas } = this;
    const halfPx = Math.max(Math.min(canvas.clientWidth, canvas.clientHeight), 1) / 2;
    this.traveller.frame(box, Math.atan(halfPx / focalPixelsOf(canvas)));
    this.steer();
  }

  /** While on, the server is told of no moves, and the visitor backs away to see what it sent. */
  setFrozen(on: boolean): void {
    if (on === (this.frozenEye !== undefined)) return;
    this.frozenEye = on ? { ...this.eye, velocity: AT_REST } : undefined;
    if (on) this.traveller.survey();
    else this.traveller.doubt();
    this.reportEye();
    this.steer();
  }

  introduce(name: string): void {
    this.name = name;
    this.reportPose();
  }

  obeyCorrection(position: Vec3): void {
    if (this.frozenEye) this.frozenEye = { ...this.frozenEye, position };
    else this.traveller.jumpTo({ ...this.viewpoint, position });
    this.reportEye();
  }

  beginScene(scene: SceneInfo): void {
    this.surroundings.usualGroundM = scene.startEye.z;
    this.surroundings.indoors = scene.indoors;
    this.traveller.orbit.keepNear(scene.bounds);
    // A viewpoint in one scene means nothing in the next.
    if (this.reportedEye) this.address.clear();
    this.jumpTo(linkedViewpoint());
    if (this.frozenEye) this.frozenEye = this.eye;
  }

  /** Call this for each frame, before drawing. */
  advance(nowMs: number): void {
    if (!this.client.scene) return;
    this.move(nowMs);
    this.reportEye();
    this.controls.showMode();
    if (!this.steeredFrom) return;
    const { viewpoint } = this;
    this.address.write(viewpoint);
    const movedM = vector(viewpoint.position).distanceTo(this.steeredFrom);
    if (movedM > LEAST_MOVE_M) element("first-hint").hidden = true;
  }

  private restart(): void {
    this.address.clear();
    this.jumpTo(undefined);
  }

  private steer(): void {
    this.steeredFrom ??= this.viewpoint.position;
    this.listener.requestFrame();
  }

  private reportEye(): void {
    const text = JSON.stringify(this.servedEye);
    if (text === this.reportedEye) return;
    this.reportedEye = text;
    this.client.setEye(this.servedEye);
    this.reportPose();
  }

  private reportPose(): void {
    if (!this.client.scene) return;
    const { position, velocity, look } = this.servedEye;
    this.client.room.setProfile({ name: this.name, ...this.traveller.visitor.build });
    this.client.room.setPose({ position, velocity, headingRad: Math.atan2(look.y, look.x) });
  }

  private move(nowMs: number): void {
    const { traveller, client } = this;
    const cell = client.holdings.cellAt(this.servedEye.position);
    const isLoaded = cell !== undefined && cell.state !== "loading" && !this.listener.isDecoding();
    if (cell) traveller.visitor.cellWidthM = cell.bounds.max.x - cell.bounds.min.x;
    traveller.visitor.limits = this.frozenEye ? NO_LIMITS : client.room.limits;
    traveller.prefersJumps = this.reducedMotion.matches;
    this.surroundings.shown = this.selection;
    const elapsedS = (nowMs - (this.movingAtMs ?? nowMs)) / 1000;
    const seconds = elapsedS > 0 ? Math.min(elapsedS, LONGEST_FRAME_S) : FIRST_FRAME_S;
    const isMoving = traveller.advance(this.controls.intent, seconds, isLoaded);
    this.movingAtMs = isMoving ? nowMs : undefined;
    if (isMoving) this.listener.requestFrame();
  }
}
