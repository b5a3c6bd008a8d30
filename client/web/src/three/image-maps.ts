import type { Texturing } from "sightline";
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

/** One image as three.js textures: one for each wrapping, which WebGL keeps with the pixels. */
export class ImageMaps {
  private readonly maps = new Map<string, Texture>();

  private constructor(private readonly bitmap: ImageBitmap) {}

  /** The browser does this on another thread. */
  static async decode(file: Blob): Promise<ImageMaps> {
    return new ImageMaps(await createImageBitmap(file, AS_STORED));
  }

  wrapped(wrap: Texturing["wrap"]): Texture {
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

  dispose(): void {
    for (const map of this.maps.values()) map.dispose();
    this.bitmap.close();
  }
}
