// The viewer's model and sorting, in Node. The test decides when the decoder answers.
import assert from "node:assert/strict";
import { test } from "node:test";

import { Material, type Mesh } from "three";

import { backToFront } from "../../client/web/src/draw/back-to-front";
import { type Job, type Outcome, runJob } from "../../client/web/src/draw/decode/job";
import { RECORD_WORDS } from "../../client/web/src/draw/decode/shape";
import { DrawList } from "../../client/web/src/draw/draw-list";
import { Model } from "../../client/web/src/draw/model";
import type { Thing } from "../../client/web/src/draw/store";
import type { Surfaces } from "../../client/web/src/draw/surfaces";
import { decodeMesh, type SceneObject } from "../../client/web/src/stream";
import { Cache } from "../../client/web/src/stream/cache";
import { IdSet } from "../../client/web/src/stream/id-set";

const jobs: Job[] = [];
let answer: (event: { data: Outcome }) => void;

class HeldWorker {
  addEventListener(type: string, listener: typeof answer): void {
    if (type === "message") answer = listener;
  }

  postMessage(job: Job): void {
    jobs.push(job);
  }
}
Object.assign(globalThis, { Worker: HeldWorker });

function decodeNext(): void {
  const job = jobs.shift();
  assert(job, "nothing is waiting to be decoded");
  answer({ data: runJob(job) });
}

/** 127 copies of one triangle, at x = id modulo 64. */
function objectAt(id: number): SceneObject {
  const first = [0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0];
  const copies = Array.from({ length: 126 }, () => [3, 2, 1]).flat();
  const geometry = Uint8Array.from([1, 0, 2 * (id % 64), 0, 0, 1, 0, 127, ...first, ...copies]);
  return { id, feature: id, kind: "building", geometry };
}

function setUp(mostTableRows = 4096) {
  const cache = new Cache();
  const decoded: number[] = [];
  const model = new Model(cache, mostTableRows, {
    decoded: ({ id }) => decoded.push(id),
    requestFrame: () => undefined,
  });
  const add = (...ids: number[]) => {
    const objects = ids.map(objectAt);
    for (const object of objects) cache.objects.set(object.id, object);
    model.add(objects);
  };
  const drop = (...ids: number[]) => {
    model.drop(ids.flatMap((id) => cache.objects.get(id) ?? []));
    for (const id of ids) cache.objects.delete(id);
  };
  const show = (...ids: number[]) => {
    model.select(IdSet.of(ids));
    return model.shown.map(({ object }) => object.id);
  };
  return { model, decoded, add, drop, show };
}

function assertIntact({ store }: Model, { object, shape, firstWord }: Thing): void {
  const floats = new Float32Array(store.table.words.buffer, 4 * firstWord, shape.wordCount);
  const { vertices } = decodeMesh(object.geometry);
  assert.deepEqual([...floats.slice(-RECORD_WORDS.triangles).slice(0, 3)], vertices.slice(0, 3));
}

test("what was drawn stays, though dropped, until all that replaces it is decoded", () => {
  const { model, add, drop, show } = setUp();
  add(1, 2);
  decodeNext();
  assert.deepEqual(show(1, 2), [1, 2]);
  add(3);
  add(4);
  drop(2);
  assert.deepEqual(show(1, 3, 4), [1, 2]);
  decodeNext();
  assert.deepEqual(show(1, 3, 4), [1, 2]);
  assert(!model.isCurrent);
  decodeNext();
  assert.deepEqual(show(1, 3, 4), [1, 3, 4]);
  assert(model.isCurrent);
});

test("a decoder that is always behind still moves the picture on", () => {
  const { decoded, add, drop, show } = setUp();
  add(1);
  assert.deepEqual(show(1), []);
  add(2);
  drop(1);
  decodeNext();
  assert.deepEqual(show(2), [1]);
  decodeNext();
  assert.deepEqual(show(2), [2]);
  assert.deepEqual(decoded, [2]);
});

test("the store takes back the room of dropped objects, but not while they are drawn", () => {
  const { model, add, drop, show } = setUp();
  add(61, 62, 63);
  decodeNext();
  show(62, 63);
  drop(61, 62);
  const { table } = model.store;
  for (let turn = 0; turn < 1000; turn++) {
    add(turn % 60);
    decodeNext();
    drop(turn % 60);
  }
  assert.notEqual(model.store.table, table);
  assert.equal(model.store.table.words.length, table.words.length);
  assert.equal(model.shown.length, 2);
  for (const thing of model.shown) assertIntact(model, thing);
});

test("what is held but not drawn makes room, and is decoded again when it is wanted", () => {
  const { model, add, show } = setUp(32);
  for (let id = 0; id < 1000; id++) {
    add(id);
    decodeNext();
    assert.deepEqual(show(id), [id]);
  }
  assert.equal(model.failure, undefined);
  assert.deepEqual(show(1, 2, 999), [999]);
  decodeNext();
  assert.deepEqual(show(1, 2, 999), [1, 2, 999]);
  for (const thing of model.shown) assertIntact(model, thing);
});

test("a view that the graphics card cannot hold gets a message", () => {
  const { model, add } = setUp(1);
  add(...Array.from({ length: 240 }, (_, id) => id));
  decodeNext();
  assert.match(model.failure ?? "", /cannot hold this view/);
});

test("no call has more vertices than Firefox will draw", () => {
  const list = new DrawList({ tables: { entries: {} }, entryTriangles: {} } as Surfaces);
  const part = { first: 0, count: 256 * 50_000, isGlass: false, texturing: undefined };
  const thing = { firstWord: 0 } as Thing;
  list.fill([{ thing, part, material: new Material(), style: 0, color: 0 }]);
  let end = 0;
  for (const { geometry } of list.group.children as Mesh[]) {
    assert(geometry.drawRange.start === end && geometry.drawRange.count <= 30e6);
    end += geometry.drawRange.count;
  }
  assert.equal(end, 3 * part.count);
});

test("things that an order lacks go among the others by distance", () => {
  const things = [10, 20, 30, 40, 50].map((id) => {
    const point = { x: id, y: 0, z: 0 };
    return { object: { id }, shape: { bounds: { min: point, max: point } } };
  });
  const sorted = (...layers: number[][]) =>
    backToFront(things, layers, { x: 0, y: 0, z: 0 }).map(({ object }) => object.id);
  assert.deepEqual(sorted(), [50, 40, 30, 20, 10]);
  assert.deepEqual(sorted([20], [99], [10], [40]), [50, 40, 30, 10, 20]);
  assert.deepEqual(sorted([40, 50], [20, 30]), [30, 20, 50, 40, 10]);
});
