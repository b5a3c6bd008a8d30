import {
  ClampToEdgeWrapping,
  Group,
  MirroredRepeatWrapping,
  RepeatWrapping,
  SRGBColorSpace,
  Texture,
} from "three";

import type { Holdings, IdSet, Mesh, SceneObject, Texturing } from "../stream";
import { Pass } from "./pass";
import type { AlphaRange, Surfaces } from "./surfaces";

const WRAPPINGS = {
  repeat: RepeatWrapping,
  clamp: ClampToEdgeWrapping,
  mirror: MirroredRepeatWrapping,
};
/** Streets and facades are mostly seen at a slant. */
const ANISOTROPY = 8;
/** Many textures cover a single wall. */
const SMALLEST_BATCH_VERTICES = 3 * 2 ** 6;
/** Leaves room for rounding in filters. */
const SOLID_ALPHA = 0.99;

/** Where a blended surface is solid it writes depth, or its far side would show through it. */
function alphaRangesOf({ alpha, cutoff }: Texturing): AlphaRange[] {
  if (alpha === "blend") return [{ from: SOLID_ALPHA }, { from: 0, below: SOLID_ALPHA }];
  return [{ from: alpha === "mask" ? cutoff : 0 }];
}

/** Materials with equal keys differ only in their tints, which vertices carry. */
function keyOf({ texture, alpha, cutoff, wrap }: Texturing): string {
  return [texture, alpha, cutoff, ...wrap].join();
}

/** One decoded texture, and all the held triangles that show it. */
export class Skin {
  readonly group = new Group();
  readonly passes: Pass[] = [];
  private readonly keys = new Set<string>();
  /** By wrapping, which WebGL keeps with the pixels. */
  private readonly maps = new Map<string, Texture>();

  constructor(
    private readonly texture: number,
    private readonly bitmap: ImageBitmap,
    private readonly holdings: Holdings,
    private readonly surfaces: Surfaces,
  ) {}

  add(object: SceneObject, mesh: Mesh): void {
    for (const material of new Set(mesh.materials)) {
      const texturing = this.holdings.texturings.get(material);
      if (texturing?.texture === this.texture) this.prepare(texturing);
    }
    for (const pass of this.passes) pass.add(object, mesh);
  }

  /** Readies the next frame to draw the objects in `selection`, or all. Says if it will differ. */
  select(selection: IdSet | undefined): boolean {
    return this.passes.reduce((changed, pass) => pass.select(selection) || changed, false);
  }

  dispose(): void {
    this.group.removeFromParent();
    for (const pass of this.passes) pass.dispose();
    for (const map of this.maps.values()) map.dispose();
    this.bitmap.close();
  }

  private prepare(texturing: Texturing): void {
    const key = keyOf(texturing);
    if (this.keys.has(key)) return;
    this.keys.add(key);
    const colorOf = (material: number): number | undefined => {
      const other = this.holdings.texturings.get(material);
      return other?.texture === this.texture && keyOf(other) === key ? other.tint : undefined;
    };
    for (const range of alphaRangesOf(texturing)) {
      const material = this.surfaces.textured(this.mapFor(texturing), range);
      const pass = new Pass(material, { colorOf, wrap: texturing.wrap }, SMALLEST_BATCH_VERTICES);
      this.passes.push(pass);
      this.group.add(pass.group);
    }
  }

  private mapFor({ wrap }: Texturing): Texture {
    const known = this.maps.get(wrap.join());
    if (known) return known;
    const map = new Texture(this.bitmap);
    map.wrapS = WRAPPINGS[wrap[0]];
    map.wrapT = WRAPPINGS[wrap[1]];
    map.colorSpace = SRGBColorSpace;
    map.anisotropy = ANISOTROPY;
    map.flipY = false;
    map.needsUpdate = true;
    this.maps.set(wrap.join(), map);
    return map;
  }
}
