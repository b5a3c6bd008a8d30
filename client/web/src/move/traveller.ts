import { MathUtils } from "three";

import type { Box, Vec3 } from "../stream";
import { type Journey, Journeys } from "./journeys";
import { Orbit } from "./orbit";
import type { Hit } from "./rays";
import type { Surroundings } from "./surroundings";
import { hasRules, Trip } from "./trip";
import {
  allowedShare,
  blend,
  MIDDLE,
  type Mode,
  rayThrough,
  type Spot,
  UP,
  vector,
  type Viewpoint,
} from "./viewpoint";
import { type Intent, KEY_TURN_DEGREES_PER_S, Visitor } from "./visitor";

/** A zoom is spread over about this long, so that the notches of a wheel run together. */
const ZOOM_TIME_S = 0.09;
/** The last of a zoom is made at once. Like all growths, it is the logarithm of a factor. */
const LEAST_GROWTH = 0.002;
/** However hard a wheel is spun, no more than this is left to come. */
const MOST_GROWTH = 3;
/** On foot, a zoom is a walk of this many seconds for each unit of growth. */
const WALK_S_PER_GROWTH = 1.2;
/** Less than a notch of a wheel, and more than a brush of a trackpad, leaves or joins a street. */
const LIFT_GROWTH = 0.15;
/** One who zoomed out of a street and back is set down, rather than come nearer than this. */
const LANDING_DISTANCE_M = 20;
/** A view that is flung goes as far as it would in this time at its first speed. */
const COAST_TIME_S = 0.25;
const LEAST_COAST_S = 0.005;
/** A view of a frozen set takes in this share of it, since a few far towers would dwarf it. */
const SURVEY = { share: 0.85, radii: 1.8, leastM: 20 };

/** Takes the visitor about: by keys, by the gestures of a map, and on journeys. */
export class Traveller {
  readonly visitor: Visitor;
  readonly orbit: Orbit;
  prefersJumps = false;
  private readonly journeys: Journeys;
  private trip: Trip | undefined;
  /** Drags since the last frame. */
  private drags: ((view: Viewpoint) => Viewpoint)[] = [];
  private coasting: { drag: (seconds: number) => void; leftS: number } | undefined;
  private anchor: Vec3 | undefined;
  private growth = 0;
  private zoomedOutOfWalk = false;
  /** False from a jump until the view has loaded: till then, walls may be missing. */
  private hasArrived = false;
  /** The eye has gone where a building that is not held yet may stand. */
  private isInDoubt = false;

  constructor(private readonly surroundings: Surroundings) {
    this.visitor = new Visitor(surroundings);
    this.orbit = new Orbit(surroundings);
    this.journeys = new Journeys(surroundings);
  }

  private get view(): Viewpoint {
    return this.visitor.viewpoint;
  }

  /** Goes exactly there, whatever is there. */
  jumpTo(viewpoint: Viewpoint): void {
    this.halt();
    this.visitor.jumpTo(viewpoint);
    this.hasArrived = this.isInDoubt = this.zoomedOutOfWalk = false;
  }

  setMode(mode: Mode): void {
    const { mode: lastMode, position } = this.view;
    if (mode === lastMode) return;
    this.adopt(mode);
    if (mode === "walk") return this.start(this.journeys.land(this.view));
    // There is little to turn round from the height of a head.
    const canRise = !this.surroundings.indoors && !this.surroundings.cast(position, UP);
    if (mode === "orbit" && lastMode === "walk" && canRise && !hasRules(this.visitor.limits)) {
      this.start(this.journeys.rise(this.view, position));
      this.doubt();
    }
  }

  pick(spot: Spot): Hit | undefined {
    return this.surroundings.pick(this.view.position, rayThrough(this.view, spot));
  }

  approach(hit: Hit): void {
    this.start(this.journeys.approach(this.view, hit));
  }

  visit(point: Vec3): void {
    this.start(this.journeys.visit(this.view, point));
    this.doubt();
  }

  frame(box: Box, halfViewRad: number): void {
    this.adopt("orbit");
    this.start(this.journeys.frame(this.view, box, halfViewRad));
    this.doubt();
  }

  /** Backs away until what is drawn round the eye is in view. */
  survey(): void {
    if (this.view.mode === "walk") this.adopt("orbit");
    const { position } = this.view;
    const radiusM = this.surroundings.radiusOfShown(position, SURVEY.share);
    const distanceM = Math.max(SURVEY.radii * radiusM, SURVEY.leastM);
    this.start(this.journeys.rise(this.view, position, distanceM));
  }

  /** Has the eye's place checked, once the view from it has loaded. */
  doubt(): void {
    this.isInDoubt = true;
  }

  /** The person has taken over. Returns whether that is allowed. */
  interrupt(): boolean {
    // Under a room's rules a journey may be long.
    if (this.trip?.isCommitted(this.view) && !hasRules(this.visitor.limits)) return false;
    this.trip = undefined;
    return true;
  }

  turnRound(pivot: Vec3, rightDegrees: number, upDegrees: number): void {
    if (!this.interrupt()) return;
    this.drags.push((view) => this.orbit.turned(view, pivot, rightDegrees, upDegrees));
  }

