// Small scenes for tests of the picture. Each is symmetric, so the import does not move it.
import type { Vec3 } from "../../../client/web/src/stream";
import { Obj } from "./yard";

const HUES = { red: "1 0 0", green: "0 1 0", blue: "0 0 1", black: "0 0 0", grey: "0.6 0.6 0.6" };
const MATERIALS = Object.entries(HUES)
  .map(([hue, rgb]) => `newmtl ${hue}\nKd ${rgb}\nnewmtl ${hue}-glass\nKd ${rgb}\nd 0.5\n`)
  .join("");

/** Where the middles of three stacks of sheets are, along X. All are at z = 0. */
export const STACK_X = { panes: 0, box: -1.6, boards: 1.6 };
/** Eyes this far south and north of the origin see the stacks against black walls. */
export const STACK_EYE_M = 6;

/**
 * From the south, the panes and the opaque boards are red, blue and green. The red ones are so
 * tall that their middles are the farthest from either eye, so that sorting by distance goes wrong.
 * The box is one object, with a red south face and a green north one.
 */
export function importStacks(): string {
  const obj = new Obj();
  const across = (x: number) => [x - 0.6, x + 0.6] as const;
  for (const [x, kind] of [[STACK_X.panes, "-glass"] as const, [STACK_X.boards, ""] as const]) {
    obj.object(`south${kind}`, `red${kind}`).wall(across(x), [-0.3, -0.3], [-1, 9]);
    obj.object(`middle${kind}`, `blue${kind}`).wall(across(x), [0, 0], [-1, 1]);
    obj.object(`north${kind}`, `green${kind}`).wall(across(x), [0.3, 0.3], [-3, 1]);
  }
  const [west, east] = across(STACK_X.box);
  obj.object("box", "red-glass").wall([west, east], [-0.3, -0.3], [-1, 1]);
  obj.material("green-glass").wall([east, west], [0.3, 0.3], [-1, 1]);
  for (const y of [-8, 8]) obj.object(`wall${y}`, "black").wall([-9, 9], [y, y], [-9, 9]);
  return obj.import("stacks", MATERIALS);
}

const ROOM_COUNT = 8;
const ROOM_M = 6;
const CEILING_M = 3;

/** An eye in each of the rooms, from south to north. */
export const ROOM_EYES: readonly Vec3[] = Array.from({ length: ROOM_COUNT }, (_, room) => ({
  x: 0.5,
  y: (room + 0.1 - ROOM_COUNT / 2) * ROOM_M,
  z: 1.7,
}));

/** A row of rooms with a crate in each, and doorways on alternate sides. */
export function importRooms(): string {
  const obj = new Obj();
  for (let room = 0; room < ROOM_COUNT; room++) {
    const south = (room - ROOM_COUNT / 2) * ROOM_M;
    const north = south + ROOM_M;
    obj.object(`room${room}`, "grey");
    obj.floor([-4, 4], [south, north], 0).floor([4, -4], [south, north], CEILING_M);
    for (const x of [-4, 4]) obj.wall([x, x], [south, north], [0, CEILING_M]);
    if (room === 0) obj.wall([-4, 4], [south, south], [0, CEILING_M]);
    const doorM = room === ROOM_COUNT - 1 ? 0 : 1.5;
    obj.wall(room % 2 ? [doorM - 4, 4] : [-4, 4 - doorM], [north, north], [0, CEILING_M]);
    obj.object(`crate${room}`, room % 2 ? "red" : "blue");
    obj.block([2.5, 3.5], [south + 2, south + 3], 1);
  }
  return obj.import("rooms", MATERIALS);
}
