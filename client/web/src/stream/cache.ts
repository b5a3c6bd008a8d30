import type * as wire from "sightline-proto";

import { FIRST_STAND_IN, IdSet } from "./id-set";
import { approach } from "./shown";
import { TextureCache } from "./textures";
import type {
  Box,
  Cell,
  Kind,
  Members,
  Occluder,
  SceneObject,
  Texture,
  Texturing,
  Vec3,
} from "./types";

const KINDS: readonly Kind[] = ["other", "building", "ground"];
/** For each stand-in, in an Objects message. */
const WORDS_OF_MEMBERS = 3;
const FLOATS_OF_AN_OCCLUDER = 12;
/** A few bytes can name a billion ids. This is sixteen whole scenes of 4 million objects. */
const MOST_IDS_IN_A_SET = 2 ** 26;

/** What a client holds. */
export interface Holdings {
  /** Stand-ins too. */
  readonly objects: ReadonlyMap<number, SceneObject>;
  readonly standInCount: number;
  /**
   * What to draw from the latest eye: the held part of its cell's set. Where a stand-in comes or
   * goes, what was drawn there stays until all that replaces it is held.
   */
  readonly shown: IdSet;
  /** Each material's colour: sRGB, as 0xRRGGBBAA. */
  readonly colors: ReadonlyMap<number, number>;
  /** Those of the materials that have textures. Until one is held, its colour stands for it. */
  readonly texturings: ReadonlyMap<number, Texturing>;
  readonly textures: ReadonlyMap<number, Texture>;
  /** The cell that holds `position`, if the server has described it. */
  cellAt(position: Vec3): Cell | undefined;
  /** All that the server has described: the eye's, those near it, and some that it has left. */
  readonly cells: readonly Cell[];
  /** The share of that cell's set that is held, from 0 to 1. It is 1 once no more will come. */
  progressAt(position: Vec3): number | undefined;
}

function holds({ min, max }: Box, { x, y, z }: Vec3): boolean {
  return min.x <= x && x < max.x && min.y <= y && y < max.y && min.z <= z && z < max.z;
}

/** @internal Without what the wire's objects also carry. */
export function plainVec3({ x, y, z }: Vec3): Vec3 {
  return { x, y, z };
}

/** @internal @param owner Names what they are of, in an error. */
export function boundsOf(bounds: wire.Box | undefined, owner: string): Box {
  if (!bounds?.min || !bounds.max) throw new Error(`${owner} has no bounds`);
  return { min: plainVec3(bounds.min), max: plainVec3(bounds.max) };
}

function meritOf({ outdated, state }: Cell): number {
  if (outdated) return state === "complete" ? 2 : 0;
  return state === "loading" ? 1 : 3;
}

function membersOf(id: number, [first, count, finerCount]: readonly number[]): Members {
  if (count === 0 || first + count > FIRST_STAND_IN)
    throw new Error(`stand-in ${id} has no sound members`);
  return { first, end: first + count, finerCount };
}

/**
 * Mirrors the server's record of this client, message by message. Throws if one makes no sense.
 * @internal
 */
export class Cache implements Holdings {
  readonly objects = new Map<number, SceneObject>();
  readonly colors = new Map<number, number>();
  readonly textureCache = new TextureCache();
  readonly texturings = this.textureCache.texturings;
  readonly textures = this.textureCache.textures;
  private readonly numbered = new Map<number, Cell>();
  private revision = 0;
  private heldBytes = 0;
  /** Where `shown` is seen from. */
  eye: Vec3 | undefined;
  standInCount = 0;
  private shownThings: readonly SceneObject[] = [];
  private shownIds = IdSet.EMPTY;
  /** The set that was last approached, unless objects have come or gone since. */
  private approached: IdSet | undefined;

  /** @param budgetBytes The most encoded geometry that the server may leave it holding. */
  constructor(private readonly budgetBytes = Infinity) {}

  get shown(): IdSet {
    this.updateShown();
    return this.shownIds;
  }

  cellAt(position: Vec3): Cell | undefined {
    let best: Cell | undefined;
    for (const cell of this.numbered.values()) {
      if (holds(cell.bounds, position) && (!best || meritOf(cell) > meritOf(best))) best = cell;
    }
    return best;
  }

  get cells(): Cell[] {
    return [...this.numbered.values()];
  }

  progressAt(position: Vec3): number | undefined {
    const cell = this.cellAt(position);
    if (!cell) return undefined;
    if (cell.state !== "loading") return 1;
    if (cell.partial) return 0;
    let held = 0;
    for (const id of this.objects.keys()) held += Number(cell.objects.has(id));
    // The word that the cell is complete counts as one more.
    return held / (cell.objects.size + 1);
  }

  revise({ number, outdated }: wire.Revision): void {
    this.revision = number;
    for (const each of outdated) this.numbered.set(each, { ...this.cell(each), outdated: true });
    for (const [each, cell] of this.numbered) {
      if (!cell.outdated) this.numbered.set(each, { ...cell, revision: number });
    }
  }

  /** Starts a connection, and returns the objects that did not outlive the last one. */
  begin(resumed: boolean): SceneObject[] {
    this.numbered.clear();
    if (resumed) return [];
    this.revision = 0;
    const dropped = [...this.objects.values()];
    this.drop(dropped);
    this.colors.clear();
    return dropped;
  }

