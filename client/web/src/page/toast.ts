import { element, setText } from "./dom";

/** Long enough to read a line, with more for each letter. */
const LEAST_SHOWN_MS = 2500;
const SHOWN_MS_A_LETTER = 50;

let timer: number | undefined;

/** Says what came of something that the person did. */
export function toast(text: string): void {
  const target = element("toast");
  setText(target, text);
  clearTimeout(timer);
  timer = window.setTimeout(
    () => setText(target, ""),
    LEAST_SHOWN_MS + SHOWN_MS_A_LETTER * text.length,
  );
}

/** Runs a request, and says why if it fails. `failure` starts that sentence. */
export function attempt(failure: string, request: () => Promise<void>): void {
  request().catch((error: unknown) => {
    toast(`${failure}: ${error instanceof Error ? error.message : String(error)}`);
  });
}
