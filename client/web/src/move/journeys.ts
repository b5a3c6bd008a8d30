// Ways of getting somewhere. What stands at a place is not held until the eye is near it, so a
// journey is made in legs, and each is planned only once the view from the last one has come.
import { Box3, MathUtils, Vector3 } from "three";

import type { Box, Vec3 } from "../stream";
import { EYE_HEIGHT_M } from "./body";
import type { Path } from "./glide";
import { OVERVIEW_PITCH_DEGREES } from "./orbit";
import { findStanding, findUnknown, isEnclosed, openHeading, surfacesAt } from "./places";
import { distanceToBox, type Hit } from "./rays";
import type { Surroundings } from "./surroundings";
import {
  direction,
  DOWN,
  facing,
  levelDistance,
  MIDDLE,
  rayThrough,
  UP,
  vector,
  type Viewpoint,
} from "./viewpoint";

/** Each look from inside a block shows a few more of its buildings. */
const MOST_LOOKS = 12;
const SAME_PLACE_M = 0.3;
/** From this far over the roofs, the streets below come as themselves and not as stand-ins. */
const SURVEY_HEIGHT_M = 60;
/** A flier this near to a floor or a roof means to stand on it. */
const LONGEST_DROP_M = 6;
/** A view that is steeper than this is of the place in its middle, and not of the one below. */
const LOOKING_DOWN_DEGREES = -15;
const OVER_ROOF_M = 10;
const BEFORE_WALL_M = 2;
const SKIN_M = 0.1;
/** A flier goes to within this share of the distance, though no nearer than a few metres. */
const APPROACH = { share: 0.2, leastM: 4 };
/** Shows a few blocks. */
const OVERVIEW_DISTANCE_M = 220;
/** Gliding further than this would stream a strip of the city only to blur past it. */
const LONGEST_GLIDE = { heights: 4, plusM: 300 };
const FRAMING_PITCHES_DEGREES = { outdoors: [-30, -50, -75], indoors: [-15] };
/** Leaves some of the surroundings round a framed box, however small it is. */
const FRAMING = { margin: 1.25, leastRadiusM: 2 };

export interface Leg {
  readonly to: Viewpoint;
  readonly path: Path | "jump";
}

export type Journey = Generator<Leg, void>;

function raised({ x, y, z }: Vec3, byM: number): Vec3 {
  return { x, y, z: z + byM };
}

function lookingAt(view: Viewpoint, point: Vec3, distanceM: number, pitch: number): Viewpoint {
  const position = direction(view.headingDegrees, pitch).multiplyScalar(-distanceM).add(point);
  return { ...view, position, pitchDegrees: pitch };
}

export class Journeys {
  constructor(private readonly surroundings: Surroundings) {}

  /** To a place on the map, whose height is only a hint. */
  *visit(view: Viewpoint, point: Vec3): Journey {
    if (view.mode === "walk" || this.surroundings.indoors) {
      yield* this.jumpToStanding(view, point);
    } else if (view.mode === "fly") {
      const heightM = Math.max(this.surroundings.heightOf(view.position), EYE_HEIGHT_M);
      yield* this.flyTo(view, () => ({ ...view, position: raised(this.groundAt(point), heightM) }));
    } else {
      const pitch = Math.min(view.pitchDegrees, OVERVIEW_PITCH_DEGREES);
      yield* this.flyTo(view, () => lookingAt(view, this.topAt(point), OVERVIEW_DISTANCE_M, pitch));
    }
  }

  /** To something that is in sight: to its foot, or near enough to see it well. */
  *approach(view: Viewpoint, hit: Hit): Journey {
    const ray = vector(hit.point).sub(view.position).normalize();
    if (view.mode === "walk") return yield* this.walkTo(view, hit, ray);
    const leftM = Math.max(APPROACH.share * hit.distanceM, APPROACH.leastM);
    const position = ray.clone().multiplyScalar(Math.max(hit.distanceM - leftM, 0));
    const to = { ...view, ...facing(ray), position: position.add(view.position) };
    yield { to, path: "straight" };
  }