  addMaterials({ ids, colors }: wire.Materials): void {
    if (colors.length !== ids.length) throw new Error("a list of materials is cut short");
    ids.forEach((id, i) => this.colors.set(id, colors[i]));
  }

  addObjects({ ids, features, kinds, sizes, geometry, members }: wire.Objects): SceneObject[] {
    const standInCount = ids.filter((id) => id >= FIRST_STAND_IN).length;
    const isWhole =
      [features, kinds, sizes].every((column) => column.length === ids.length) &&
      members.length === WORDS_OF_MEMBERS * standInCount &&
      sizes.reduce((sum, size) => sum + size, 0) === geometry.length;
    if (!isWhole) throw new Error("a list of objects is cut short");
    this.heldBytes += geometry.length;
    if (this.heldBytes > this.budgetBytes) throw new Error("the server sent more than the budget");
    this.standInCount += standInCount;
    this.approached = undefined;
    let end = 0;
    let word = 0;
    return ids.map((id, i) => {
      if (this.objects.has(id)) throw new Error(`object ${id} was sent twice`);
      const words = id >= FIRST_STAND_IN && members.slice(word, (word += WORDS_OF_MEMBERS));
      end += sizes[i];
      const object: SceneObject = {
        id,
        feature: features[i] < 0 ? undefined : features[i],
        kind: KINDS.at(kinds[i]) ?? "other",
        members: words ? membersOf(id, words) : undefined,
        // A copy, so that one object does not keep its whole message alive.
        geometry: geometry.slice(end - sizes[i], end),
      };
      this.objects.set(id, object);
      return object;
    });
  }

  describeCell(message: wire.Cell): void {
    const known = this.numbered.get(message.number);
    // A rough set that came between two frames must still fill in for the finer one.
    if (known && known === this.eyeCell) this.updateShown();
    const start = known ?? (message.baseNumber === 0 ? undefined : this.cell(message.baseNumber));
    const objects = (start?.objects ?? IdSet.EMPTY)
      .without(IdSet.fromList(message.removed))
      .with(IdSet.fromList(message.added));
    if (objects.size > MOST_IDS_IN_A_SET) throw new Error(`cell ${message.number} is too large`);
    const { revision } = this;
    const { more: partial, errorAngle } = message;
    const bounds = known?.bounds ?? boundsOf(message.bounds, `cell ${message.number}`);
    const cell: Cell = {
      wantedBytes: known?.wantedBytes,
      bounds,
      objects,
      occluders: known?.occluders ?? [],
      partial,
      errorAngle,
      state: "loading",
      revision,
      outdated: false,
    };
    this.numbered.set(message.number, cell);
  }

  takeOccluders({ cell, corners }: wire.Occluders): void {
    const count = corners.length / FLOATS_OF_AN_OCCLUDER;
    if (!Number.isInteger(count)) throw new Error("a list of occluders is cut short");
    const occluders = Array.from({ length: count }, (_, i): Occluder => {
      const corner = (which: number): Vec3 => {
        const at = FLOATS_OF_AN_OCCLUDER * i + 3 * which;
        return { x: corners[at], y: corners[at + 1], z: corners[at + 2] };
      };
      return [corner(0), corner(1), corner(2), corner(3)];
    });
    this.numbered.set(cell, { ...this.cell(cell), occluders });
  }

  setCellState(number: number, state: Cell["state"]): void {
    this.numbered.set(number, { ...this.cell(number), state });
  }

  takeOverBudget({ number, neededBytes, coarsened }: wire.OverBudget): void {
    if (coarsened) this.numbered.set(number, { ...this.cell(number), wantedBytes: neededBytes });
    else this.setCellState(number, "over-budget");
  }

  /** Returns the objects that were dropped. */
  forget(message: wire.Forget): SceneObject[] {
    for (const number of message.cells) this.numbered.delete(number);
    const dropped: SceneObject[] = [];
    for (const id of IdSet.fromList(message.objects)) {
      const object = this.objects.get(id);
      if (!object) throw new Error(`object ${id} was evicted but never sent`);
      dropped.push(object);
    }
    this.drop(dropped);
    return dropped;
  }

  private get eyeCell(): Cell | undefined {
    return this.eye && this.cellAt(this.eye);
  }

  private drop(objects: readonly SceneObject[]): void {
    for (const { id, geometry, members } of objects) {
      this.objects.delete(id);
      this.heldBytes -= geometry.length;
      if (members) this.standInCount--;
    }
    this.approached = undefined;
    if (objects.some(({ id }) => this.shownIds.has(id))) {
      this.show(this.shownThings.filter(({ id }) => this.objects.has(id)));
    }
  }

  private updateShown(): void {
    const cell = this.eyeCell;
    if (!cell || cell.partial || cell.objects === this.approached) return;
    this.approached = cell.objects;
    const next = approach(this.shownThings, cell.objects, this.objects);
    const last = this.shownThings;
    if (next.length !== last.length || next.some((thing, i) => thing !== last[i])) this.show(next);
  }

  private show(things: readonly SceneObject[]): void {
    this.shownThings = things;
    this.shownIds = IdSet.of(things.map(({ id }) => id));
  }

  private cell(number: number): Cell {
    const cell = this.numbered.get(number);
    if (!cell) throw new Error(`cell ${number} was never described`);
    return cell;
  }
}
