import type { Box, Holdings, IdSet, SceneObject } from "../stream";
import { Decoder } from "./decode/decoder";
import type { Decoded } from "./decode/job";
import { Store, type Thing } from "./store";

export interface ModelListener {
  /** An object or stand-in that is still held has been decoded. */
  decoded(object: SceneObject, bounds: Box): void;
  requestFrame(): void;
}

/**
 * The decoded form of what is held, and which of it to draw. Decoding lags behind the stream,
 * so what was drawn stays, even if it has been dropped, until all that replaces it is ready.
 */
export class Model {
  readonly store: Store;
  /** What to draw: a new array when it changes. It is sorted by id, not by what came first. */
  shown: readonly Thing[] = [];
  /** Why the picture can no longer follow the stream, if so. One line for a person. */
  failure: string | undefined;
  private readonly things = new WeakMap<SceneObject, Thing>();
  /** Held, but with no room in the store. They are decoded again when they are next selected. */
  private readonly setAside = new WeakSet<SceneObject>();
  private readonly decoder = new Decoder({
    decoded: (objects, decoded) => this.take(objects, decoded),
    failed: (reason) => this.fail(reason),
  });
  /** The next picture. It is not changed while it waits, or a long stream would never show. */
  private awaited: ReadonlySet<SceneObject> | undefined;
  private selection: IdSet | undefined;
  private selectionIsNew = false;

  constructor(
    private readonly holdings: Holdings,
    mostTableRows: number,
    private readonly listener: ModelListener,
  ) {
    this.store = new Store(holdings, mostTableRows);
  }

  /** Whether anything that is held has yet to be decoded. */
  get isDecoding(): boolean {
    return this.decoder.isBusy;
  }

  /** Whether `shown` is what was last selected. */
  get isCurrent(): boolean {
    return !this.awaited && !this.selectionIsNew;
  }

  add(objects: readonly SceneObject[]): void {
    this.decoder.decode(objects);
    this.noteChange(objects);
  }

  /** Their room is taken back when the store is next packed. */
  drop(objects: readonly SceneObject[]): void {
    this.noteChange(objects);
  }

  /** Moves `shown` on towards the objects in `selection`, or all. */
  select(selection: IdSet | undefined): void {
    this.selectionIsNew ||= selection !== this.selection;
    this.selection = selection;
    this.showAwaited();
    if (!this.awaited && this.selectionIsNew) {
      this.selectionIsNew = false;
      this.awaited = this.findSelected();
      const recalled = [...this.awaited].filter((object) => this.setAside.delete(object));
      if (recalled.length > 0) this.decoder.decode(recalled);
      this.showAwaited();
    }
  }

  private noteChange(objects: readonly SceneObject[]): void {
    this.selectionIsNew ||= objects.some(({ id }) => this.selection?.has(id) ?? true);
  }

  private findSelected(): Set<SceneObject> {
    const { objects } = this.holdings;
    const selected = new Set<SceneObject>();
    for (const id of this.selection ?? Uint32Array.from(objects.keys()).sort()) {
      const object = objects.get(id);
      if (object) selected.add(object);
    }
    return selected;
  }

  private showAwaited(): void {
    if (!this.awaited) return;
    const next: Thing[] = [];
    for (const object of this.awaited) {
      const thing = this.things.get(object);
      if (!thing) return;
      next.push(thing);
    }
    this.awaited = undefined;
    const { shown } = this;
    if (next.length !== shown.length || next.some((thing, i) => thing !== shown[i])) {
      this.shown = next;
    }
  }

  private take(objects: readonly SceneObject[], { shapes, words }: Decoded): void {
    if (!this.store.reserve(words.length, () => this.chooseKept())) {
      return this.fail("the graphics card cannot hold this view; set a lower budget");
    }
    objects.forEach((object, i) => {
      const isHeld = this.holdings.objects.get(object.id) === object;
      if (!isHeld && !this.awaited?.has(object)) return;
      this.things.set(object, this.store.add(object, shapes[i], words));
      if (isHeld) this.listener.decoded(object, shapes[i].bounds);
    });
    this.listener.requestFrame();
  }

  /** What is drawn or awaited, and the newest of the rest. Other held objects are set aside. */
  private chooseKept(): Set<Thing> {
    const kept = new Set(this.shown);
    for (const object of this.awaited ?? []) {
      const thing = this.things.get(object);
      if (thing) kept.add(thing);
    }
    let spareWords = 0;
    for (const object of [...this.holdings.objects.values()].reverse()) {
      const thing = this.things.get(object);
      if (!thing || kept.has(thing)) continue;
      spareWords += thing.shape.wordCount;
      if (spareWords <= this.store.mostSpareWords) {
        kept.add(thing);
      } else {
        this.things.delete(object);
        this.setAside.add(object);
      }
    }
    return kept;
  }

  private fail(reason: string): void {
    this.failure ??= reason;
    this.listener.requestFrame();
  }
}
