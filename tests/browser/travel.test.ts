// Picking, orbiting and journeys, with no page.
import assert from "node:assert/strict";
import { test } from "node:test";

import { Surroundings } from "../../client/web/src/move/surroundings";
import { Traveller } from "../../client/web/src/move/traveller";
import {
  direction,
  DOWN,
  levelDistance,
  MIDDLE,
  type Mode,
  rayThrough,
  type Spot,
  vector,
  type Viewpoint,
} from "../../client/web/src/move/viewpoint";
import type { SceneObject, Vec3 } from "../../client/web/src/stream";
import { IdSet } from "../../client/web/src/stream/id-set";
import { hold, objectOf, type Plan, standInOf } from "./support/blocks";
import { connect, HIGH_ABOVE, visit } from "./support/client";
import { generateCity, Server } from "./support/sightline";

const FRAME_S = 1 / 30;
const STILL = { forward: 0, right: 0, up: 0, turn: 0, fast: false };
const EAST = { x: 1, y: 0, z: 0 };

/** Blocks of 40 m, from 10 to 70 m high, round the points of a 50 m grid. Streets lie between. */
const PLANS = Array.from({ length: 121 }, (_, i): Plan => {
  return [50 * ((i % 11) - 5), 50 * (Math.floor(i / 11) - 5), 0, 40, 40, 10 + 15 * ((7 * i) % 5)];
});
const GROUND = objectOf("ground", [0, 0, -1, 4000, 4000, 1]);
const BUILDINGS = PLANS.map((plan) => objectOf("building", plan));

function isInSolid({ x, y, z }: Vec3): boolean {
  const holds = ([middleX, middleY, , , , top]: Plan) =>
    Math.abs(x - middleX) < 20 && Math.abs(y - middleY) < 20 && z < top;
  return z < 0 || PLANS.some(holds);
}

function assertNear(actual: Vec3 | undefined, expected: Vec3, withinM = 0.01): void {
  const isNear = actual && vector(actual).distanceTo(expected) <= withinM;
  assert(isNear, `${JSON.stringify(actual)} is not ${JSON.stringify(expected)}`);
}

function at(mode: Mode, [x, y, z]: number[], headingDegrees = 0, pitchDegrees = 0): Viewpoint {
  return { position: { x, y, z }, headingDegrees, pitchDegrees, mode };
}

function enter(view: Viewpoint, objects: SceneObject[] = [GROUND, ...BUILDINGS]) {
  const surroundings = new Surroundings();
  hold(surroundings, objects);
  const traveller = new Traveller(surroundings);
  traveller.jumpTo(view);
  /** Runs frames until the eye rests, and returns where it was before and after each. */
  const settle = (): Vec3[] => {
    const path = [traveller.visitor.viewpoint.position];
    while (traveller.advance(STILL, FRAME_S, true)) {
      assert(path.push(traveller.visitor.viewpoint.position) < 3000, "the eye never rests");
    }
    return path;
  };
  return { surroundings, traveller, settle, view: () => traveller.visitor.viewpoint };
}

function assertSeenAt(view: Viewpoint, point: Vec3, spot: Spot): void {
  assertNear(vector(point).sub(view.position).normalize(), rayThrough(view, spot), 1e-6);
}

