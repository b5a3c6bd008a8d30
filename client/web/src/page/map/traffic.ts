import type { Client } from "../../stream";
import { element, setText } from "../dom";
import { formatBytes, formatShare, twoDigits, whole } from "../format";

/** One bar each. The plot's viewBox is as wide as this, and 1 high. */
const SECONDS = 60;
const BAR_WIDTH = 0.7;
/** The plot's top is at least this, so that the pings of an idle connection look like nothing. */
const LEAST_TOP_BYTES = 1000;

function formatMs(ms: number | undefined): string {
  if (ms === undefined) return "–";
  return `${(ms < 10 ? twoDigits : whole).format(ms)}\u00a0ms`;
}

/** Plots the bytes that came in each second of the last minute, with other figures beside them. */
export class Traffic {
  private readonly history = new Array<number>(SECONDS).fill(0);
  private sampled = { bytes: 0, ms: performance.now() };
  private isOpen = false;

  constructor(private readonly client: Client) {
    setInterval(() => this.sample(), 1000);
  }

  setOpen(isOpen: boolean): void {
    this.isOpen = isOpen;
    if (isOpen) this.plot();
    this.showFigures();
  }

  showFigures(): void {
    if (!this.isOpen) return;
    const { holdings, scene, delayMs, solveMs } = this.client;
    const held = holdings.objects.size - holdings.standInCount;
    setText(element("share-held"), scene ? formatShare(held, scene.objectCount) : "–");
    setText(element("delay"), formatMs(delayMs));
    setText(element("solve-time"), formatMs(solveMs));
  }

  private sample(): void {
    const last = this.sampled;
    this.sampled = { bytes: this.client.receivedBytes, ms: performance.now() };
    // The count starts again with each scene, and a hidden tab's timer may be a minute late.
    const bytes = this.sampled.bytes - (this.sampled.bytes < last.bytes ? 0 : last.bytes);
    const seconds = Math.max(Math.round((this.sampled.ms - last.ms) / 1000), 1);
    for (let left = Math.min(seconds, SECONDS); left > 0; left--) {
      this.history.shift();
      this.history.push(bytes / seconds);
    }
    if (this.isOpen) this.plot();
  }

  private plot(): void {
    const peak = Math.max(...this.history);
    const top = Math.max(peak, LEAST_TOP_BYTES);
    const bars = this.history.map((bytes, i) => `M${i} 1v${-bytes / top}h${BAR_WIDTH}V1z`);
    document.querySelector("#traffic path")?.setAttribute("d", bars.join(""));
    const total = this.history.reduce((sum, bytes) => sum + bytes);
    setText(element("traffic-total"), formatBytes(Math.round(total)));
    setText(element("traffic-peak"), `peak ${formatBytes(Math.round(peak))}/s`);
  }
}
