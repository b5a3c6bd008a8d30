import type { Box, Vec3 } from "../stream";

export interface Placed {
  readonly object: { readonly id: number };
  readonly shape: { readonly bounds: Box };
}

function distanceToMiddle({ min, max }: Box, eye: Vec3): number {
  const x = (min.x + max.x) / 2 - eye.x;
  const y = (min.y + max.y) / 2 - eye.y;
  const z = (min.z + max.z) / 2 - eye.z;
  return Math.sqrt(x * x + y * y + z * z);
}

/**
 * Puts things in the order in which to blend them. Those that `layers` names keep its order. The
 * distances of their middles decide within a layer, and where the others go: stand-ins, objects
 * that the server left out, and everything until an order has come.
 * @param layers Front to back, each with its object ids.
 */
export function backToFront<Item extends Placed>(
  things: readonly Item[],
  layers: readonly (readonly number[])[],
  eye: Vec3,
): Item[] {
  const layerOf = new Map<number, number>();
  layers.forEach((ids, layer) => ids.forEach((id) => layerOf.set(id, layer)));
  const ranked = things.map((thing) => ({
    thing,
    layer: layerOf.get(thing.object.id) ?? -1,
    distanceM: distanceToMiddle(thing.shape.bounds, eye),
  }));
  ranked.sort((a, b) => b.layer - a.layer || b.distanceM - a.distanceM);
  const named = ranked.filter(({ layer }) => layer >= 0);
  const sorted: Item[] = [];
  let next = named.length;
  for (const { thing, distanceM } of named) {
    while (next < ranked.length && ranked[next].distanceM >= distanceM) {
      sorted.push(ranked[next++].thing);
    }
    sorted.push(thing);
  }
  return sorted.concat(ranked.slice(next).map(({ thing }) => thing));
}
