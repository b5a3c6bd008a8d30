const BYTE_UNITS = ["bytes", "KB", "MB", "GB", "TB"];

export const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
export const twoDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function formatBytes(bytes: number): string {
  let unit = 0;
  for (; bytes >= 999.5 && unit < BYTE_UNITS.length - 1; unit++) bytes /= 1000;
  return `${threeDigits.format(bytes)}\u00a0${BYTE_UNITS[unit]}`;
}

export function formatShare(part: number, total: number): string {
  const percent = (100 * part) / Math.max(total, 1);
  return `${(percent < 10 ? twoDigits : threeDigits).format(percent)}%`;
}

/** An attribute's value, which may be any JSON. */
export function formatValue(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** Whether it is an object, or an array that holds objects or arrays. */
export function isNested(value: unknown): value is object {
  const isObject = (each: unknown): each is object => typeof each === "object" && each !== null;
  return (
    isObject(value) && Object.values(value).some((each) => !Array.isArray(value) || isObject(each))
  );
}

/** A line for each member, indented by its depth. */
export function formatOutline(nested: object, indent = ""): string {
  const lines = Object.entries(nested).map(([name, value]) =>
    isNested(value)
      ? `${indent}${name}\n${formatOutline(value, `${indent}    `)}`
      : `${indent}${name}: ${formatValue(value)}`,
  );
  return lines.join("\n");
}
