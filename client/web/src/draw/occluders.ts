// Makes virtual occluders, which may have no end, fit to be drawn.
import type { Box, Vec3 } from "../stream";

/** Flat and convex. */
export type Polygon = readonly Vec3[];

/** The same on the map as in the picture: sRGB, as 0xRRGGBB. */
export const GUIDE_COLORS = { occluder: 0xff961f, cell: 0x2fd3f0 };

/** The point between `from` and `to` at which a measure that is linear along the way is zero. */
export function crossing(from: Vec3, to: Vec3, atFrom: number, atTo: number): Vec3 {
  const share = atFrom / (atFrom - atTo);
  return {
    x: from.x + (to.x - from.x) * share,
    y: from.y + (to.y - from.y) * share,
    z: from.z + (to.z - from.z) * share,
  };
}

/** Keeps the part in which `measure`, a linear function, is not negative. */
export function clip(polygon: Polygon, measure: (point: Vec3) => number): Polygon {
  return polygon.flatMap((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const [atFrom, atTo] = [measure(from), measure(to)];
    const kept = atFrom >= 0 ? [from] : [];
    return atFrom * atTo < 0 ? [...kept, crossing(from, to, atFrom, atTo)] : kept;
  });
}

/** The parts of a cell's occluders that lie in the box round it and the scene. */
export function trimOccluders(occluders: readonly Polygon[], cell: Box, scene: Box): Polygon[] {
  const trim = (polygon: Polygon, axis: keyof Vec3): Polygon => {
    const least = Math.min(cell.min[axis], scene.min[axis]);
    const most = Math.max(cell.max[axis], scene.max[axis]);
    const above = clip(polygon, (point) => point[axis] - least);
    return clip(above, (point) => most - point[axis]);
  };
  return occluders
    .map((occluder) => trim(trim(trim(occluder, "z"), "y"), "x"))
    .filter((polygon) => polygon.length >= 3);
}
