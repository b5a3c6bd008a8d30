// What the page and the decoding worker say to each other. Each job gets one outcome, in order.
import { type Shape, ShapeWriter } from "./shape";

export interface Job {
  /** The encoded geometry of several objects, end to end. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly sizes: readonly number[];
  readonly withCreases: readonly boolean[];
}

export interface Decoded {
  /** One for each object. */
  readonly shapes: readonly Shape[];
  readonly words: Uint32Array<ArrayBuffer>;
}

export type Outcome = Decoded | { readonly failure: string };

/** Throws on damaged bytes. */
export function runJob({ bytes, sizes, withCreases }: Job): Decoded {
  const writer = new ShapeWriter();
  let end = 0;
  const shapes = sizes.map((size, i) => {
    end += size;
    return writer.write(bytes.subarray(end - size, end), withCreases[i]);
  });
  return { shapes, words: writer.written };
}
