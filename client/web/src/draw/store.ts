import type { Holdings, SceneObject, Texturing } from "../stream";
import { MATERIAL_WORDS, RECORD_WORDS, type Shape } from "./decode/shape";
import { ROW_WORDS, Table } from "./table";

/** 0xfe marks a surface that must not occlude, though it looks solid. */
const SOLID_ALPHA = 0xfe;
/** For a material that the server never described. */
const PLAIN_COLOR = 0xccccccff;
/** A megabyte, which holds most streets. */
const LEAST_WORDS = 16 * ROW_WORDS;
/** A new table is this many times the size of what it must hold. */
const HEADROOM = 1.5;
/**
 * For what is held but not drawn: 32 MB, and a share of what the graphics card allows. Records are
 * many times as large as encoded geometry, so a whole budget of them would be too much for a phone.
 */
const MOST_SPARE = { words: 512 * ROW_WORDS, share: 1 / 4 };

/** A run of a thing's triangles that are drawn in one way. */
export interface Part {
  readonly first: number;
  count: number;
  readonly isGlass: boolean;
  readonly texturing: Texturing | undefined;
}

/** A decoded object or stand-in. */
export interface Thing {
  readonly object: SceneObject;
  readonly shape: Shape;
  readonly parts: readonly Part[];
  /** Where its records are in the store. It changes when the store is packed. */
  firstWord: number;
}

/**
 * The records of all things, in one table, so that any of them can be drawn in any order by one
 * call. Things are appended. When the table is full, those still needed move to a new one.
 */
export class Store {
  table = new Table(LEAST_WORDS);
  private usedWords = 0;

  /** @param mostRows The graphics card's limit. */
  constructor(
    private readonly holdings: Holdings,
    private readonly mostRows: number,
  ) {}

  get mostSpareWords(): number {
    return Math.min(MOST_SPARE.words, MOST_SPARE.share * this.mostRows * ROW_WORDS);
  }

  /** Makes room for `wordCount` more words, or returns false if the graphics card has none. */
  reserve(wordCount: number, findNeeded: () => Iterable<Thing>): boolean {
    if (this.usedWords + wordCount <= this.table.words.length) return true;
    const needed = [...findNeeded()];
    const neededWords = needed.reduce((sum, { shape }) => sum + shape.wordCount, wordCount);
    const mostWords = this.mostRows * ROW_WORDS;
    if (neededWords > mostWords) return false;
    const old = this.table;
    this.table = new Table(Math.min(Math.max(HEADROOM * neededWords, LEAST_WORDS), mostWords));
    this.usedWords = 0;
    for (const thing of needed) {
      thing.firstWord = this.append(old.words, thing.firstWord, thing.shape.wordCount);
    }
    old.texture.dispose();
    return true;
  }

  /** @param words Those that `shape` refers to. Room for them must have been reserved. */
  add(object: SceneObject, shape: Shape, words: Uint32Array): Thing {
    const firstWord = this.append(words, shape.firstWord, shape.wordCount);
    const records = this.table.words.subarray(firstWord, this.usedWords);
    const parts = this.partsOf(shape, records);
    for (let at = 0; at < records.length; at += RECORD_WORDS[shape.layout]) {
      for (const word of MATERIAL_WORDS[shape.layout]) {
        records[at + word] = this.colorOf(records[at + word]);
      }
    }
    return { object, shape, parts, firstWord };
  }

  private append(words: Uint32Array, first: number, count: number): number {
    const at = this.usedWords;
    this.usedWords += count;
    this.table.words.set(words.subarray(first, first + count), at);
    this.table.touch(at, this.usedWords);
    return at;
  }

  private colorOf(material: number): number {
    return this.holdings.colors.get(material) ?? PLAIN_COLOR;
  }

  /** Blocks are solid, as they stand for whole buildings. */
  private partsOf({ layout, triangleCount }: Shape, records: Uint32Array): Part[] {
    if (layout !== "triangles" && layout !== "mapped") {
      return [{ first: 0, count: triangleCount, isGlass: false, texturing: undefined }];
    }
    const parts: Part[] = [];
    for (let first = 0; first < triangleCount; first++) {
      const material = records[first * RECORD_WORDS[layout] + MATERIAL_WORDS[layout][0]];
      const isGlass = (this.colorOf(material) & 0xff) < SOLID_ALPHA;
      const texturing = layout === "mapped" ? this.holdings.texturings.get(material) : undefined;
      const last = parts.at(-1);
      if (last?.isGlass === isGlass && last.texturing === texturing) last.count++;
      else parts.push({ first, count: 1, isGlass, texturing });
    }
    return parts;
  }
}
