import { focalPixelsOf } from "../draw/picture";
import type { Detail } from "../stream";
import { chosenDetail } from "./address";
import { element } from "./dom";
import { setQueryField } from "./query";

/** Each change of detail brings new sets, so it waits until a window has stopped being dragged. */
const RESIZE_PAUSE_MS = 300;

/** The detail to ask for: the person's choice, for the size that the picture has. */
export class DetailChoice {
  /** Kept, because asking the canvas in each frame would lay the page out again. */
  focalPixels: number;
  private timer: number | undefined;

  constructor(canvas: HTMLCanvasElement, changed: (detail: Detail) => void) {
    this.focalPixels = focalPixelsOf(canvas);
    new ResizeObserver(() => {
      this.focalPixels = focalPixelsOf(canvas);
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => changed(this.wanted), RESIZE_PAUSE_MS);
    }).observe(canvas);
    const full = element("full-detail", HTMLInputElement);
    full.checked = this.wanted.full ?? false;
    full.addEventListener("change", () => {
      setQueryField("full-detail", full.checked ? "" : null);
      changed(this.wanted);
    });
  }

  get wanted(): Detail {
    return { ...chosenDetail(), focalPixels: this.focalPixels };
  }
}
