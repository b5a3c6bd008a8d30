/** @internal Ids from here up name stand-ins. */
export const FIRST_STAND_IN = 0x40000000;

/**
 * A set of ids that never changes. Neighbouring objects have close ids, so it is kept as runs: a
 * cell that sees a whole city costs a few numbers.
 */
export class IdSet implements Iterable<number> {
  /** @internal */
  static readonly EMPTY = new IdSet([]);

  /** @param edges Ascending: the first id of each run, then the one after its last. */
  private constructor(private readonly edges: readonly number[]) {}

  /** @internal Reads the protocol's id list: pairs of how many ids to skip and how many to take. */
  static fromList(list: readonly number[]): IdSet {
    if (list.length % 2 !== 0) throw new Error("an id list ends in half a pair");
    let id = 0;
    return new IdSet(list.map((step) => (id += step)));
  }

  /** @internal The ids may come in any order. */
  static of(ids: Iterable<number>): IdSet {
    const [list = []] = toIdLists(new Set(ids), Infinity);
    return IdSet.fromList(list);
  }

  /** How many ids it has. */
  get size(): number {
    return this.edges.reduce((sum, edge, i) => sum + (i % 2 === 0 ? -edge : edge), 0);
  }

  has(id: number): boolean {
    let low = 0;
    let high = this.edges.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.edges[middle] <= id) low = middle + 1;
      else high = middle;
    }
    return low % 2 === 1;
  }

  /** @internal */
  with(added: IdSet): IdSet {
    return this.merge(added, true);
  }

  /** @internal */
  without(removed: IdSet): IdSet {
    return this.merge(removed, false);
  }

  *[Symbol.iterator](): Iterator<number> {
    for (let i = 0; i < this.edges.length; i += 2) {
      for (let id = this.edges[i]; id < this.edges[i + 1]; id++) yield id;
    }
  }

  /** Sweeps both sets. An id lies in one when an odd number of its edges have been passed. */
  private merge(other: IdSet, keepOthers: boolean): IdSet {
    const [ours, theirs] = [this.edges, other.edges];
    const edges: number[] = [];
    for (let i = 0, j = 0; i < ours.length || j < theirs.length;) {
      const id = Math.min(ours.at(i) ?? Infinity, theirs.at(j) ?? Infinity);
      while (ours[i] === id) i++;
      while (theirs[j] === id) j++;
      const inside = j % 2 === 1 ? keepOthers : i % 2 === 1;
      if (inside !== (edges.length % 2 === 1)) edges.push(id);
    }
    return new IdSet(edges);
  }
}

/**
 * Writes distinct ids as id lists of at most `mostPairs` pairs. Each list counts from id 0.
 * @internal
 */
export function* toIdLists(ids: Iterable<number>, mostPairs: number): Generator<number[]> {
  let list: number[] = [];
  let next = 0;
  for (const id of Uint32Array.from(ids).sort()) {
    if (list.length > 0 && id === next) {
      list[list.length - 1]++;
    } else if (list.length < 2 * mostPairs) {
      list.push(id - next, 1);
    } else {
      yield list;
      list = [id, 1];
    }
    next = id + 1;
  }
  if (list.length > 0) yield list;
}
