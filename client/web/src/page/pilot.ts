import { Box3, Vector3 } from "three";

import type { Surroundings } from "../move/surroundings";
import { standingAt, type Viewpoint, Visitor } from "../move/visitor";
import type { Box, Client, Eye, SceneInfo, SceneObject, Vec3 } from "../stream";
import { AddressWriter, linkedViewpoint, linkTo } from "./address";
import { type Command, Controls } from "./controls";

/** The first frame of a movement has no frame before it to be timed against. */
const FIRST_FRAME_S = 1 / 60;
/** After a stall, such as a hidden tab, nobody wants to have walked on. */
const LONGEST_FRAME_S = 0.25;

export type Mode = "walk" | "fly" | "orbit";

export interface Hit {
  readonly object: SceneObject;
  readonly point: Vec3;
}

export interface PilotListener {
  requestFrame(): void;
  /** With nothing, the sky was clicked. */
  clicked(hit: Hit | undefined): void;
}

/** Moves the visitor as the person asks, and tells the server and the address where it is. */
export class Pilot {
  private readonly visitor: Visitor;
  private readonly address = new AddressWriter();
  private readonly controls: Controls;
  private name = "";
  /** The time of the last frame, if the visitor was moving then. */
  private movingAtMs: number | undefined;
  /** False from a jump until the view has loaded: till then, walls may be missing. */
  private hasArrived = false;
  /** Until the person steers, the address stays as it was opened. */
  private hasSteered = false;
  private reportedEye = "";
  private frozenEye: Required<Eye> | undefined;

  constructor(
    canvas: HTMLCanvasElement,
    private readonly client: Client,
    private readonly surroundings: Surroundings,
    private readonly listener: PilotListener,
  ) {
    this.visitor = new Visitor(surroundings);
    this.controls = new Controls(canvas, {
      turned: (rightDegrees, upDegrees) => {
        this.visitor.turn(rightDegrees, upDegrees);
        this.steer();
      },
      commanded: (command) => this.obey(command),
      intentChanged: () => this.steer(),
    });
    addEventListener("hashchange", () => this.jumpTo(linkedViewpoint()));
  }

  get viewpoint(): Viewpoint {
    return this.visitor.viewpoint;
  }

  /** What the picture is drawn from. */
  get eye(): Required<Eye> {
    return this.visitor.eye;
  }

  /** What the server follows: `eye`, unless the set is frozen. */
  get servedEye(): Required<Eye> {
    return this.frozenEye ?? this.eye;
  }

  get mode(): Mode {
    return this.viewpoint.flying ? "fly" : "walk";
  }

  /** The address of this very view. */
  get link(): string {
    return linkTo(this.viewpoint);
  }

  setMode(mode: Mode): void {
    if ((mode === "walk") === this.viewpoint.flying) this.obey("fly");
  }

  /** Goes to a place on the map. Its height is only a hint. */
  visit({ x, y, z }: Vec3): void {
    const { position, flying } = this.viewpoint;
    this.jumpTo({ ...this.viewpoint, position: { x, y, z: flying ? position.z : z + 2 } });
    this.steer();
  }

  showBox({ min, max }: Box): void {
    const box = new Box3(new Vector3().copy(min), new Vector3().copy(max));
    const sizeM = box.min.distanceTo(box.max);
    const position = box.getCenter(new Vector3()).add({ x: 0, y: -sizeM, z: sizeM });
    this.jumpTo({ position, headingDegrees: 0, pitchDegrees: -45, flying: true });
    this.steer();
  }

  setFrozen(on: boolean): void {
    this.frozenEye = on ? this.servedEye : undefined;
    if (on) this.setMode("fly");
    this.listener.requestFrame();
  }

  introduce(name: string): void {
    this.name = name;
    this.reportPose();
  }

  obeyCorrection(position: Vec3): void {
    this.visitor.jumpTo({ ...this.visitor.viewpoint, position });
    this.hasArrived = false;
    this.reportEye();
  }

  beginScene(scene: SceneInfo): void {
    this.visitor.usualGroundM = scene.startEye.z;
    // A viewpoint in one scene means nothing in the next.
    if (this.reportedEye) this.address.clear();
    this.jumpTo(linkedViewpoint());
  }

  /** Call this for each frame, before drawing. */
  advance(nowMs: number): void {
    if (!this.client.scene) return;
    this.move(nowMs);
    this.reportEye();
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
    this.listener.requestFrame();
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
    this.listener.requestFrame();
  }

  private reportEye(): void {
    const text = JSON.stringify(this.servedEye);
    if (text === this.reportedEye) return;
    this.reportedEye = text;
    this.client.setEye(this.servedEye);
    this.reportPose();
    if (this.hasSteered) this.address.write(this.viewpoint);
  }

  private reportPose(): void {
    if (!this.client.scene) return;
    const { position, velocity, look } = this.servedEye;
    this.client.room.setProfile({ name: this.name, ...this.visitor.build });
    this.client.room.setPose({ position, velocity, headingRad: Math.atan2(look.y, look.x) });
  }

  private move(nowMs: number): void {
    const cell = this.client.holdings.cellAt(this.servedEye.position);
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
    if (isMoving) this.listener.requestFrame();
  }
}
