import type { Texture as HeldTexture, Texturing } from "sightline";
import type { Texture } from "three";

import { ImageMaps } from "./image-maps";

interface Skin {
  readonly held: HeldTexture;
  /** Absent until it is decoded, and for good if it cannot be. */
  maps?: ImageMaps;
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
      skin.maps?.dispose();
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
    return this.skins.get(texture)?.maps?.wrapped(wrap);
  }

  private decode(held: HeldTexture): void {
    const skin: Skin = { held };
    this.skins.set(held.id, skin);
    ImageMaps.decode(held.file).then(
      (maps) => {
        if (this.skins.get(held.id) !== skin) return maps.dispose();
        skin.maps = maps;
        this.changed.add(held.id);
        this.onDecoded();
      },
      (error: unknown) => console.warn(`Sightline cannot decode texture ${held.id}:`, error),
    );
  }
}
