import type * as wire from "sightline-proto";

import { IdSet } from "./id-set";
import { TextureCache } from "./textures";
import type { Box, Cell, Kind, SceneObject, Texture, Texturing, Vec3 } from "./types";

const KINDS: readonly Kind[] = ["other", "building", "ground"];

/** What a client holds. */
export interface Holdings {
  readonly objects: ReadonlyMap<number, SceneObject>;
  /** Each material's colour: sRGB, as 0xRRGGBBAA. */
  readonly colors: ReadonlyMap<number, number>;
  /** Those of the materials that have textures. Until one is held, its colour stands for it. */
  readonly texturings: ReadonlyMap<number, Texturing>;
  readonly textures: ReadonlyMap<number, Texture>;
  /** The cell that holds `position`, if the server has described it. */
  cellAt(position: Vec3): Cell | undefined;
}

function holds({ min, max }: Box, { x, y, z }: Vec3): boolean {
  return min.x <= x && x < max.x && min.y <= y && y < max.y && min.z <= z && z < max.z;
}

function boundsOf({ bounds, number }: wire.Cell): Box {
  if (!bounds?.min || !bounds.max) throw new Error(`cell ${number} has no bounds`);
  return { min: bounds.min, max: bounds.max };
}

function meritOf({ outdated, state }: Cell): number {
  if (outdated) return state === "complete" ? 2 : 0;
  return state === "loading" ? 1 : 3;
}

/** Mirrors the server's record of this client, message by message. Throws if one makes no sense. */
export class Cache implements Holdings {
  readonly objects = new Map<number, SceneObject>();
  readonly colors = new Map<number, number>();
  readonly textureCache = new TextureCache();
  readonly texturings = this.textureCache.texturings;
  readonly textures = this.textureCache.textures;
  private readonly cells = new Map<number, Cell>();
  private revision = 0;

  cellAt(position: Vec3): Cell | undefined {
    let best: Cell | undefined;
    for (const cell of this.cells.values()) {
      if (holds(cell.bounds, position) && (!best || meritOf(cell) > meritOf(best))) best = cell;
    }
    return best;
  }

  revise({ number, outdated }: wire.Revision): void {
    this.revision = number;
    for (const each of outdated) this.cells.set(each, { ...this.cell(each), outdated: true });
    for (const [each, cell] of this.cells) {
      if (!cell.outdated) this.cells.set(each, { ...cell, revision: number });
    }
  }

  /** Starts a connection, and returns the objects that did not outlive the last one. */
  begin(resumed: boolean): SceneObject[] {
    this.cells.clear();
    if (resumed) return [];
    this.revision = 0;
    const dropped = [...this.objects.values()];
    this.objects.clear();
    this.colors.clear();
    return dropped;
  }

  addMaterials({ ids, colors }: wire.Materials): void {
    if (colors.length !== ids.length) throw new Error("a list of materials is cut short");
    ids.forEach((id, i) => this.colors.set(id, colors[i]));
  }

  addObjects({ ids, features, kinds, sizes, geometry }: wire.Objects): SceneObject[] {
    const isWhole =
      [features, kinds, sizes].every((column) => column.length === ids.length) &&
      sizes.reduce((sum, size) => sum + size, 0) === geometry.length;
    if (!isWhole) throw new Error("a list of objects is cut short");
    let end = 0;
    return ids.map((id, i) => {
      end += sizes[i];
      const object: SceneObject = {
        id,
        feature: features[i] < 0 ? undefined : features[i],
        kind: KINDS.at(kinds[i]) ?? "other",
        // A copy, so that one object does not keep its whole message alive.
        geometry: geometry.slice(end - sizes[i], end),
      };
      this.objects.set(id, object);
      return object;
    });
  }

  describeCell(message: wire.Cell): void {
    const known = this.cells.get(message.number);
    const start = known ?? (message.baseNumber === 0 ? undefined : this.cell(message.baseNumber));
    const objects = (start?.objects ?? IdSet.EMPTY)
      .without(IdSet.fromList(message.removed))
      .with(IdSet.fromList(message.added));
    const { revision } = this;
    const bounds = known?.bounds ?? boundsOf(message);
    const cell: Cell = { bounds, objects, state: "loading", revision, outdated: false };
    this.cells.set(message.number, cell);
  }

  setCellState(number: number, state: Cell["state"]): void {
    this.cells.set(number, { ...this.cell(number), state });
  }

  /** Returns the objects that were dropped. */
  forget(message: wire.Forget): SceneObject[] {
    for (const number of message.cells) this.cells.delete(number);
    const dropped: SceneObject[] = [];
    for (const id of IdSet.fromList(message.objects)) {
      const object = this.objects.get(id);
      if (!object) throw new Error(`object ${id} was evicted but never sent`);
      this.objects.delete(id);
      dropped.push(object);
    }
    return dropped;
  }

  private cell(number: number): Cell {
    const cell = this.cells.get(number);
    if (!cell) throw new Error(`cell ${number} was never described`);
    return cell;
  }
}
