export interface Place {
  readonly latitude: number;
  readonly longitude: number;
}

const NUMBER = String.raw`\d+(?:\.\d+)?`;
/** Decimal degrees, or degrees with minutes and perhaps seconds, and then perhaps a hemisphere. */
const ANGLE =
  String.raw`([-+−]?)(${NUMBER})\s*(?:°\s*(?:(${NUMBER})\s*['′]\s*(?:(${NUMBER})\s*["″])?)?)?` +
  String.raw`\s*([NSEW]?)`;
const PAIR = new RegExp(String.raw`^\(?\s*${ANGLE}(?:\s*[,;]\s*|\s+)${ANGLE}\s*\)?$`, "i");

function degreesOf([sign, degrees, minutes = "0", seconds = "0", side]: readonly string[]): number {
  const isNegative = /[-−SW]/i.test(sign + side);
  return (isNegative ? -1 : 1) * (Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600);
}

/** Reads `35.69, 139.77` or `35°41'24"N 139°46'12"E`, as map sites write them. */
export function parsePlace(text: string): Place | undefined {
  const fields = PAIR.exec(text.trim());
  if (!fields) return undefined;
  const [first, second] = [fields.slice(1, 6), fields.slice(6, 11)];
  const isSwapped = /[EW]/i.test(first[4]) || /[NS]/i.test(second[4]);
  const [latitude, longitude] = (isSwapped ? [second, first] : [first, second]).map(degreesOf);
  return { latitude, longitude };
}
