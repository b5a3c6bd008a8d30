import { MathUtils, Vector3 } from "three";

import type { Eye, Profile, Vec3 } from "../stream";
import { Body, EYE_HEIGHT_M, HEIGHT_M, RADIUS_M, SLOWEST_FALL_M_PER_S } from "./body";
import type { Surroundings } from "./surroundings";
import {
  direction,
  type Mode,
  NO_LIMITS,
  STEEPEST_PITCH_DEGREES,
  type Viewpoint,
} from "./viewpoint";

/** Brisker than life, which feels like a crawl on a screen. */
const WALK_M_PER_S = { plain: 4, fast: 14 };
const FLY_M_PER_S = { plain: 20, fast: 120 };
/** Higher up, a flier goes this many times its height in a second, so the ground passes as fast. */
const FLY_HEIGHTS_PER_S = { plain: 0.3, fast: 1.2 };
/** Without a limit, a climb would pass the end of the world in seconds. */
const FASTEST_HEIGHT_M = 10_000;
/** Those are for streets. Small viewcells mean rooms, where they would be hard to steer at. */
const ROOM_WALK_M_PER_S = { plain: 3, fast: 7 };
const ROOM_FLY_M_PER_S = { plain: 6, fast: 20 };
const WIDEST_ROOM_CELL_M = 4;
export const KEY_TURN_DEGREES_PER_S = 100;

/** What the keys or the stick ask for. Each number is from -1 to 1. */
export interface Intent {
  readonly forward: number;
  readonly right: number;
  readonly up: number;
  readonly turn: number;
  readonly fast: boolean;
}

/** `usual`, doubled until it covers `present`, so that it seldom changes. */
function covering(usual: number, present: number): number {
  return usual * 2 ** Math.max(Math.ceil(Math.log2(present / usual) - 1e-6), 0);
}

/** The person in the scene: a body, and the way that it faces. */
export class Visitor {
  /** The width of the viewcell that the visitor was last known to be in. */
  cellWidthM = Infinity;
  limits = NO_LIMITS;
  private readonly body: Body;
  private readonly velocity = new Vector3();
  private mode: Mode = "walk";
  private heightM = 0;
  private headingDegrees = 0;
  private pitchDegrees = 0;

  constructor(private readonly surroundings: Surroundings) {
    this.body = new Body(surroundings);
  }

  get viewpoint(): Viewpoint {
    const { headingDegrees, pitchDegrees, mode, body } = this;
    return { position: body.eye.clone(), headingDegrees, pitchDegrees, mode };
  }

  get eye(): Required<Eye> {
    return {
      position: this.body.eye.clone(),
      velocity: this.velocity.clone(),
      look: direction(this.headingDegrees, this.pitchDegrees),
      topSpeed: this.body.flying ? this.statedFlySpeed : this.speeds.fast,
    };
  }

  get build(): Omit<Profile, "name"> {
    const { x, y, z } = this.velocity;
    const { topSpeed } = this.eye;
    return {
      radius: RADIUS_M,
      height: HEIGHT_M,
      eyeHeight: EYE_HEIGHT_M,
      topSpeed: covering(topSpeed, Math.hypot(x, y)),
      climbSpeed: covering(this.body.flying ? topSpeed : SLOWEST_FALL_M_PER_S, Math.abs(z)),
    };
  }

  jumpTo({ position, headingDegrees, pitchDegrees, mode }: Viewpoint): void {
    this.body.eye.copy(position);
    this.body.flying = mode !== "walk";
    this.mode = mode;
    this.velocity.set(0, 0, 0);
    this.heightM = this.surroundings.heightOf(position);
    this.headingDegrees = this.pitchDegrees = 0;
    this.turn(headingDegrees, pitchDegrees);
  }

  /** Like a jump, but with the velocity of a move that took `seconds`. */
  moveTo(viewpoint: Viewpoint, seconds: number): void {
    const start = this.body.eye.clone();
    this.jumpTo(viewpoint);
    this.measureVelocity(start, seconds);
  }

  turn(rightDegrees: number, upDegrees: number): void {
    const steepest = STEEPEST_PITCH_DEGREES;
    this.headingDegrees = MathUtils.euclideanModulo(this.headingDegrees + rightDegrees, 360);
    this.pitchDegrees = MathUtils.clamp(this.pitchDegrees + upDegrees, -steepest, steepest);
  }

  /**
   * Returns whether the visitor is still in motion. Nobody falls until `floorIsKnown`, because the
   * roof underfoot may yet be on its way.
   */
  advance(intent: Intent, seconds: number, floorIsKnown: boolean): boolean {
    const start = this.body.eye.clone();
    this.turn(intent.turn * KEY_TURN_DEGREES_PER_S * seconds, 0);
    this.heightM = this.surroundings.heightOf(start);
    const wish = this.wishedVelocity(intent);
    this.body.move(wish.multiplyScalar(seconds));
    if (floorIsKnown) this.body.settle(seconds, this.limits.climbSpeed);
    this.measureVelocity(start, seconds);
    return intent.turn !== 0 || wish.lengthSq() > 0 || this.velocity.lengthSq() > 0;
  }

  private measureVelocity(start: Vec3, seconds: number): void {
    this.velocity.subVectors(this.body.eye, start).divideScalar(seconds);
    // Being lifted out of the ground is a jump, which must not be prefetched for.
    this.velocity.clampLength(0, this.flySpeeds.fast);
  }

  private get flySpeeds(): { plain: number; fast: number } {
    const heightM = Math.min(this.heightM, FASTEST_HEIGHT_M);
    return {
      plain: Math.max(FLY_M_PER_S.plain, FLY_HEIGHTS_PER_S.plain * heightM),
      fast: Math.max(FLY_M_PER_S.fast, FLY_HEIGHTS_PER_S.fast * heightM),
    };
  }

  private get statedFlySpeed(): number {
    const { plain } = this.speeds;
    return covering(Math.min(plain, FLY_M_PER_S.plain), plain);
  }

  private get speeds(): { plain: number; fast: number } {
    const isInRoom = this.cellWidthM <= WIDEST_ROOM_CELL_M;
    if (this.body.flying) return isInRoom ? ROOM_FLY_M_PER_S : this.flySpeeds;
    return isInRoom ? ROOM_WALK_M_PER_S : WALK_M_PER_S;
  }

  private wishedVelocity({ forward, right, up, fast }: Intent): Vector3 {
    const { flying } = this.body;
    const { topSpeed, climbSpeed } = this.limits;
    const pitchDegrees = this.mode === "fly" ? this.pitchDegrees : 0;
    const wish = new Vector3(0, 0, flying ? up : 0)
      .addScaledVector(direction(this.headingDegrees, pitchDegrees), forward)
      .addScaledVector(direction(this.headingDegrees + 90, 0), right)
      .clampLength(0, 1)
      .multiplyScalar(Math.min(fast ? this.speeds.fast : this.speeds.plain, topSpeed));
    return wish.setZ(MathUtils.clamp(wish.z, -climbSpeed, climbSpeed));
  }
}
