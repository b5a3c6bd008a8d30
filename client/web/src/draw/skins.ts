import type { Holdings, Texture, Texturing } from "../stream";
import { ImageMaps } from "../three/image-maps";
import type { Coat, Surfaces } from "./surfaces";

/** One decoded texture, and the materials that show it. */
class Skin {
  /** Texturings that differ only in their tints share a coat, and so a draw call. */
  private readonly coats = new Map<string, Coat>();
  private readonly coatsByTexturing = new WeakMap<Texturing, Coat>();

  constructor(
    private readonly maps: ImageMaps,
    private readonly surfaces: Surfaces,
  ) {}

  coatOf(texturing: Texturing): Coat {
    const known = this.coatsByTexturing.get(texturing);
    if (known) return known;
    const key = [texturing.alpha, texturing.cutoff, ...texturing.wrap].join();
    const coat =
      this.coats.get(key) ?? this.surfaces.textured(this.maps.wrapped(texturing.wrap), texturing);
    this.coats.set(key, coat);
    this.coatsByTexturing.set(texturing, coat);
    return coat;
  }

  dispose(): void {
    for (const { solid, glass, ghost } of this.coats.values()) {
      for (const material of [solid, glass, ghost]) material?.dispose();
    }
    this.maps.dispose();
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
    ImageMaps.decode(texture.file)
      .then((maps) => {
        if (this.holdings.textures.get(texture.id) !== texture) maps.dispose();
        else this.skins.set(texture.id, new Skin(maps, this.surfaces));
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
