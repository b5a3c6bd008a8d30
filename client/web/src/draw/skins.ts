import {
  ClampToEdgeWrapping,
  MirroredRepeatWrapping,
  RepeatWrapping,
  SRGBColorSpace,
  Texture as Map2D,
} from "three";

import type { Holdings, Texture, Texturing } from "../stream";
import type { Coat, Surfaces } from "./surfaces";

const WRAPPINGS = {
  repeat: RepeatWrapping,
  clamp: ClampToEdgeWrapping,
  mirror: MirroredRepeatWrapping,
};
/** Streets and facades are mostly seen at a slant. */
const ANISOTROPY = 8;
const AS_STORED: ImageBitmapOptions = { premultiplyAlpha: "none", colorSpaceConversion: "none" };

/** One decoded texture, and the materials that show it. */
class Skin {
  /** By wrapping, which WebGL keeps with the pixels. */
  private readonly maps = new Map<string, Map2D>();
  /** Texturings that differ only in their tints share a coat, and so a draw call. */
  private readonly coats = new Map<string, Coat>();
  private readonly coatsByTexturing = new WeakMap<Texturing, Coat>();

  constructor(
    private readonly bitmap: ImageBitmap,
    private readonly surfaces: Surfaces,
  ) {}

  coatOf(texturing: Texturing): Coat {
    const known = this.coatsByTexturing.get(texturing);
    if (known) return known;
    const key = [texturing.alpha, texturing.cutoff, ...texturing.wrap].join();
    const coat = this.coats.get(key) ?? this.surfaces.textured(this.mapFor(texturing), texturing);
    this.coats.set(key, coat);
    this.coatsByTexturing.set(texturing, coat);
    return coat;
  }

  dispose(): void {
    for (const { solid, glass, ghost } of this.coats.values()) {
      for (const material of [solid, glass, ghost]) material?.dispose();
    }
    for (const map of this.maps.values()) map.dispose();
    this.bitmap.close();
  }

  private mapFor({ wrap }: Texturing): Map2D {
    const known = this.maps.get(wrap.join());
    if (known) return known;
    const map = new Map2D(this.bitmap);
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

/** The held textures, which the browser decodes on another thread. */
export class Skins {
  private readonly skins = new Map<number, Skin>();
  private decodingCount = 0;

  /** @param changed Told when a texture has come, gone or failed. */
  constructor(
    private readonly holdings: Holdings,
    private readonly surfaces: Surfaces,
    private readonly changed: () => void,
  ) {}

  get isDecoding(): boolean {
    return this.decodingCount > 0;
  }

  /** If it cannot be decoded, the flat colours stay. */
  add(texture: Texture): void {
    this.decodingCount++;
    createImageBitmap(texture.file, AS_STORED)
      .then((bitmap) => {
        if (this.holdings.textures.get(texture.id) !== texture) bitmap.close();
        else this.skins.set(texture.id, new Skin(bitmap, this.surfaces));
      })
      .catch((error: unknown) => console.warn(`cannot decode texture ${texture.id}:`, error))
      .finally(() => {
        this.decodingCount--;
        this.changed();
      });
  }

  drop({ id }: Texture): void {
    this.skins.get(id)?.dispose();
    this.skins.delete(id);
    this.changed();
  }

  /** Absent until the texture has been decoded. */
  coatOf(texturing: Texturing): Coat | undefined {
    return this.skins.get(texturing.texture)?.coatOf(texturing);
  }
}
