// Sorts an attribute's values into a few classes, each with a colour.
import { formatValue } from "./format";

/** From dark to light, and told apart by anyone who sees colour in any way. */
const RAMP = [0x45408a, 0x3a6ba3, 0x3b9aa6, 0x6cc19a, 0xb5db8f, 0xf7e9a0];
/** After Okabe and Ito. */
const PALETTE = [0xe69f00, 0x56b4e9, 0x009e73, 0xf0e442, 0x0072b2, 0xd55e00, 0xcc79a7];
const OTHER_COLOR = 0x8a7a6a;
/** Past this many, a rounded break is no easier to read than the value itself. */
const MOST_DIGITS = 15;

export interface ValueClass {
  readonly label: string;
  /** sRGB, as 0xRRGGBB. */
  readonly color: number;
}

export interface Classes {
  readonly list: readonly ValueClass[];
  /** Undefined for a missing value. */
  readonly colorOf: (value: unknown) => number | undefined;
}

function isMissing(value: unknown): boolean {
  return value === undefined || value === null || value === "";
}

/** Many formats keep numbers as text. */
function toNumber(value: unknown): number {
  if (typeof value === "string") return /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : NaN;
  return typeof value === "number" ? value : NaN;
}

/** Quantiles, with the fewest digits that leave each near its place. */
function breaksOf(sorted: readonly number[]): number[] {
  const at = (share: number) => sorted[Math.floor(share * (sorted.length - 1))];
  const breaks = RAMP.slice(1).map((_, i) => {
    const [low, middle, high] = [0.7, 1, 1.3].map((step) => at((i + step) / RAMP.length));
    for (let digits = 1; digits < MOST_DIGITS; digits++) {
      const rounded = Number(middle.toPrecision(digits));
      if (low <= rounded && rounded <= high) return rounded;
    }
    return middle;
  });
  return [...new Set(breaks)].filter((value) => value > sorted[0]).sort((a, b) => a - b);
}

function byRange(breaks: readonly number[]): Classes {
  const list = [...breaks, Infinity].map((high, i): ValueClass => {
    const color = RAMP[Math.round((i * (RAMP.length - 1)) / breaks.length)];
    if (i === 0) return { label: `under ${high}`, color };
    const low = breaks[i - 1];
    return { label: high < Infinity ? `${low} to ${high}` : `${low} and over`, color };
  });
  const colorOf = (value: unknown): number | undefined => {
    const number = toNumber(value);
    return Number.isNaN(number)
      ? undefined
      : list[breaks.filter((low) => low <= number).length].color;
  };
  return { list, colorOf };
}

function byValue(counts: ReadonlyMap<string, number>): Classes {
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, PALETTE.length);
  const labels = commonest.map(([label]) => label);
  labels.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const list = labels.map((label, i) => ({ label, color: PALETTE[i] }));
  const colors = new Map(list.map(({ label, color }) => [label, color]));
  const colorOf = (value: unknown): number | undefined =>
    isMissing(value) ? undefined : (colors.get(formatValue(value)) ?? OTHER_COLOR);
  return { list: [...list, { label: "other", color: OTHER_COLOR }], colorOf };
}

/** Numbers with many values get ranges that hold equal shares. Anything else goes by value. */
export function classify(sample: readonly unknown[]): Classes {
  const values = sample.filter((value) => !isMissing(value));
  const counts = new Map<string, number>();
  for (const label of values.map(formatValue)) counts.set(label, (counts.get(label) ?? 0) + 1);
  const numbers = values.map(toNumber).filter((number) => !Number.isNaN(number));
  const isMeasure = counts.size > PALETTE.length && 10 * numbers.length >= 9 * values.length;
  const breaks = isMeasure ? breaksOf(numbers.sort((a, b) => a - b)) : [];
  return breaks.length > 0 ? byRange(breaks) : byValue(counts);
}
