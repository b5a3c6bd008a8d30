// What a client draws as cuts of a random forest of stand-ins come, in a random order.
import assert from "node:assert/strict";
import { test } from "node:test";

import { create } from "@bufbuild/protobuf";
import * as wire from "sightline-proto";

import { Cache } from "../../client/web/src/stream/cache";
import { FIRST_STAND_IN, toIdLists } from "../../client/web/src/stream/id-set";

/** Each has a bit in a mask. */
const OBJECTS = 30;
const DEEPEST = 4;
const SEEDS = Number(process.env.SIGHTLINE_SEEDS ?? 400);

interface Thing {
  readonly id: number;
  readonly first: number;
  readonly count: number;
  finerCount: number;
}

function maskOf(things: readonly Thing[]): number {
  return things.reduce((mask, { first, count }) => mask | ((2 ** count - 1) << first), 0);
}

function idsOf(things: readonly Thing[]): number[] {
  return things.map(({ id }) => id).sort((a, b) => a - b);
}

function objectsMessage({ id, first, count, finerCount }: Thing): wire.Objects {
  const members = id >= FIRST_STAND_IN ? [first, count, finerCount] : [];
  const columns = { ids: [id], features: [-1], kinds: [1], sizes: [2], members };
  return create(wire.ObjectsSchema, { ...columns, geometry: new Uint8Array(2) });
}

/** Cell `number` lies from x = number - 1 to x = number. */
function cellMessage(number: number, from: Thing[], to: Thing[], more = false): wire.Cell {
  const [[removed = []], [added = []]] = [from, to].map((set) => toIdLists(idsOf(set), Infinity));
  const bounds = { min: { x: number - 1, y: 0, z: 0 }, max: { x: number, y: 1, z: 1 } };
  return create(wire.CellSchema, { number, bounds, removed, added, more });
}

class Trial {
  private readonly cache = new Cache();
  /** Stand-ins depth first, and then the objects. */
  private readonly things: Thing[] = [];
  private cell = 0;
  private set: Thing[] = [];
  /** The objects that have been covered, and that every cut since has covered. */
  private owed = 0;

  constructor(private state: number) {
    this.grow(0, OBJECTS, 1);
    for (let id = 0; id < OBJECTS; id++)
      this.things.push({ id, first: id, count: 1, finerCount: 0 });
    this.enterNextCell();
  }

  followCut(): void {
    if (this.below(3) === 0) this.enterNextCell();
    if (this.below(3) === 0) {
      this.describe(true);
      this.look();
    }
    this.describe(false);
    this.owed &= maskOf(this.set);
    const sendsAll = this.below(2) === 0;
    const lacking = this.set.filter(({ id }) => !this.cache.objects.has(id));
    while (lacking.length > 0 && (sendsAll || this.below(4) > 0)) {
      this.cache.addObjects(objectsMessage(lacking.splice(this.below(lacking.length), 1)[0]));
      if (this.below(3) === 0) this.owed |= maskOf(this.look()) & maskOf(this.set);
    }
    if (!sendsAll) return;
    this.owed = maskOf(this.set);
    if (this.below(2) === 0) assert.deepEqual(idsOf(this.look()), idsOf(this.set));
  }

  private below(count: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * count);
  }

  private grow(first: number, end: number, depth: number): void {
    while (first < end) {
      const place = this.things.length;
      const count = 1 + this.below(end - first);
      this.things.push({ id: FIRST_STAND_IN + place, first, count, finerCount: 0 });
      if (depth < DEEPEST && this.below(4) > 0) this.grow(first, first + count, depth + 1);
      this.things[place].finerCount = this.things.length - place - 1;
      first += count;
    }
  }

  private enterNextCell(): void {
    this.look();
    this.cache.eye = { x: this.cell++, y: 0, z: 0 };
    this.set = [];
  }

  /** Sends a random cut. Some places are left out, as hidden ones are. */
  private describe(more: boolean): void {
    const cut: Thing[] = [];
    let decided = 0;
    for (const thing of this.things) {
      if (decided & maskOf([thing]) || (thing.id >= FIRST_STAND_IN && this.below(3) > 0)) continue;
      decided |= maskOf([thing]);
      if (this.below(8) > 0) cut.push(thing);
    }
    this.cache.describeCell(cellMessage(this.cell, this.set, cut, more));
    this.set = cut;
  }

  private look(): Thing[] {
    const drawn = this.things.filter(({ id }) => this.cache.shown.has(id));
    let covered = 0;
    for (const thing of drawn) {
      assert(this.cache.objects.has(thing.id));
      assert.equal(covered & maskOf([thing]), 0, "a place is drawn twice");
      covered |= maskOf([thing]);
    }
    assert.equal(this.owed & ~covered, 0, "a hole has opened");
    return drawn;
  }
}

test("no place is doubled or emptied, and a held set is drawn as it is", () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const trial = new Trial(Math.imul(seed, 0x9e3779b1));
    for (let round = 0; round < 6; round++) trial.followCut();
  }
});

const standIn: Thing = { id: FIRST_STAND_IN, first: 0, count: 2, finerCount: 0 };
const object: Thing = { id: 5, first: 5, count: 1, finerCount: 0 };

test("what is forgotten is no longer drawn, and gives its room in the budget back", () => {
  const cache = new Cache(3);
  cache.eye = { x: 0, y: 0, z: 0 };
  cache.describeCell(cellMessage(1, [], [standIn]));
  cache.addObjects(objectsMessage(standIn));
  assert.deepEqual([...cache.shown], [standIn.id]);
  cache.forget(create(wire.ForgetSchema, { cells: [1], objects: [standIn.id, 1] }));
  assert.deepEqual([cache.shown.size, cache.standInCount], [0, 0]);
  cache.addObjects(objectsMessage(object));
  assert.throws(() => cache.addObjects(objectsMessage(standIn)), /more than the budget/);
});

test("a stand-in that comes twice, or without members, is refused", () => {
  const cache = new Cache();
  assert.throws(() => cache.addObjects({ ...objectsMessage(standIn), members: [] }), /cut short/);
  assert.throws(() => cache.addObjects(objectsMessage({ ...standIn, count: 0 })), /members/);
  cache.addObjects(objectsMessage(standIn));
  assert.throws(() => cache.addObjects(objectsMessage(standIn)), /twice/);
});
