// Finds places to stand, as far as what is held can tell.
import type { Vec3 } from "../stream";
import { EYE_HEIGHT_M } from "./body";
import type { Cast, Hit } from "./rays";
import type { Surroundings } from "./surroundings";
import { direction, DOWN, turnBetween, UP, vector } from "./viewpoint";

/** Above any mountain. */
const SKY_M = 20_000;
/** Carries a ray on through the surface that it has met. */
const THROUGH_M = 0.02;
/** More than the floors and ceilings of the tallest tower. */
const MOST_SURFACES = 400;
/** Paving, a kerb or a low platform still counts as the street. */
const HIGHEST_PAVING_M = 1;
const LEAST_HEADROOM_M = 1.9;
/** Each ring of the search is this much wider than the last, and its places as far apart. */
const RING_GROWTH = 0.2;
/** Having found a tight place, the search goes this many `sightM` further for a good one. */
const DETOUR_SIGHTS = 1.5;
const HEADINGS_DEGREES = Array.from({ length: 24 }, (_, i) => 15 * i);
/** A room may see this many ways through windows, or down corridors longer than the search. */
const MOST_OPEN_HEADINGS = 4;

/** What makes a good place, as against a gap between houses, a closed yard or a cupboard. */
interface Wants {
  readonly searchM: number;
  readonly stepM: number;
  readonly elbowRoomM: number;
  readonly sightM: number;
}

const STREET: Wants = { searchM: 250, stepM: 2, elbowRoomM: 1.8, sightM: 60 };
const ROOM: Wants = { searchM: 40, stepM: 1, elbowRoomM: 0.8, sightM: 5 };
/** A body fits with a little to spare. */
const LEAST_ELBOW_ROOM_M = 0.5;

/** Points on the map round `centre`, the nearest first. */
function* rings(centre: Vec3, { searchM, stepM }: Wants): Generator<[Vec3, number]> {
  for (let radiusM = 0; radiusM <= searchM;) {
    const apartM = Math.max(stepM, RING_GROWTH * radiusM);
    const count = Math.max(Math.round((2 * Math.PI * radiusM) / apartM), 1);
    for (let i = 0; i < count; i++) {
      yield [direction((360 * i) / count, 0).multiplyScalar(radiusM).add(centre), radiusM];
    }
    radiusM += apartM;
  }
}

/** Every surface over or under a place on the map, from the top down. */
export function surfacesAt(cast: Cast, { x, y }: Vec3): Hit[] {
  const hits: Hit[] = [];
  let hit = cast({ x, y, z: SKY_M }, DOWN);
  while (hit && hits.length < MOST_SURFACES) {
    hits.push(hit);
    hit = cast({ x, y, z: hit.point.z - THROUGH_M }, DOWN);
  }
  return hits;
}

/** The floor at `place`, if that is the ground and is open to the sky. */
function streetAt(cast: Cast, place: Vec3, surroundings: Surroundings): number | undefined {
  const top = cast({ ...place, z: SKY_M }, DOWN);
  if (!top || top.object.kind === "building") return undefined;
  if (top.object.kind === "ground") return top.point.z;
  const ground = surfacesAt(cast, place).find(({ object }) => object.kind === "ground");
  const groundM = ground?.point.z ?? surroundings.groundUnder(place);
  return top.point.z - groundM <= HIGHEST_PAVING_M ? top.point.z : undefined;
}

/** Of the floors at `place` that have a ceiling, the one nearest to its height. */
function roomAt(cast: Cast, place: Vec3): number | undefined {
  const heightsM = surfacesAt(cast, place).map(({ point }) => point.z);
  return heightsM
    .filter((floorM, i) => i > 0 && heightsM[i - 1] - floorM >= LEAST_HEADROOM_M)
    .sort((a, b) => Math.abs(a - place.z) - Math.abs(b - place.z))
    .at(0);
}

function sightsFrom(cast: Cast, eye: Vec3, reachM: number): number[] {
  return HEADINGS_DEGREES.map(
    (heading) => cast(eye, direction(heading, 0), reachM)?.distanceM ?? reachM,
  );
}

/** A level has a ceiling over the space beneath it too, but no walls round that. */
function isWalledIn(cast: Cast, eye: Vec3): boolean {
  const openCount = sightsFrom(cast, eye, Infinity).filter((metres) => metres === Infinity).length;
  return openCount <= MOST_OPEN_HEADINGS;
}

/** The eye of a walker in the street nearest to `point` or, indoors, in the nearest room. */
export function findStanding(surroundings: Surroundings, point: Vec3): Vec3 | undefined {
  const wants = surroundings.indoors ? ROOM : STREET;
  const cast = surroundings.castAround(point, wants.searchM + wants.sightM);
  let tight: { eye: Vec3; radiusM: number } | undefined;
  for (const [place, radiusM] of rings(point, wants)) {
    if (tight && radiusM > tight.radiusM + DETOUR_SIGHTS * wants.sightM) break;
    const floorM = surroundings.indoors ? roomAt(cast, place) : streetAt(cast, place, surroundings);
    if (floorM === undefined) continue;
    const eye = vector(place).setZ(floorM + EYE_HEIGHT_M);
    if (surroundings.indoors && !isWalledIn(cast, eye)) continue;
    const sightsM = sightsFrom(cast, eye, wants.sightM);
    const elbowRoomM = Math.min(...sightsM);
    if (elbowRoomM >= wants.elbowRoomM && sightsM.includes(wants.sightM)) return eye;
    if (elbowRoomM >= LEAST_ELBOW_ROOM_M) tight ??= { eye, radiusM };
  }
  return tight?.eye;
}

/** The nearest place on the map of which nothing is held, where a street may yet be. */
export function findUnknown(surroundings: Surroundings, point: Vec3): Vec3 | undefined {
  const cast = surroundings.castAround(point, STREET.searchM);
  for (const [place] of rings(point, STREET)) {
    if (!cast({ ...place, z: SKY_M }, DOWN)) return place;
  }
  return undefined;
}

/** The heading with a long view that is nearest to the one given, so as not to face a wall. */
export function openHeading(surroundings: Surroundings, eye: Vec3, headingDegrees: number): number {
  const reachM = 2 * (surroundings.indoors ? ROOM : STREET).sightM;
  const cast = surroundings.castAround(eye, reachM);
  if (!cast(eye, direction(headingDegrees, 0), reachM)) return headingDegrees;
  const sightsM = sightsFrom(cast, eye, reachM);
  const longestM = Math.max(...sightsM);
  const turn = (to: number) => Math.abs(turnBetween(headingDegrees, to));
  return HEADINGS_DEGREES.filter((_, i) => sightsM[i] === longestM).sort(
    (a, b) => turn(a) - turn(b),
  )[0];
}

/** Whether `eye` is inside a building or the earth. Indoors, no place counts as either. */
export function isEnclosed(surroundings: Surroundings, eye: Vec3): boolean {
  if (surroundings.indoors || !surroundings.cast(eye, UP)) return false;
  const surfaces = surfacesAt(surroundings.castAround(eye, 0), eye);
  const above = surfaces.filter(({ point }) => point.z > eye.z).map(({ object }) => object);
  // A tunnel has a floor, and an arcade has both a ceiling and a roof.
  if (above.length === surfaces.length) return true;
  return above.some(
    (object) =>
      object.kind === "building" &&
      !object.members &&
      above.filter((other) => other === object).length % 2 === 1,
  );
}
