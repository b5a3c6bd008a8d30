// Decides how each part of what is shown is drawn, and in what order.
import type { Material } from "three";

import type { Coloring } from "./coloring";
import type { Skins } from "./skins";
import type { Part, Thing } from "./store";
import { STYLE, styleOf } from "./style";
import type { Surfaces } from "./surfaces";

/** One drawing of a part. */
export interface Stroke {
  readonly thing: Thing;
  readonly part: Part;
  readonly material: Material;
  readonly style: number;
  /** sRGB, as 0xRRGGBBAA: a texture's tint, or what replaces the part's own colour. */
  readonly color: number;
}

export class Plan {
  /** Those of one material are together. */
  readonly solid: Stroke[];
  /** For each thing that has any: its back faces, and then its front faces. */
  readonly blended = new Map<Thing, Stroke[]>();
  private readonly solidByMaterial = new Map<Material, Stroke[]>();

  constructor(
    things: readonly Thing[],
    private readonly surfaces: Surfaces,
    private readonly skins: Skins,
    coloring: Coloring,
    seeThrough: boolean,
  ) {
    for (const thing of things) {
      this.add(thing, coloring(thing.object), seeThrough && thing.object.kind !== "ground");
    }
    this.solid = [...this.solidByMaterial.values()].flat();
  }

  private add(thing: Thing, newColor: number | undefined, isGhost: boolean): void {
    const recolored = newColor === undefined ? 0 : STYLE.recolored;
    const style = styleOf(thing) | recolored | (isGhost ? STYLE.ghost : 0);
    const blended: Stroke[] = [];
    for (const part of thing.parts) {
      const { solid, glass, ghost } = this.coatOf(part);
      const tint = part.texturing?.tint ?? 0;
      const color = newColor === undefined ? tint : (newColor << 8) | (tint & 0xff);
      if (solid && !isGhost) this.addSolid({ thing, part, material: solid, style, color });
      const material = isGhost ? ghost : glass;
      if (material) blended.push({ thing, part, material, style, color });
    }
    if (blended.length === 0) return;
    const side = (bit: number) => blended.map((stroke) => ({ ...stroke, style: style | bit }));
    this.blended.set(thing, [...side(STYLE.noFronts), ...side(STYLE.noBacks)]);
  }

  /** Until its texture is decoded, a part is drawn in its flat colour. */
  private coatOf({ texturing, isGlass }: Part) {
    const { plain, plainGlass } = this.surfaces;
    return (texturing && this.skins.coatOf(texturing)) ?? (isGlass ? plainGlass : plain);
  }

  private addSolid(stroke: Stroke): void {
    const others = this.solidByMaterial.get(stroke.material);
    if (others) others.push(stroke);
    else this.solidByMaterial.set(stroke.material, [stroke]);
  }
}
