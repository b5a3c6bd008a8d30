// What the address says:
// `?budget=MB&textures=MB&error-pixels=N&full-detail#at=X,Y,Z&heading=DEGREES&pitch=DEGREES&fly`,
// with `orbit` or nothing in place of `fly` for the other modes.
import { MODES, type Viewpoint } from "../move/viewpoint";
import type { Detail } from "../stream";

/** Holds the whole of a city of 400,000 plain buildings. */
const DEFAULT_BUDGET_MB = 32;
/** As decoded: 30 textures of 2,048 pixels square, or 1,800 of 256. */
const DEFAULT_TEXTURE_BUDGET_MB = 512;
/** The server refuses an eye over 50,000 km away. This leaves more room than anyone will fly. */
const FARTHEST_M = 4e7;
/** Browsers ignore a page that changes its address much more often. */
const WRITE_INTERVAL_MS = 400;

/** NaN unless the text is a finite number. */
function toNumber(text: string | null): number {
  const value = text?.trim() ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

function format({ position, headingDegrees, pitchDegrees, mode }: Viewpoint): string {
  const at = [position.x, position.y, position.z].map((metres) => metres.toFixed(2)).join(",");
  const facing = `heading=${headingDegrees.toFixed(2)}&pitch=${pitchDegrees.toFixed(2)}`;
  return `#at=${at}&${facing}${mode === "walk" ? "" : `&${mode}`}`;
}

/** Relative to the page, so that a proxy may serve both under any path. */
export function socketUrl(): string {
  const url = new URL("ws", location.href);
  url.protocol = location.protocol === "https:" ? "wss:" : "ws:";
  return url.href;
}

export function budgets(): { budgetBytes: number; textureBudgetBytes: number } {
  const fields = new URLSearchParams(location.search);
  const [geometryMb, textureMb] = ["budget", "textures"].map((name) => toNumber(fields.get(name)));
  return {
    budgetBytes: 1e6 * (geometryMb > 0 ? geometryMb : DEFAULT_BUDGET_MB),
    textureBudgetBytes: 1e6 * (textureMb >= 0 ? textureMb : DEFAULT_TEXTURE_BUDGET_MB),
  };
}

export function chosenDetail(): Detail {
  const fields = new URLSearchParams(location.search);
  const errorPixels = toNumber(fields.get("error-pixels"));
  return {
    full: fields.has("full-detail"),
    errorPixels: errorPixels > 0 ? errorPixels : undefined,
  };
}

export function linkedViewpoint(): Viewpoint | undefined {
  const fields = new URLSearchParams(location.hash.slice(1));
  const at = fields.get("at")?.split(",").map(toNumber) ?? [];
  if (at.length !== 3 || !at.every((metres) => Math.abs(metres) <= FARTHEST_M)) return undefined;
  return {
    position: { x: at[0], y: at[1], z: at[2] },
    headingDegrees: toNumber(fields.get("heading")) || 0,
    pitchDegrees: toNumber(fields.get("pitch")) || 0,
    mode: MODES.find((mode) => fields.has(mode)) ?? "walk",
  };
}

/** For someone else, who has a name of their own. */
export function linkTo(viewpoint: Viewpoint): string {
  const url = new URL(format(viewpoint), location.href);
  url.searchParams.delete("name");
  return url.href;
}

/** Keeps the viewpoint in the address, without adding to the history. */
export class AddressWriter {
  private timer: number | undefined;
  private fragment = "";

  write(viewpoint: Viewpoint): void {
    this.fragment = format(viewpoint);
    if (this.fragment === location.hash) return this.cancel();
    this.timer ??= window.setTimeout(() => {
      this.cancel();
      history.replaceState(null, "", this.fragment);
    }, WRITE_INTERVAL_MS);
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  clear(): void {
    this.cancel();
    history.replaceState(null, "", location.pathname + location.search);
  }
}
