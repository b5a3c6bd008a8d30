import { DataTexture, RGBAIntegerFormat, UnsignedIntType } from "three";

export const TEXEL_WORDS = 4;
/** surface.vert has this too. */
const ROW_TEXELS = 4096;
export const ROW_WORDS = TEXEL_WORDS * ROW_TEXELS;

/** An array of words that a shader can read. Only the rows that change are uploaded. */
export class Table {
  readonly words: Uint32Array;
  readonly texture: DataTexture;
  private isUploaded = false;
  private readonly changedRows = new Set<number>();

  constructor(leastWords: number) {
    const rows = Math.max(Math.ceil(leastWords / ROW_WORDS), 1);
    const words = new Uint32Array(rows * ROW_WORDS);
    this.words = words;
    this.texture = new DataTexture(words, ROW_TEXELS, rows, RGBAIntegerFormat, UnsignedIntType);
    this.texture.onUpdate = () => {
      this.isUploaded = true;
      this.changedRows.clear();
    };
    this.uploadAll();
  }

  /** Call this after writing the words from `first` up to `end`. */
  touch(first: number, end: number): void {
    if (!this.isUploaded) return;
    for (let row = Math.floor(first / ROW_WORDS); row * ROW_WORDS < end; row++) {
      if (this.changedRows.has(row)) continue;
      this.changedRows.add(row);
      this.texture.addUpdateRange(row * ROW_WORDS, ROW_WORDS);
      this.texture.needsUpdate = true;
    }
  }

  /** For a graphics card that has lost it. */
  uploadAll(): void {
    this.isUploaded = false;
    this.texture.clearUpdateRanges();
    this.texture.needsUpdate = true;
  }
}
