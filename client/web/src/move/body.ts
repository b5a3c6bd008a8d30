// Moves an eye through the held geometry. In flight the body is a ball round the eye. On foot it
// is a stack of balls that starts above the height of a step, so that kerbs and slopes pass under
// it and lift it, and all else pushes it sideways.
import { Box3, Ray, Vector3 } from "three";

import type { Vec3 } from "../stream";
import type { Face, Surroundings } from "./surroundings";
import { DOWN, UP, vector } from "./viewpoint";

export const EYE_HEIGHT_M = 1.7;
export const HEIGHT_M = 1.8;
export const RADIUS_M = 0.3;
const STEP_HEIGHT_M = 0.5;
/**
 * How far below the eye each ball's centre is. The highest passes under a door of 1.9 m, and the
 * lowest clears a step.
 */
const WALKING_BALLS_M = [0.15, 0.5, EYE_HEIGHT_M - STEP_HEIGHT_M - RADIUS_M];
const FLYING_BALLS_M = [0];
/** Well under the radius, so that no stride carries a centre through a wall. */
const LONGEST_STRIDE_M = RADIUS_M / 3;
/** Enough to settle into a corner. A stride that still overlaps something after these is undone. */
const MOST_PUSHES = 4;
const TOLERANCE_M = 0.001;
/** A foot spans cracks: it also feels for the floor at these offsets. */
const TOES_M = [
  [0.1, 0.05],
  [-0.1, 0.05],
  [0, -0.1],
];
/** A fall is quick from any height, and ends softly. */
export const SLOWEST_FALL_M_PER_S = 6;
const FALL_TIME_S = 0.4;

/** The distance along a ray to the nearest face. */
function cast(faces: readonly Face[], origin: Vector3, direction: Vec3): number {
  const ray = new Ray(origin, vector(direction));
  const hit = new Vector3();
  let nearest = Infinity;
  for (const { a, b, c } of faces) {
    if (!ray.intersectTriangle(a, b, c, false, hit)) continue;
    nearest = Math.min(nearest, hit.distanceTo(origin));
  }
  return nearest;
}

/** The level move that does the work of `push`, against a face that may lean or overhang. */
function sideways(push: Vector3): Vector3 {
  const levelSq = push.x ** 2 + push.y ** 2;
  const scale = levelSq > 0 ? push.lengthSq() / levelSq : 0;
  return push.setZ(0).multiplyScalar(scale).clampLength(0, LONGEST_STRIDE_M);
}

export class Body {
  readonly eye = new Vector3();
  flying = false;

  constructor(private readonly surroundings: Surroundings) {}

  /** Moves by `offset` or as far as walls allow, sliding along them. On foot, follows the floor. */
  move(offset: Vec3): void {
    const stride = new Vector3().copy(offset);
    const strides = Math.ceil(stride.length() / LONGEST_STRIDE_M);
    if (strides === 0) return;
    const reachM = stride.length() + EYE_HEIGHT_M + STEP_HEIGHT_M;
    const reach = new Box3().expandByPoint(this.eye).expandByScalar(reachM);
    const faces = this.surroundings.facesIn(reach);
    if (faces.length === 0) {
      this.eye.add(stride); // High up, a frame's flight would be thousands of strides.
      return;
    }
    stride.divideScalar(strides);
    for (let i = 0; i < strides; i++) this.takeStride(stride, faces);
  }

  /** Lets a walker find the floor. With none below, as beyond a scene's edge, the height stays. */
  settle(seconds: number, fastestMPerS = Infinity): void {
    if (this.flying) return;
    const column = new Box3().expandByPoint(this.eye);
    const faces = this.surroundings.facesIn(
      column.expandByVector(new Vector3(RADIUS_M, RADIUS_M, Infinity)),
    );
    const dropM = this.dropToFloor(faces);
    if (dropM === Infinity) {
      const knee = this.knee();
      const ground = faces.filter((face) => face.isGround);
      const buriedM = cast(ground, knee, UP);
      if (buriedM < Infinity) this.eye.z = knee.z + buriedM + EYE_HEIGHT_M;
      else this.approachStandIn(seconds, fastestMPerS);
    } else if (Math.abs(dropM) > TOLERANCE_M) {
      this.fall(dropM, seconds, fastestMPerS);
    }
  }

  private fall(dropM: number, seconds: number, fastestMPerS: number): void {
    const fallMPerS = Math.max(SLOWEST_FALL_M_PER_S, dropM / FALL_TIME_S);
    this.eye.z -= Math.min(dropM, seconds * Math.min(fallMPerS, fastestMPerS));
  }

  /** A stand-in is no floor, but it gives way to one before the eye reaches it. */
  private approachStandIn(seconds: number, fastestMPerS: number): void {
    const dropM = this.eye.z - this.surroundings.standInTopBelow(this.eye);
    if (dropM < Infinity && dropM > TOLERANCE_M) this.fall(dropM, seconds, fastestMPerS);
  }

  private takeStride(stride: Vector3, faces: readonly Face[]): void {
    const start = this.eye.clone();
    const overlapBeforeM = this.deepestOverlap(faces).length();
    this.eye.add(stride);
    if (!this.flying) {
      const dropM = this.dropToFloor(faces);
      if (dropM <= STEP_HEIGHT_M) this.eye.z -= dropM;
    }
    for (let pushes = 0; pushes <= MOST_PUSHES; pushes++) {
      const push = this.deepestOverlap(faces);
      // A link can put a body in a wall. It may then move, so long as it goes no deeper.
      if (push.length() <= Math.max(overlapBeforeM, TOLERANCE_M)) return;
      this.eye.add(this.flying ? push : sideways(push));
    }
    this.eye.copy(start);
  }

  /** The shortest move that frees the ball that is furthest into a face. */
  private deepestOverlap(faces: readonly Face[]): Vector3 {
    const push = new Vector3();
    const centre = new Vector3();
    const closest = new Vector3();
    let nearestM = RADIUS_M;
    for (const belowM of this.flying ? FLYING_BALLS_M : WALKING_BALLS_M) {
      centre.copy(this.eye).setZ(this.eye.z - belowM);
      for (const face of faces) {
        const distanceM = face.closestPointToPoint(centre, closest).distanceTo(centre);
        if (!(distanceM < nearestM)) continue;
        nearestM = distanceM;
        push.subVectors(centre, closest).setLength(RADIUS_M - distanceM);
      }
    }
    return push;
  }

  private knee(): Vector3 {
    return this.eye.clone().setZ(this.eye.z - EYE_HEIGHT_M + STEP_HEIGHT_M);
  }

  /** How far the floor is below the feet: negative for a step up, and infinite for no floor. */
  private dropToFloor(faces: readonly Face[]): number {
    const knee = this.knee();
    const dropM = cast(faces, knee, DOWN) - STEP_HEIGHT_M;
    if (dropM <= STEP_HEIGHT_M) return dropM;
    const toes = TOES_M.map(([x, y]) => cast(faces, new Vector3(x, y, 0).add(knee), DOWN));
    return Math.min(dropM, Math.min(...toes) - STEP_HEIGHT_M);
  }
}