function seeded(seed: number): () => number {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

test("a ray picks the nearest surface that is drawn, of an object or a stand-in", () => {
  const eye = { x: 0, y: 0, z: 5 };
  const gate = objectOf("building", [10, -8, 0, 2, 2, 9], [10, 8, 0, 2, 2, 9]);
  const house = objectOf("building", [30, 0, 0, 10, 10, 9]);
  const diamond = standInOf([60, 40, 0, 4, 4, 9], [60, 0, 0, 10, 10, 9, 64]);
  const { surroundings } = enter(at("fly", [0, 0, 5]), [diamond, house, gate]);
  assert.equal(surroundings.pick(eye, EAST)?.object, house);
  assertNear(surroundings.pick(eye, EAST)?.point, { ...eye, x: 25 });
  surroundings.shown = IdSet.of([gate.id, diamond.id]);
  assertNear(surroundings.pick(eye, EAST)?.point, { ...eye, x: 60 - 5 * Math.SQRT2 });
  surroundings.drop([diamond]);
  assert.equal(surroundings.pick(eye, EAST), undefined);
});

test("a pick among 10,000 objects decodes only the one that it meets", () => {
  const read = new Set<number>();
  const objects = Array.from({ length: 10_000 }, (_, i) => {
    const { geometry, ...rest } = objectOf("building", [10 * (9999 - i), 0, 0, 4, 4, 9]);
    return {
      ...rest,
      get geometry() {
        read.add(i);
        return geometry;
      },
    };
  });
  const { surroundings } = enter(at("fly", [-9, 0, 5]), objects);
  read.clear();
  assert.equal(surroundings.pick({ x: -9, y: 0, z: 5 }, EAST)?.distanceM, 7);
  assert.deepEqual([...read], [9999]);
});

test("what is turned round, panned or zoomed on stays under the pointer", () => {
  const { traveller, settle, view } = enter(at("orbit", [25, -400, 400], 10, -45));
  const [spot, other] = [{ right: 0.3, up: -0.1 }, { right: -0.2, up: 0.2 }];
  const point = traveller.orbit.pivotAt(view(), spot);
  const distanceM = vector(point).distanceTo(view().position);
  traveller.turnRound(point, 70, -15);
  settle();
  assert.deepEqual([view().headingDegrees, view().pitchDegrees], [80, -60]);
  assertSeenAt(view(), point, spot);
  traveller.zoom(spot, Math.log(0.5));
  settle();
  assertSeenAt(view(), point, spot);
  assert(Math.abs(vector(point).distanceTo(view().position) / distanceM - 0.5) < 1e-6);
  traveller.pan(point, spot, other);
  settle();
  assertSeenAt(view(), point, other);
});

test("a flung view runs on for a quarter of a second's worth, and rests", () => {
  const { traveller, settle, view } = enter(at("orbit", [0, -400, 400], 0, -45));
  traveller.coast((seconds) => traveller.turnRound({ x: 0, y: 0, z: 0 }, 360 * seconds, 0));
  assert(settle().length * FRAME_S < 1.5);
  assertNear(view().position, { x: -400, y: 0, z: 400 }, 15);
});

test("no gesture takes an orbit into a building or under the ground", () => {
  const random = seeded(9);
  const signed = (most: number) => most * (2 * random() - 1);
  const spot = () => ({ right: signed(0.8), up: signed(0.6) });
  let lowFrames = 0;
  for (let round = 0; round < 12; round++) {
    const { traveller, settle, view } = enter(at("orbit", [25, 25, 30], signed(180), -30));
    for (let gesture = 0; gesture < 30; gesture++) {
      const from = spot();
      const pivot = traveller.orbit.pivotAt(view(), from);
      if (gesture % 3 === 0) traveller.turnRound(pivot, signed(40), signed(40) + 10);
      else if (gesture % 3 === 1) traveller.pan(pivot, from, spot());
      else traveller.zoom(from, signed(1) - 0.7);
      const path = settle();
      assert.equal(path.find(isInSolid), undefined);
      lowFrames += path.filter(({ z }) => z < 10).length;
    }
  }
  assert(lowFrames > 300, `only ${lowFrames} frames were below the roofs`);
});

test("the wheel leads from a street to the whole city, and back to a street", () => {
  const { traveller, settle, view } = enter(at("walk", [25, 0, 1.7], 90));
  const spin = (notches: number) => {
    for (let notch = 0; notch < Math.abs(notches); notch++) {
      traveller.zoom(MIDDLE, 0.35 * Math.sign(notches));
      traveller.advance(STILL, FRAME_S, true);
    }
    assert.equal(settle().find(isInSolid), undefined);
  };
  spin(9);
  spin(9);
  const { mode, position, pitchDegrees } = view();
  assert(mode === "orbit" && position.z > 1000 && pitchDegrees < -30, JSON.stringify(view()));
  for (let spins = 0; spins < 4 && view().mode === "orbit"; spins++) spin(-9);
  assert.equal(view().mode, "walk");
  assertNear(view().position, { ...view().position, z: 1.7 });
});

test("from 10 km over a roof, a walker is in the nearest street within 3 s", () => {
  const { traveller, settle, view } = enter(at("fly", [8, 0, 10_000]));
  traveller.setMode("walk");
  assert(settle().length * FRAME_S < 3);
  assertNear(view().position, { x: 25, y: 0, z: 1.7 }, 6);
  assert(!isInSolid(view().position) && Math.abs(view().position.z - 1.7) < 0.01);
  assert.equal(view().headingDegrees % 180, 0, "it does not face along the street");
});

test("a visit passes over a closed yard for the street beyond", () => {
  const sides: Plan[] = [-1, 1].flatMap((side): Plan[] => [
    [10 * side, 0, 0, 10, 30, 20],
    [0, 10 * side, 0, 10, 10, 20],
  ]);
  const objects = [GROUND, ...sides.map((plan) => objectOf("building", plan))];
  const { traveller, settle, view } = enter(at("walk", [500, 0, 1.7]), objects);
  traveller.visit({ x: 0, y: 0, z: 0 });
  settle();
  const { x, y } = view().position;
  assert(Math.max(Math.abs(x), Math.abs(y)) > 15 && Math.hypot(x, y) < 22, `at ${x}, ${y}`);
});

test("indoors, a visit ends in a room, and not in the space under it", () => {
  const walls = [-1, 1].flatMap((side): Plan[] => [
    [5 * side, 0, 10, 1, 12, 3],
    [0, 5 * side, 10, 12, 1, 3],
  ]);
  const room = objectOf("other", ...walls, [0, 0, 9, 30, 30, 1], [0, 0, 13, 12, 12, 1]);
  const { surroundings, traveller, settle, view } = enter(at("walk", [0, 0, 11.7]), [GROUND, room]);
  surroundings.indoors = true;
  traveller.visit({ x: 12, y: 0, z: 10 });
  settle();
  const { x, y } = view().position;
  assert(Math.max(Math.abs(x), Math.abs(y)) < 4.5, `at ${x}, ${y}`);
  assertNear(view().position, { x, y, z: 11.7 });
});

test("going to a wall is an eased glide, a jump, or as slow as a room's rules", () => {
  const go = (prepare: (traveller: Traveller) => void) => {
    const { traveller, settle, view } = enter(at("walk", [25, 25, 1.7]), [
      GROUND,
      objectOf("building", [25, 90, 0, 40, 10, 20]),
    ]);
    prepare(traveller);
    const hit = traveller.pick(MIDDLE);
    assert(hit);
    traveller.approach(hit);
    const path = settle();
    assertNear(view().position, { x: 25, y: 83, z: 1.7 });
    return path.slice(1).map((position, i) => levelDistance(position, path[i]) / FRAME_S);
  };
  const speeds = go(() => undefined);
  assert(speeds.length * FRAME_S < 1 && speeds[0] < Math.max(...speeds) / 5, speeds.join());
  assert.equal(go((traveller) => (traveller.prefersJumps = true)).length, 1);
  const ruled = go(({ visitor }) => (visitor.limits = { topSpeed: 7, climbSpeed: 2 }));
  assert(Math.max(...ruled) < 7.01 && ruled.length * FRAME_S < 9, `${Math.max(...ruled)} m/s`);
});

test("a framed box is wholly in the picture, and not behind its neighbours", () => {
  const { surroundings, traveller, settle, view } = enter(at("walk", [25, 25, 1.7]));
  const box = { min: { x: -20, y: -20, z: 0 }, max: { x: 20, y: 20, z: 10 } };
  traveller.frame(box, 0.5);
  settle();
  assert.equal(view().mode, "orbit");
  assert.equal(traveller.pick(MIDDLE)?.object, BUILDINGS[60]);
  const look = direction(view().headingDegrees, view().pitchDegrees);
  for (const corner of [box.min, box.max]) {
    assert(vector(corner).sub(view().position).angleTo(look) < 0.5);
  }
  assert(surroundings.cast(view().position, DOWN) && !isInSolid(view().position));
});

test("a visit to the middle of a building that is not held yet ends in a street", async (t) => {
  const server = await Server.start(t, generateCity(800));
  const whole = await connect(t, server);
  await visit(whole, HIGH_ABOVE);
  const city = enter(at("fly", [0, 0, 0]), [...whole.holdings.objects.values()]).surroundings;
  const topAt = (point: Vec3) => city.cast({ ...point, z: 1000 }, DOWN);
  const random = seeded(4);
  for (let visits = 0; visits < 5;) {
    const point = { x: 400 * random() - 200, y: 400 * random() - 200, z: 60 * random() - 20 };
    if (topAt(point)?.object.kind !== "building") continue;
    visits++;
    const { surroundings, traveller, view } = enter(at("walk", [0, 0, 0]), []);
    const client = await connect(t, server, { onAdded: (objects) => hold(surroundings, objects) });
    traveller.visit(point);
    while (traveller.advance(STILL, FRAME_S, true)) await visit(client, view().position);
    const top = topAt(view().position);
    assert(top && top.object.kind !== "building", JSON.stringify({ point, ...view() }));
    assertNear(view().position, { ...top.point, z: top.point.z + 1.7 });
    assert(levelDistance(view().position, point) < 60);
  }
});
