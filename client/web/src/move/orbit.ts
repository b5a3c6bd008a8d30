// Turns, pans and zooms the view as a map does. Each move is a straight line that meets nothing.
// Where one is blocked the eye rises over what is in its way, and failing that it stays.
import { Box3, MathUtils, Vector3 } from "three";

import type { Box, Vec3 } from "../stream";
import type { Surroundings } from "./surroundings";
import {
  direction,
  DOWN,
  MIDDLE,
  rayThrough,
  type Spot,
  STEEPEST_PITCH_DEGREES,
  vector,
  type Viewpoint,
} from "./viewpoint";

const CLEARANCE_M = 0.5;
const TOLERANCE_M = 0.001;
/** A zoom stops this far short of what it is aimed at. */
const NEAREST_ZOOM_M = 1.5;
/** Backing away from a wall is no slower than from this distance, or than from the ground. */
const LEAST_ZOOM_OUT_M = { outdoors: 15, indoors: 2 };
/** An anchor near the horizon would swing the eye for miles, so it is brought this near. */
const FARTHEST_ANCHOR = { heights: 8, leastM: 80 };
const HIGHEST_PITCH_DEGREES = 20;
/** How much steeper a blocked turn tries to look down, which lifts the eye. */
const DODGES_DEGREES = [0, 1, 3, 8, 20];
/** A ray that falls less steeply than this meets the ground too far off to pan by. */
const LEAST_PAN_SINE = 0.2;
/** A zoom out climbs at least this steeply, and tilts the view down to suit. */
const LEAST_CLIMB_SINE = 0.5;
export const OVERVIEW_PITCH_DEGREES = -40;
/** The share of that tilt that is left falls by this power of the zoom. */
const TILT_POWER = 0.7;
/** The eye stays within this many of the scene's diagonals from it, which shows it whole. */
const RANGE = { diagonals: 1.2, leastM: 300 };

export class Orbit {
  private readonly range = new Box3().expandByPoint(new Vector3()).expandByScalar(Infinity);

  constructor(private readonly surroundings: Surroundings) {}

  keepNear({ min, max }: Box): void {
    const marginM = Math.max(RANGE.diagonals * vector(min).distanceTo(max), RANGE.leastM);
    this.range.set(vector(min), vector(max)).expandByScalar(marginM);
  }

  /** What to turn round: that which is at `spot` or, if that is the sky, in the middle. */
  pivotAt(view: Viewpoint, spot: Spot): Vec3 {
    const isOnSomething = this.surroundings.pick(view.position, rayThrough(view, spot));
    return this.anchorAt(view, isOnSomething ? spot : MIDDLE);
  }

  /** A point that is seen at `spot`: on what is there, or else on the ground's level or in air. */
  anchorAt(view: Viewpoint, spot: Spot): Vec3 {
    const ray = rayThrough(view, spot);
    const heightM = this.surroundings.heightOf(view.position);
    const toGroundM = ray.z < 0 && heightM > 0 ? heightM / -ray.z : Infinity;
    const distanceM = this.surroundings.pick(view.position, ray)?.distanceM ?? toGroundM;
    const farthestM = Math.max(FARTHEST_ANCHOR.heights * heightM, FARTHEST_ANCHOR.leastM);
    return ray.multiplyScalar(Math.min(distanceM, farthestM)).add(view.position);
  }

  /** Turns the view, and carries the eye round so that `pivot` keeps its place in the picture. */
  turned(view: Viewpoint, pivot: Vec3, rightDegrees: number, upDegrees: number): Viewpoint {
    const highest = Math.max(view.pitchDegrees, HIGHEST_PITCH_DEGREES);
    const right = direction(view.headingDegrees + 90, 0);
    const tilts = [upDegrees, ...DODGES_DEGREES.map((dodge) => Math.min(upDegrees, 0) - dodge)];
    const tries = tilts.map((tilt) => {
      const wanted = view.pitchDegrees + tilt;
      const pitchDegrees = MathUtils.clamp(wanted, -STEEPEST_PITCH_DEGREES, highest);
      const position = vector(view.position)
        .sub(pivot)
        .applyAxisAngle(right, MathUtils.degToRad(pitchDegrees - view.pitchDegrees))
        .applyAxisAngle(vector(DOWN), MathUtils.degToRad(rightDegrees))
        .add(pivot);
      const headingDegrees = view.headingDegrees + rightDegrees;
      return { ...view, position, headingDegrees, pitchDegrees };
    });
    return tries.find(({ position }) => this.isFree(view.position, position)) ?? view;
  }

