import type { Order, SceneObject } from "../stream";

/** For what has no colour in the chosen scheme. */
export const NEUTRAL = 0xb4b6ba;
/** The page's accent. */
const HIGHLIGHT = 0xffa11f;
/** From the front to the back. Lightness falls all along it, so it reads without hues too. */
const LAYER_RAMP = [0xffe566, 0xf9a03f, 0xe4586b, 0x9c46a8, 0x4b4fb5];

/** sRGB, as 0xRRGGBB, for a layer that is `share` of the way from the front to the back. */
export function layerColor(share: number): number {
  const place = Math.min(Math.max(share, 0), 1) * (LAYER_RAMP.length - 1);
  const stop = Math.min(Math.floor(place), LAYER_RAMP.length - 2);
  const blend = (shift: number): number => {
    const [from, to] = [stop, stop + 1].map((each) => (LAYER_RAMP[each] >> shift) & 0xff);
    return Math.round(from + (to - from) * (place - stop)) << shift;
  };
  return blend(16) | blend(8) | blend(0);
}

function colorsOfLayers({ layers }: Order): Map<number, number> {
  const colors = new Map<number, number>();
  layers.forEach((ids, layer) => {
    // The first few layers fill most of the picture, so they get more of the ramp.
    const color = layerColor(Math.sqrt(layer / Math.max(layers.length - 1, 1)));
    for (const id of ids) colors.set(id, color);
  });
  return colors;
}

export interface Scheme {
  readonly highlight?: number;
  readonly featureColors?: ReadonlyMap<number, number>;
  readonly colorByLayer: boolean;
}

/** Gives the colour that replaces an object's own, if any: sRGB, as 0xRRGGBB. */
export type Coloring = (object: SceneObject) => number | undefined;

export function coloringOf(scheme: Scheme, order: Order | undefined): Coloring {
  const { highlight, featureColors, colorByLayer } = scheme;
  const layerColors = colorByLayer && order ? colorsOfLayers(order) : undefined;
  return ({ id, feature, kind }) => {
    if (feature !== undefined && feature === highlight) return HIGHLIGHT;
    const otherwise = kind === "ground" ? undefined : NEUTRAL;
    if (colorByLayer) return layerColors?.get(id) ?? otherwise;
    if (!featureColors) return undefined;
    return (feature === undefined ? undefined : featureColors.get(feature)) ?? otherwise;
  };
}
