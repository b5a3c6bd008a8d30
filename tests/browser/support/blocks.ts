// Makes surroundings out of upright boxes, with no server.
import { Box3 } from "three";

import type { Surroundings } from "../../../client/web/src/move/surroundings";
import { decodeMesh, type Kind, type SceneObject } from "../../../client/web/src/stream";
import { FIRST_STAND_IN } from "../../../client/web/src/stream/id-set";

/** Its base's middle and three sizes, in whole metres, and any turn, in 256ths of a half turn. */
export type Plan = readonly [number, number, number, number, number, number, number?];

let lastId = 0;

function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

/** The blocks encoding of docs/formats.md, with steps of a metre and one material. */
function encode(plans: readonly Plan[]): Uint8Array {
  const zigzag = (value: number) => (value < 0 ? -2 * value - 1 : 2 * value);
  const blocks = plans.flatMap(([x, y, z, long, wide, high, turn], i) => {
    const offset = [x, y, z].map((value, axis) => value - (i > 0 ? (plans[i - 1][axis] ?? 0) : 0));
    return [0, turn ?? 0, ...offset.map(zigzag), long, wide, high];
  });
  return Uint8Array.from([3, 0, 0, 0, 0, 1, 1, 0, 0, plans.length, ...blocks].flatMap(varint));
}

export function objectOf(kind: Kind, ...plans: Plan[]): SceneObject {
  return { id: ++lastId, feature: undefined, kind, geometry: encode(plans) };
}

export function standInOf(...plans: Plan[]): SceneObject {
  const object = objectOf("building", ...plans);
  const members = { first: 0, end: 1, finerCount: 0 };
  return { ...object, id: FIRST_STAND_IN + object.id, members };
}

export function hold(surroundings: Surroundings, objects: Iterable<SceneObject>): void {
  for (const object of objects) {
    surroundings.add(object, new Box3().setFromArray(decodeMesh(object.geometry).vertices));
  }
}
