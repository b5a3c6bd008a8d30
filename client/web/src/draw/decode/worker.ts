// The entry point of decoder.js, which runs in a Web Worker.
import { type Job, type Outcome, runJob } from "./job";

addEventListener("message", ({ data }: MessageEvent<Job>) => {
  try {
    const decoded = runJob(data);
    postMessage(decoded, { transfer: [decoded.words.buffer] });
  } catch (error) {
    const failure = error instanceof Error ? error.message : String(error);
    postMessage({ failure } satisfies Outcome);
  }
});