  /** From the air to a street. There is no leg if falling will do. */
  *land(view: Viewpoint): Journey {
    const { cast, pick } = this.surroundings;
    if (cast(view.position, DOWN, LONGEST_DROP_M)) return;
    if (cast(view.position, UP) && cast(view.position, DOWN)) return;
    const isLookingDown = view.pitchDegrees < LOOKING_DOWN_DEGREES;
    const seen = isLookingDown ? pick(view.position, rayThrough(view, MIDDLE)) : undefined;
    yield* this.landAt(view, seen?.point ?? this.groundAt(view.position));
  }

  *landAt(view: Viewpoint, point: Vec3): Journey {
    const { surroundings } = this;
    const survey = raised(this.topAt(point), SURVEY_HEIGHT_M);
    if (!surroundings.indoors && view.position.z > survey.z + SURVEY_HEIGHT_M) {
      yield { to: { ...view, position: survey }, path: "arc" };
    }
    const eye = findStanding(surroundings, point) ?? raised(this.topAt(point), EYE_HEIGHT_M);
    const to = this.standingAt(view, eye);
    yield { to, path: "arc" };
    if (isEnclosed(surroundings, eye)) yield* this.jumpToStanding(to, point);
  }

  /** Up and back, to look down on `point` from that far. */
  *rise(view: Viewpoint, point: Vec3, distanceM = OVERVIEW_DISTANCE_M): Journey {
    const pitch = Math.min(view.pitchDegrees, OVERVIEW_PITCH_DEGREES);
    yield { to: this.inOpen(lookingAt(view, point, distanceM, pitch)), path: "arc" };
  }

  /** @param halfViewRad Half the narrower angle of the picture. */
  *frame(view: Viewpoint, box: Box, halfViewRad: number): Journey {
    const diagonalM = vector(box.min).distanceTo(box.max);
    const radiusM = FRAMING.margin * Math.max(diagonalM / 2, FRAMING.leastRadiusM);
    yield* this.flyTo(view, () => this.viewOfBox(view, box, radiusM / Math.sin(halfViewRad)));
  }

  /** Out of a building or the earth, if the eye has turned out to be in one. */
  *escape(view: Viewpoint): Journey {
    if (!isEnclosed(this.surroundings, view.position)) return;
    if (view.mode === "walk") yield* this.jumpToStanding(view, view.position);
    else yield { to: this.inOpen(view), path: "jump" };
  }

  /** `plan` is asked again on arrival, when more is known. */
  private *flyTo(view: Viewpoint, plan: () => Viewpoint): Journey {
    const first = this.inOpen(plan());
    const heightM = this.surroundings.heightOf(view.position);
    const longestM = LONGEST_GLIDE.heights * heightM + LONGEST_GLIDE.plusM;
    const isFar = levelDistance(view.position, first.position) > longestM;
    yield { to: first, path: isFar ? "jump" : "arc" };
    const second = this.inOpen(plan());
    if (vector(first.position).distanceTo(second.position) < SAME_PLACE_M) return;
    yield { to: second, path: isEnclosed(this.surroundings, first.position) ? "jump" : "arc" };
  }