  pan(grip: Vec3, from: Spot, to: Spot): void {
    if (this.interrupt()) this.drags.push((view) => this.orbit.panned(view, grip, from, to));
  }

  /** Lets a drag run on and die away. `drag` makes that many seconds of it. */
  coast(drag: (seconds: number) => void): void {
    if (!this.prefersJumps) this.coasting = { drag, leftS: COAST_TIME_S };
  }

  stopCoasting(): void {
    this.coasting = undefined;
  }

  /** @param growth The logarithm of how many times as far from what is at `spot` to end up. */
  zoom(spot: Spot, growth: number): void {
    if (!this.interrupt()) return;
    this.stopCoasting();
    const { position, mode } = this.view;
    const total = MathUtils.clamp(this.growth + growth, -MOST_GROWTH, MOST_GROWTH);
    if (mode === "walk" && total > LIFT_GROWTH && !this.surroundings.indoors) {
      this.adopt("orbit");
      this.zoomedOutOfWalk = true;
    }
    this.anchor = this.orbit.anchorAt(this.view, spot);
    const leftM = vector(position).distanceTo(this.anchor) * Math.exp(total);
    if (this.zoomedOutOfWalk && total < -LIFT_GROWTH && leftM < LANDING_DISTANCE_M) {
      return this.setDown(this.anchor);
    }
    this.growth = total;
  }

  /** Returns whether to call it again for the next frame, even if nothing else happens. */
  advance(intent: Intent, seconds: number, isLoaded: boolean): boolean {
    this.hasArrived ||= isLoaded;
    if (this.isInDoubt && isLoaded && !this.trip) this.leaveAnyBuilding();
    if (this.trip) {
      const isMoving = this.travel(this.trip, seconds, isLoaded);
      if (!this.trip.isOver) return isMoving;
      this.trip = undefined;
    }
    if (this.view.mode === "walk") return this.walk(intent, seconds, isLoaded);
    if (this.view.mode === "orbit" && intent.turn !== 0) {
      const degrees = intent.turn * KEY_TURN_DEGREES_PER_S * seconds;
      this.turnRound(this.orbit.anchorAt(this.view, MIDDLE), degrees, 0);
    }
    this.coastOn(seconds);
    if (this.drags.length > 0 || this.growth !== 0) {
      this.followGestures(seconds);
      this.isInDoubt ||= !isLoaded;
      return true;
    }
    return this.hasArrived && this.visitor.advance(intent, seconds, isLoaded);
  }

  private setDown(point: Vec3): void {
    this.adopt("walk");
    this.start(this.journeys.landAt(this.view, point));
  }

  private leaveAnyBuilding(): void {
    this.isInDoubt = false;
    this.trip = new Trip(this.journeys.escape(this.view));
  }

  private travel(trip: Trip, seconds: number, isLoaded: boolean): boolean {
    const { view, visitor, prefersJumps } = this;
    const groundM = this.surroundings.groundUnder(view.position);
    const conditions = { limits: visitor.limits, isLoaded, prefersJumps, groundM };
    const next = trip.advance(view, seconds, conditions);
    if (next && trip.isGliding) visitor.moveTo(next, seconds);
    else visitor.jumpTo(next ?? view);
    return next !== undefined;
  }

  private walk(intent: Intent, seconds: number, isLoaded: boolean): boolean {
    if (!this.hasArrived) return false;
    const mostGrowth = seconds / WALK_S_PER_GROWTH;
    const push = MathUtils.clamp(this.growth / mostGrowth, -1, 1);
    this.growth = Math.abs(push) < 1 ? 0 : this.growth - push * mostGrowth;
    return this.visitor.advance({ ...intent, forward: intent.forward - push }, seconds, isLoaded);
  }

  private coastOn(seconds: number): void {
    if (!this.coasting) return;
    const stepS = this.coasting.leftS * (1 - Math.exp(-seconds / COAST_TIME_S));
    this.coasting.drag(stepS);
    this.coasting.leftS -= stepS;
    if (this.coasting.leftS < LEAST_COAST_S) this.stopCoasting();
  }

  private followGestures(seconds: number): void {
    const { view, anchor } = this;
    let next = this.drags.reduce((last, drag) => drag(last), view);
    this.drags = [];
    const isAtOnce = this.prefersJumps || Math.abs(this.growth) < LEAST_GROWTH;
    const growth = isAtOnce ? this.growth : this.growth * (1 - Math.exp(-seconds / ZOOM_TIME_S));
    this.growth -= growth;
    if (anchor && growth !== 0) next = this.orbit.zoomed(next, anchor, Math.exp(growth));
    const share = allowedShare(view.position, next.position, this.visitor.limits, seconds);
    this.visitor.moveTo(blend(view, next, share), seconds);
  }

  private adopt(mode: Mode): void {
    this.halt();
    this.zoomedOutOfWalk = false;
    this.visitor.jumpTo({ ...this.view, mode });
  }

  private start(journey: Journey): void {
    this.halt();
    this.trip = new Trip(journey);
  }

  private halt(): void {
    this.trip = this.coasting = undefined;
    this.drags = [];
    this.growth = 0;
  }
}
