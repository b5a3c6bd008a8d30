import { MathUtils, Vector3 } from "three";

import type { Vec3 } from "../stream";

/** Short of straight up or down, where a heading means nothing. */
export const STEEPEST_PITCH_DEGREES = 89;

export const UP: Vec3 = { x: 0, y: 0, z: 1 };
export const DOWN: Vec3 = { x: 0, y: 0, z: -1 };

export const MODES = ["walk", "fly", "orbit"] as const;
export type Mode = (typeof MODES)[number];

export interface Facing {
  /** Clockwise from +Y, which is north on a map. */
  readonly headingDegrees: number;
  /** Above the horizon. */
  readonly pitchDegrees: number;
}

export interface Viewpoint extends Facing {
  readonly position: Vec3;
  readonly mode: Mode;
}

/** A place in the picture, from its middle, in focal lengths. */
export interface Spot {
  readonly right: number;
  readonly up: number;
}

export const MIDDLE: Spot = { right: 0, up: 0 };

/** A room's rules, in metres a second. */
export interface Limits {
  readonly topSpeed: number;
  readonly climbSpeed: number;
}

export const NO_LIMITS: Limits = { topSpeed: Infinity, climbSpeed: Infinity };

export function vector({ x, y, z }: Vec3): Vector3 {
  return new Vector3(x, y, z);
}

export function levelDistance(a: Vec3, b: Vec3): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

export function direction(headingDegrees: number, pitchDegrees: number): Vector3 {
  const heading = MathUtils.degToRad(headingDegrees);
  const pitch = MathUtils.degToRad(pitchDegrees);
  const level = Math.cos(pitch);
  return new Vector3(Math.sin(heading) * level, Math.cos(heading) * level, Math.sin(pitch));
}

export function facing({ x, y, z }: Vec3): Facing {
  return {
    headingDegrees: MathUtils.radToDeg(Math.atan2(x, y)),
    pitchDegrees: MathUtils.radToDeg(Math.atan2(z, Math.hypot(x, y))),
  };
}

/** The unit direction in which `spot` is seen. */
export function rayThrough({ headingDegrees, pitchDegrees }: Facing, spot: Spot): Vector3 {
  return direction(headingDegrees, pitchDegrees)
    .addScaledVector(direction(headingDegrees + 90, 0), spot.right)
    .addScaledVector(direction(headingDegrees, pitchDegrees + 90), spot.up)
    .normalize();
}

/** The shorter way round, clockwise. */
export function turnBetween(fromDegrees: number, toDegrees: number): number {
  return MathUtils.euclideanModulo(toDegrees - fromDegrees + 180, 360) - 180;
}

export function blend(from: Viewpoint, to: Viewpoint, share: number): Viewpoint {
  const turnDegrees = turnBetween(from.headingDegrees, to.headingDegrees);
  return {
    position: vector(from.position).lerp(to.position, share),
    headingDegrees: from.headingDegrees + share * turnDegrees,
    pitchDegrees: MathUtils.lerp(from.pitchDegrees, to.pitchDegrees, share),
    mode: to.mode,
  };
}

/** How much of a move the rules allow in that time, up to 1. */
export function allowedShare(from: Vec3, to: Vec3, limits: Limits, seconds: number): number {
  const level = (limits.topSpeed * seconds) / levelDistance(from, to);
  const upright = (limits.climbSpeed * seconds) / Math.abs(to.z - from.z);
  return Math.min(1, level, upright);
}
