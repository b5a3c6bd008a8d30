import type { Texture as HeldTexture, Texturing } from "sightline";
import {
  ClampToEdgeWrapping,
  MirroredRepeatWrapping,
  RepeatWrapping,
  SRGBColorSpace,
  Texture,
} from "three";

const WRAPPINGS = {
  repeat: RepeatWrapping,
  clamp: ClampToEdgeWrapping,
  mirror: MirroredRepeatWrapping,
};
/** Streets and facades are mostly seen at a slant. */
const ANISOTROPY = 8;
const AS_STORED: ImageBitmapOptions = { premultiplyAlpha: "none", colorSpaceConversion: "none" };

interface Skin {
  readonly held: HeldTexture;
  /** Absent until it is decoded, and for good if it cannot be. */
  bitmap?: ImageBitmap;
  /** By wrapping, which WebGL keeps with the pixels. */
  readonly maps: Map<string, Texture>;
}

/** The held textures, which the browser decodes on another thread. */
export class Skins {
  private readonly skins = new Map<number, Skin>();
  /** The ids of those that have been decoded or dropped since the last `follow`. */
  private changed = new Set<number>();

  constructor(private readonly onDecoded: () => void) {}

  /** Returns the ids of the textures whose users must be made again. */
  follow(held: ReadonlyMap<number, HeldTexture>): ReadonlySet<number> {
    for (const [id, skin] of this.skins) {
      if (held.get(id) === skin.held) continue;
      for (const map of skin.maps.values()) map.dispose();
      skin.bitmap?.close();
      this.skins.delete(id);
      this.changed.add(id);
    }
    for (const texture of held.values()) if (!this.skins.has(texture.id)) this.decode(texture);
    const { changed } = this;
    this.changed = new Set();
    return changed;
  }

  /** Undefined until its texture is decoded. */
  mapFor({ texture, wrap }: Texturing): Texture | undefined {
    const skin = this.skins.get(texture);
    const known = skin?.maps.get(wrap.join());
    if (known || !skin?.bitmap) return known;
    const map = new Texture(skin.bitmap);
    map.wrapS = WRAPPINGS[wrap[0]];
    map.wrapT = WRAPPINGS[wrap[1]];
    map.colorSpace = SRGBColorSpace;
    map.anisotropy = ANISOTROPY;
    map.flipY = false;
    map.needsUpdate = true;
    skin.maps.set(wrap.join(), map);
    return map;
  }

  private decode(held: HeldTexture): void {
    const skin: Skin = { held, maps: new Map() };
    this.skins.set(held.id, skin);
    createImageBitmap(held.file, AS_STORED).then(
      (bitmap) => {
        if (this.skins.get(held.id) !== skin) return bitmap.close();
        skin.bitmap = bitmap;
        this.changed.add(held.id);
        this.onDecoded();
      },
      (error: unknown) => console.warn(`Sightline cannot decode texture ${held.id}:`, error),
    );
  }
}
