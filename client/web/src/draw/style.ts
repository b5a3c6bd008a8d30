// The bits that tell the shaders how to draw a run of triangles. shaders/style.glsl has them too.
// The lowest three are left for a triangle's creases.
import type { Thing } from "./store";

export const STYLE = {
  ground: 1 << 3,
  building: 1 << 4,
  extrusion: 1 << 5,
  blocks: 1 << 6,
  floors: 1 << 7,
  mapped: 1 << 8,
  /** The entry's colour replaces the surface's own. */
  recolored: 1 << 9,
  ghost: 1 << 10,
  noFronts: 1 << 11,
  noBacks: 1 << 12,
};
const VARIANT_SHIFT = 13;
const VARIANT_BITS = 3;

const OF_KIND = { ground: STYLE.ground, building: STYLE.building, other: 0 };
const OF_LAYOUT = {
  triangles: 0,
  mapped: STYLE.mapped,
  blocks: STYLE.blocks,
  flooredBlocks: STYLE.blocks | STYLE.floors,
};

/** All parts of a feature get one variant, and neighbouring features mostly get different ones. */
export function styleOf({ object: { id, feature, kind }, shape }: Thing): number {
  const goldenRatioHash = Math.imul(feature ?? id, 0x9e3779b1) >>> (32 - VARIANT_BITS);
  const extrusion = shape.isExtrusion ? STYLE.extrusion : 0;
  return OF_KIND[kind] | OF_LAYOUT[shape.layout] | extrusion | (goldenRatioHash << VARIANT_SHIFT);
}
