// What a client draws while a set arrives, so that no place is empty or drawn twice. docs/detail.md
// gives the rule. Things overlap exactly when their runs of members do, an object being a run of
// one. The members of a stand-in that has not come are unknown, so its place is told by its id.
import { FIRST_STAND_IN } from "./id-set";
import type { SceneObject } from "./types";

interface Run {
  readonly first: number;
  readonly end: number;
}

function runOf({ id, members }: SceneObject): Run {
  return members ?? { first: id, end: id + 1 };
}

/** The first item that passes `test`, which no earlier one does and every later one does. */
function firstPassing<Item>(items: readonly Item[], test: (item: Item) => boolean) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return items.at(low);
}

function hasAny(ascendingIds: readonly number[], { first, end }: Run): boolean {
  return (firstPassing(ascendingIds, (id) => id >= first) ?? Infinity) < end;
}

/** Makes a test for whether something overlaps any of `things`, which do not overlap each other. */
function overlapTest(things: readonly SceneObject[]): (thing: SceneObject) => boolean {
  const runs = things.map(runOf).sort((a, b) => a.first - b.first);
  return (thing) => {
    const { first, end } = runOf(thing);
    return (firstPassing(runs, (run) => run.end > first)?.first ?? Infinity) < end;
  };
}

/**
 * Returns what to draw next: as near to the whole set `set` as what is held allows.
 * @param shown What was drawn last, all of it still held.
 */
export function approach(
  shown: readonly SceneObject[],
  set: Iterable<number>,
  held: ReadonlyMap<number, SceneObject>,
): SceneObject[] {
  const arrived: SceneObject[] = [];
  const missing: number[] = [];
  for (const id of set) {
    const thing = held.get(id);
    if (thing) arrived.push(thing);
    else missing.push(id);
  }
  if (missing.length === 0) return arrived;
  const awaitingFiner = shown.filter(
    ({ id, members }) =>
      members &&
      (hasAny(missing, members) ||
        hasAny(missing, { first: id + 1, end: id + 1 + members.finerCount })),
  );
  const isHeldBack = overlapTest(awaitingFiner);
  const next = awaitingFiner.concat(arrived.filter((thing) => !isHeldBack(thing)));
  if (missing[missing.length - 1] < FIRST_STAND_IN) return next;
  // Any free place may be that of the stand-in that has not come.
  const isTaken = overlapTest(next);
  return next.concat(shown.filter((thing) => !isTaken(thing)));
}
