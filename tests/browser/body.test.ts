import assert from "node:assert/strict";
import { test } from "node:test";

import { Body } from "../../client/web/src/move/body";
import { Surroundings } from "../../client/web/src/move/surroundings";
import { Visitor } from "../../client/web/src/move/visitor";
import { hold, standInOf } from "./support/blocks";
import { connect, HIGH_ABOVE, visit } from "./support/client";
import { Server } from "./support/sightline";
import {
  importYard,
  LINTEL_Y,
  OVERHANG_Y,
  SHEET_Y,
  STAIRS_Y,
  TERRACE_Z,
  WALL_Y,
  WING_X,
} from "./support/yard";

type Triple = [number, number, number];

const EYE_M = 1.7;
const RADIUS_M = 0.3;
const HEAD_M = 1.55;

function assertAt({ eye }: Body, expected: Triple): void {
  const isThere = expected.every((value, axis) => Math.abs(eye.getComponent(axis) - value) < 0.01);
  assert(isThere, `the eye is at ${eye.toArray().join()}, not ${expected.join()}`);
}

test("a body in the yard", async (t) => {
  const client = await connect(t, await Server.start(t, importYard("yard")));
  await visit(client, HIGH_ABOVE);
  const surroundings = new Surroundings();
  hold(surroundings, client.holdings.objects.values());

  /** Makes the whole move in one frame, and then stands for ten seconds. */
  function travel(from: Triple, [x, y, z]: Triple, flying = false): Body {
    const body = new Body(surroundings);
    body.eye.set(...from);
    body.flying = flying;
    body.move({ x, y, z });
    for (let frame = 0; frame < 100; frame++) body.settle(0.1);
    return body;
  }

  await t.test("slides along a wall that it meets at an angle", () => {
    assertAt(travel([0, 5, EYE_M], [8, 20, 0]), [8, WALL_Y - RADIUS_M, EYE_M]);
  });

  await t.test("slides along an overhang that its head meets", () => {
    // The slope is 1 in 2, so a ball touches it when its centre is this far below it.
    const belowM = RADIUS_M * Math.hypot(1, 0.5);
    const stopY = OVERHANG_Y + 2 * (2 - HEAD_M - belowM);
    assertAt(travel([-90, -5, EYE_M], [15, 15, 0]), [-75, stopY, EYE_M]);
  });

  await t.test("passes through a low door", () => {
    assertAt(travel([95, LINTEL_Y - 2, EYE_M], [0, 4, 0]), [95, LINTEL_Y + 2, EYE_M]);
  });

  await t.test("comes to rest in a corner", () => {
    assertAt(travel([0, 5, EYE_M], [30, 20, 0]), [WING_X - RADIUS_M, WALL_Y - RADIUS_M, EYE_M]);
  });

  await t.test("is stopped by a wall of no thickness, from either side and at any speed", () => {
    assertAt(travel([70, -20, EYE_M], [0, 100, 0]), [70, SHEET_Y - RADIUS_M, EYE_M]);
    assertAt(travel([70, 20, 3], [0, -100, 0], true), [70, SHEET_Y + RADIUS_M, 3]);
  });

  await t.test("climbs stairs, and drops off the terrace beyond", () => {
    assertAt(travel([-40, STAIRS_Y - 2, EYE_M], [0, 7, 0]), [-40, 5, TERRACE_Z + EYE_M]);
    assertAt(travel([-40, STAIRS_Y - 2, EYE_M], [0, 17, 0]), [-40, 15, EYE_M]);
  });

  await t.test("does not climb the terrace's side, which is higher than a step", () => {
    assertAt(travel([-45, 5, EYE_M], [5, 0, 0]), [-42 - RADIUS_M, 5, EYE_M]);
  });

  await t.test("lands on the roof that is under it, unless it is flying", () => {
    assertAt(travel([0, 15, 300], [0, 0, 0]), [0, 15, 6 + EYE_M]);
    assertAt(travel([0, 15, 300], [0, 0, 0], true), [0, 15, 300]);
  });

  await t.test("cannot fly into the ground", () => {
    assertAt(travel([0, -20, 10], [0, 0, -30], true), [0, -20, RADIUS_M]);
  });

  await t.test("keeps its height beyond the edge of the ground", () => {
    assertAt(travel([110, -20, EYE_M], [30, 0, 0]), [140, -20, EYE_M]);
  });

  await t.test("can walk out of a wall that it was put against", () => {
    assertAt(travel([0, WALL_Y - 0.05, EYE_M], [0, -2, 0]), [0, WALL_Y - 2.05, EYE_M]);
  });

  await t.test("is not stopped by an object that was evicted", () => {
    surroundings.drop([...client.holdings.objects.values()]);
    assertAt(travel([0, 5, EYE_M], [0, 7, 0]), [0, 12, EYE_M]);
  });
});

test("a stand-in is no wall, and a walker falls only as far as its top", () => {
  const surroundings = new Surroundings();
  hold(surroundings, [standInOf([0, 0, 0, 40, 40, 30])]);
  const body = new Body(surroundings);
  body.eye.set(-50, 0, 10);
  body.move({ x: 100, y: 0, z: 0 });
  assertAt(body, [50, 0, 10]);
  body.eye.set(0, 0, 5000);
  for (let frame = 0; frame < 100; frame++) body.settle(0.1);
  assertAt(body, [0, 0, 30]);
});

test("a flier is faster the higher it is", () => {
  const speeds = [20, 1000, 10_000].map((z) => {
    const visitor = new Visitor(new Surroundings());
    visitor.jumpTo({
      position: { x: 0, y: 0, z },
      headingDegrees: 0,
      pitchDegrees: 0,
      mode: "fly",
    });
    visitor.advance({ forward: 1, right: 0, up: 0, turn: 0, fast: false }, 0.1, true);
    return Math.round(visitor.eye.velocity.y);
  });
  assert.deepEqual(speeds, [20, 300, 3000]);
});
