import type * as wire from "sightline-proto";

import { IdSet } from "./id-set";
import type { Texture, Texturing, Wrap } from "./types";

const ALPHAS: readonly Texturing["alpha"][] = ["opaque", "mask", "blend"];
const WRAPS: readonly Wrap[] = ["repeat", "clamp", "mirror"];
const TYPES: readonly string[] = ["", "image/png", "image/jpeg"];

interface Unfinished {
  readonly first: wire.Texture;
  readonly parts: BlobPart[];
  size: number;
}

/** The textures that a client holds, and how its materials show them. Throws as `Cache` does. */
export class TextureCache {
  readonly textures = new Map<number, Texture>();
  readonly texturings = new Map<number, Texturing>();
  private unfinished: Unfinished | undefined;

  /** Starts a connection, and returns the textures that did not outlive the last one. */
  begin(resumed: boolean): Texture[] {
    this.unfinished = undefined;
    if (resumed) return [];
    const dropped = [...this.textures.values()];
    this.textures.clear();
    this.texturings.clear();
    return dropped;
  }

  addMaterials({ ids, textures, tints, alphas, cutoffs, wrapsU, wrapsV }: wire.Materials): void {
    if (textures.length === 0) return;
    const columns = [textures, tints, alphas, cutoffs, wrapsU, wrapsV];
    if (columns.some((column) => column.length !== ids.length)) {
      throw new Error("a list of materials is cut short");
    }
    ids.forEach((id, i) => {
      if (textures[i] < 0) return;
      this.texturings.set(id, {
        texture: textures[i],
        tint: tints[i],
        alpha: ALPHAS.at(alphas[i]) ?? "blend",
        cutoff: cutoffs[i],
        wrap: [WRAPS.at(wrapsU[i]) ?? "repeat", WRAPS.at(wrapsV[i]) ?? "repeat"],
      });
    });
  }

  /** Returns the texture that this part completes, if any. */
  addPart(part: wire.Texture): Texture | undefined {
    if (part.offset === 0) this.unfinished = { first: part, parts: [], size: 0 };
    const { unfinished } = this;
    const isInPlace =
      unfinished?.first.id === part.id &&
      unfinished.size === part.offset &&
      part.offset + part.data.length <= unfinished.first.size &&
      !this.textures.has(part.id);
    if (!isInPlace) throw new Error(`a part of texture ${part.id} is out of place`);
    unfinished.parts.push(part.data.slice());
    unfinished.size += part.data.length;
    const { id, size, format, width, height } = unfinished.first;
    if (unfinished.size < size) return undefined;
    const file = new Blob(unfinished.parts, { type: TYPES.at(format) ?? "" });
    const texture = { id, width, height, file };
    this.unfinished = undefined;
    this.textures.set(id, texture);
    return texture;
  }

  /** Returns the textures that were dropped. */
  forget(message: wire.Forget): Texture[] {
    return Array.from(IdSet.fromList(message.textures), (id) => {
      const texture = this.textures.get(id);
      if (!texture) throw new Error(`texture ${id} was evicted but never sent`);
      this.textures.delete(id);
      return texture;
    });
  }
}
