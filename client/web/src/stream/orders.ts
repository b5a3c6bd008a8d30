// Layer orders, as docs/protocol.md has them: a list of words, sent as edits to the last list.
import type * as wire from "sightline-proto";

import type { Order } from "./types";

const MOST_WORDS = 2 ** 20;
const MOST_EDITS = 2 * MOST_WORDS;
/** Numbers from here up are entities and peers. */
const FIRST_ENTITY = 0x80000000;
/** A mark is one of this many kinds of entry, plus this times the count of words that follow. */
const KINDS_OF_ENTRY = 3;

function damaged(): Error {
  return new Error("a layer order is damaged");
}

function applyEdits(last: readonly number[], edits: readonly number[]): number[] {
  const words: number[] = [];
  for (let i = 0, cursor = 0; i < edits.length;) {
    const count = edits[i] >>> 1;
    const isCopy = edits[i++] % 2 === 1;
    if (isCopy) cursor += (edits[i] >>> 1) ^ -(edits[i] & 1);
    const [source, first] = isCopy ? [last, cursor] : [edits, i];
    const fits = first >= 0 && first + count <= source.length && words.length + count <= MOST_WORDS;
    if (count === 0 || i === edits.length || !fits) throw damaged();
    for (let word = first; word < first + count; word++) words.push(source[word]);
    if (isCopy) cursor += count;
    i += isCopy ? 1 : count;
  }
  return words;
}

function layersOf(words: readonly number[]): number[][] {
  const layers: number[][] = [];
  for (let i = 0; i < words.length;) {
    const [number, mark] = [words[i], words[i + 1]];
    if (mark % KINDS_OF_ENTRY === 0) layers.push([]);
    i += 2 + Math.floor(mark / KINDS_OF_ENTRY);
    if (!(i <= words.length) || layers.length === 0) throw damaged();
    if (number < FIRST_ENTITY) layers[layers.length - 1].push(number);
  }
  return layers.filter((layer) => layer.length > 0);
}

/** Puts one connection's orders together. Throws if a part makes no sense. */
export class OrderReader {
  private words: readonly number[] = [];
  private edits: number[] = [];
  private nextPart = 0;

  /** Returns the order that this part completes, if any. */
  take({ part, more, edits, eye, leftOut }: wire.Order): Order | undefined {
    if (part === 0) this.edits = [];
    else if (part !== this.nextPart) throw new Error("a part of a layer order is out of place");
    if (this.edits.length + edits.length > MOST_EDITS) throw damaged();
    for (const edit of edits) this.edits.push(edit);
    this.nextPart = more ? part + 1 : 0;
    if (more) return undefined;
    if (!eye) throw damaged();
    this.words = applyEdits(this.words, this.edits);
    return { eye: { x: eye.x, y: eye.y, z: eye.z }, layers: layersOf(this.words), leftOut };
  }
}