  private *jumpToStanding(view: Viewpoint, point: Vec3): Journey {
    const { surroundings } = this;
    let eye = findStanding(surroundings, point) ?? raised(this.groundAt(point), EYE_HEIGHT_M);
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      yield { to: this.standingAt(view, eye), path: "jump" };
      const next = findStanding(surroundings, point) ?? this.nextLookout(point, eye);
      if (vector(next).distanceTo(eye) < SAME_PLACE_M) break;
      eye = next;
    }
    // With no street to be found, a roof is still the open air.
    if (isEnclosed(surroundings, eye)) eye = raised(this.topAt(eye), EYE_HEIGHT_M);
    yield { to: this.standingAt(view, eye), path: "jump" };
  }

  /** Where to look from next, when no street is known near `point`. */
  private nextLookout(point: Vec3, eye: Vec3): Vec3 {
    const isInside = isEnclosed(this.surroundings, eye);
    const unknown = isInside ? findUnknown(this.surroundings, point) : undefined;
    return unknown ? vector(unknown).setZ(eye.z) : raised(this.groundAt(point), EYE_HEIGHT_M);
  }

  private *walkTo(view: Viewpoint, hit: Hit, ray: Vector3): Journey {
    const { surroundings } = this;
    const before = (byM: number) => vector(hit.point).addScaledVector(ray, -byM);
    const floor =
      surroundings.cast(before(SKIN_M), DOWN, SKIN_M) ??
      surroundings.cast(before(Math.min(BEFORE_WALL_M, hit.distanceM)), DOWN);
    const isAloft = (floor?.point.z ?? Infinity) > view.position.z;
    const isOnRoof = isAloft && floor?.object.kind !== "ground" && !surroundings.indoors;
    // The foot of a tower that shows over the roofs is out of sight.
    if (!floor || isOnRoof) return yield* this.visit(view, floor?.point ?? hit.point);
    const position = raised(floor.point, EYE_HEIGHT_M);
    const way = vector(position).sub(view.position);
    const isHidden = surroundings.cast(view.position, way.clone().normalize(), way.length());
    if (isHidden && !surroundings.indoors) return yield* this.visit(view, floor.point);
    const { headingDegrees } = facing(ray);
    const pitchDegrees = MathUtils.clamp(view.pitchDegrees, LOOKING_DOWN_DEGREES, 0);
    yield { to: { ...view, position, headingDegrees, pitchDegrees }, path: "straight" };
  }

  private viewOfBox(view: Viewpoint, box: Box, distanceM: number): Viewpoint {
    const { cast, indoors } = this.surroundings;
    const centre = new Box3(vector(box.min), vector(box.max)).getCenter(new Vector3());
    let blocked = view;
    for (const pitch of FRAMING_PITCHES_DEGREES[indoors ? "indoors" : "outdoors"]) {
      const to = lookingAt(view, centre, distanceM, pitch);
      const ray = direction(to.headingDegrees, pitch);
      const gapM = distanceToBox(box, to.position, ray) - SKIN_M;
      const outside = vector(to.position).addScaledVector(ray, gapM);
      const wall = cast(outside, ray.clone().negate(), gapM);
      if (!wall) return to;
      const position = outside.addScaledVector(ray, -wall.distanceM / FRAMING.margin);
      blocked = indoors ? { ...to, position } : to;
    }
    return blocked;
  }

  private standingAt(view: Viewpoint, position: Vec3): Viewpoint {
    const headingDegrees = openHeading(this.surroundings, position, view.headingDegrees);
    return { ...view, position, headingDegrees, pitchDegrees: 0 };
  }

  private inOpen(view: Viewpoint): Viewpoint {
    if (!isEnclosed(this.surroundings, view.position)) return view;
    return { ...view, position: raised(this.topAt(view.position), OVER_ROOF_M) };
  }

  /** This and the next give `point` itself where nothing is held. */
  private topAt(point: Vec3): Vec3 {
    return surfacesAt(this.surroundings.castAround(point, 0), point).at(0)?.point ?? point;
  }

  private groundAt(point: Vec3): Vec3 {
    if (this.surroundings.indoors) return point;
    const surfaces = surfacesAt(this.surroundings.castAround(point, 0), point);
    const ground = surfaces.find(({ object }) => object.kind === "ground");
    if (ground) return ground.point;
    return surfaces.length > 0 ? { ...point, z: this.surroundings.groundUnder(point) } : point;
  }
}