  /** Slides the eye over the map, so that what was at `from` on the level of `grip` is at `to`. */
  panned(view: Viewpoint, grip: Vec3, from: Spot, to: Spot): Viewpoint {
    const [before, after] = [rayThrough(view, from), rayThrough(view, to)];
    const aboveM = view.position.z - grip.z;
    const offset = new Vector3();
    if (aboveM > 0 && Math.max(before.z, after.z) < -LEAST_PAN_SINE) {
      offset.addScaledVector(before, aboveM / -before.z).addScaledVector(after, aboveM / after.z);
    } else {
      offset
        .addScaledVector(direction(view.headingDegrees + 90, 0), from.right - to.right)
        .addScaledVector(direction(view.headingDegrees, 0), (from.up - to.up) / LEAST_CLIMB_SINE)
        .multiplyScalar(vector(grip).distanceTo(view.position));
    }
    const rise = new Vector3(0, 0, offset.setZ(0).length());
    const detours = this.surroundings.indoors ? [] : [offset.clone().add(rise), rise];
    return this.moved(view, [offset, ...detours]);
  }

  /** Makes the distance to `anchor` `factor` times as long. */
  zoomed(view: Viewpoint, anchor: Vec3, factor: number): Viewpoint {
    const away = vector(view.position).sub(anchor);
    const distanceM = away.length();
    if (factor > 1) return this.backed(view, away, factor);
    const stepM = Math.min((1 - factor) * distanceM, distanceM - NEAREST_ZOOM_M);
    const offset = away.setLength(-Math.max(stepM, 0));
    return this.moved(view, [offset, offset.clone().setZ(0)]);
  }

  private backed(view: Viewpoint, away: Vector3, factor: number): Viewpoint {
    const leastM = this.surroundings.indoors
      ? LEAST_ZOOM_OUT_M.indoors
      : Math.max(LEAST_ZOOM_OUT_M.outdoors, this.surroundings.heightOf(view.position));
    const stepM = (factor - 1) * Math.max(away.length(), leastM);
    const back = away.clone().setLength(stepM);
    const level = back.clone().setZ(0);
    if (this.surroundings.indoors) return this.moved(view, [back, level]);
    const climb = back.clone().setZ(Math.max(back.z, LEAST_CLIMB_SINE * stepM));
    const next = this.moved(view, [climb, new Vector3(0, 0, stepM), level]);
    const isPlainZoom = vector(view.position).add(back).equals(next.position);
    const tiltDegrees = view.pitchDegrees - OVERVIEW_PITCH_DEGREES;
    if (isPlainZoom || tiltDegrees <= 0 || next.position.z <= view.position.z) return next;
    return { ...next, pitchDegrees: OVERVIEW_PITCH_DEGREES + tiltDegrees / factor ** TILT_POWER };
  }

  /** Takes the first of `offsets` that is free. */
  private moved(view: Viewpoint, offsets: readonly Vector3[]): Viewpoint {
    const position = offsets
      .map((offset) => vector(view.position).add(offset))
      .find((to) => this.isFree(view.position, to));
    return position ? { ...view, position } : view;
  }

  /** An eye that is already too near a wall or too far out may move, if it gets no worse. */
  private isFree(from: Vec3, to: Vector3): boolean {
    const { surroundings, range } = this;
    if (to.equals(from)) return true;
    if (range.distanceToPoint(to) > range.distanceToPoint(vector(from))) return false;
    const offset = to.clone().sub(from);
    if (surroundings.cast(from, offset.clone().normalize(), offset.length())) return false;
    const neededM = surroundings.clearanceAt(from, CLEARANCE_M) - TOLERANCE_M;
    if (surroundings.clearanceAt(to, CLEARANCE_M) < neededM) return false;
    // Beyond the scene's edge there is no ground to stop an eye from getting under it.
    const isSinking = to.z < Math.min(from.z, surroundings.usualGroundM);
    return !isSinking || surroundings.cast(to, DOWN) !== undefined;
  }
}
