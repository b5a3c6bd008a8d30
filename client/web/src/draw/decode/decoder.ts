import type { SceneObject } from "../../stream";
import type { Decoded, Job, Outcome } from "./job";

export interface DecoderListener {
  decoded(objects: readonly SceneObject[], decoded: Decoded): void;
  /** @param reason One line for a person. */
  failed(reason: string): void;
}

/** Has geometry decoded on another thread, in the order in which it is given. */
export class Decoder {
  private readonly worker = new Worker(new URL("decoder.js", import.meta.url), { type: "module" });
  private readonly jobs: (readonly SceneObject[])[] = [];

  constructor(listener: DecoderListener) {
    this.worker.addEventListener("message", ({ data }: MessageEvent<Outcome>) => {
      const objects = this.jobs.shift() ?? [];
      if ("failure" in data) listener.failed(data.failure);
      else listener.decoded(objects, data);
    });
    this.worker.addEventListener("error", () => listener.failed("decoder.js could not be run"));
  }

  get isBusy(): boolean {
    return this.jobs.length > 0;
  }

  decode(objects: readonly SceneObject[]): void {
    const sizes = objects.map(({ geometry }) => geometry.length);
    // The cache keeps its own bytes, for collision and picking.
    const bytes = new Uint8Array(sizes.reduce((sum, size) => sum + size, 0));
    let end = 0;
    for (const { geometry } of objects) {
      bytes.set(geometry, end);
      end += geometry.length;
    }
    const withCreases = objects.map(({ kind }) => kind !== "ground");
    this.jobs.push(objects);
    this.worker.postMessage({ bytes, sizes, withCreases } satisfies Job, [bytes.buffer]);
  }
}
