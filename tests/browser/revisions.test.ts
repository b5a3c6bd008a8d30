import assert from "node:assert/strict";
import { test } from "node:test";

import { Cache } from "../../client/web/src/stream/cache";

type Message<Method extends "describeCell" | "revise"> = Parameters<Cache[Method]>[0];

const bounds = { min: { x: 0, y: 0, z: 0 }, max: { x: 16, y: 16, z: 3 } };
const eye = { x: 8, y: 8, z: 1.7 };

function describe(cache: Cache, number: number, baseNumber: number, added: number[]): void {
  const message = { number, baseNumber, bounds, added, removed: [] };
  cache.describeCell(message as unknown as Message<"describeCell">);
}

function revise(cache: Cache, number: number, outdated: number[]): void {
  cache.revise({ number, outdated } as Message<"revise">);
}

function shown(cache: Cache): unknown[] {
  const cell = cache.cellAt(eye);
  assert(cell);
  return [cell.state, cell.revision, [...cell.objects]];
}

test("an outdated cell is drawn until its successor is whole", () => {
  const cache = new Cache();
  describe(cache, 1, 0, [0, 2]);
  cache.setCellState(1, "complete");
  revise(cache, 1, []);
  assert.deepEqual(shown(cache), ["complete", 1, [0, 1]]);
  revise(cache, 2, [1]);
  describe(cache, 2, 1, [9, 1]);
  assert.deepEqual(shown(cache), ["complete", 1, [0, 1]]);
  cache.setCellState(2, "complete");
  assert.deepEqual(shown(cache), ["complete", 2, [0, 1, 9]]);
});
