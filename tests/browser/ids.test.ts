import assert from "node:assert/strict";
import { test } from "node:test";

import { IdSet, toIdLists } from "../../client/web/src/stream/id-set";

/** Few enough to try every pair of subsets. */
const IDS = [0, 1, 2, 3, 4, 5];
const SUBSETS = Array.from({ length: 2 ** IDS.length }, (_, bits) =>
  IDS.filter((id) => bits & (1 << id)),
);

function setOf(ids: number[]): IdSet {
  return IdSet.fromList([...toIdLists(ids, IDS.length)].flat());
}

test("an id list reads and writes as in the protocol's example", () => {
  assert.deepEqual([...IdSet.fromList([3, 2, 5, 1])], [3, 4, 10]);
  assert.deepEqual([...toIdLists([10, 3, 4], 2)], [[3, 2, 5, 1]]);
  assert.throws(() => IdSet.fromList([3, 2, 5]), /half a pair/);
});

test("runs that touch or are empty are read too", () => {
  const set = IdSet.EMPTY.with(IdSet.fromList([1, 1, 0, 1, 2, 0, 1, 1]));
  assert.deepEqual([...set], [1, 2, 6]);
});

test("a long id list is cut into lists that each count from zero", () => {
  const lists = [...toIdLists([1, 3, 4, 20, 21, 100], 2)];
  assert.deepEqual(lists[0], [1, 1, 1, 2]);
  assert.deepEqual(lists.slice(1), [[20, 2, 78, 1]]);
});

test("unions, differences and look-ups agree with plain arrays", () => {
  for (const a of SUBSETS) {
    assert.deepEqual(
      [...IDS, IDS.length].filter((id) => setOf(a).has(id)),
      a,
    );
    for (const b of SUBSETS) {
      const union = IDS.filter((id) => a.includes(id) || b.includes(id));
      const difference = a.filter((id) => !b.includes(id));
      assert.deepEqual([...setOf(a).with(setOf(b))], union);
      assert.deepEqual([...setOf(a).without(setOf(b))], difference);
    }
  }
});
