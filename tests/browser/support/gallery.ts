// A glTF scene of textured panels before a black wall, to be seen from the origin facing north.
import { writeFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

import { scratchPath, sightline } from "./sightline";

export const PANEL_Y = 10;
export const PANEL_SIDE_M = 3;
/** The X and Z of each panel's top left corner. */
export const PANELS = {
  opaque: [-6, 5],
  mask: [-1.5, 5],
  blend: [3, 5],
  greyTexture: [-6, 1.5],
  greyColor: [3, 1.5],
  repeat: [-6, -2],
  clamp: [-1.5, -2],
  mirror: [3, -2],
} as const;
export type Panel = keyof typeof PANELS;
/** Far to the east hangs one more panel with the grey texture. */
export const ANNEX_X = 300;

const IMAGE_SIDE = 32;
/** From the top left, row by row: red, green, blue, and a yellow that is wholly clear. */
const QUARTERS = [0xff0000ff, 0x00ff00ff, 0x0000ffff, 0xffff0000];
const GREY = 0x808080ff;
const LINEAR_GREY = 0.2159;
/** A float still tells whole numbers apart here, but no longer pixels. */
const MANY_REPEATS = 8_000_000;
const [FLOAT, CLAMP, MIRROR] = [5126, 33071, 33648];

function crc32(bytes: Buffer): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer).swap32();
}

function pngUri(quarters: number[]): string {
  const chunk = (type: string, ...data: Buffer[]) => {
    const body = Buffer.concat([Buffer.from(type), ...data]);
    return [words(body.length - type.length), body, words(crc32(body))];
  };
  const halves = Array.from({ length: IMAGE_SIDE }, (_, i) => Math.floor((2 * i) / IMAGE_SIDE));
  const rows = halves.flatMap((y) => [
    Buffer.of(0),
    words(...halves.map((x) => quarters[2 * y + x])),
  ]);
  const file = Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    ...chunk("IHDR", words(IMAGE_SIDE, IMAGE_SIDE), Buffer.of(8, 6, 0, 0, 0)),
    ...chunk("IDAT", deflateSync(Buffer.concat(rows))),
    ...chunk("IEND"),
  ]);
  return `data:image/png;base64,${file.toString("base64")}`;
}

class Gltf {
  private readonly floats: number[] = [];
  private readonly accessors: object[] = [];
  private readonly materials: object[] = [];
  private readonly meshes: object[] = [];

  /** `place` is the top left corner, in scene coordinates, and `us` is u at the left and right. */
  square([x, y, z]: number[], side: number, material: object, us = [0, 1]): void {
    const corners = [0, 2, 1, 1, 2, 3].map((corner) => [corner % 2, corner >> 1]);
    const attributes = {
      POSITION: this.accessor(corners.map(([i, j]) => [x + i * side, z - j * side, -y])),
      TEXCOORD_0: this.accessor(corners.map(([i, j]) => [us[i], j])),
    };
    this.meshes.push({ primitives: [{ attributes, material: this.materials.push(material) - 1 }] });
  }

  toText(rest: object): string {
    const bytes = Buffer.from(Float32Array.from(this.floats).buffer);
    const uri = `data:application/octet-stream;base64,${bytes.toString("base64")}`;
    return JSON.stringify({
      asset: { version: "2.0" },
      scenes: [{ nodes: this.meshes.map((_, node) => node) }],
      nodes: this.meshes.map((_, mesh) => ({ mesh })),
      meshes: this.meshes,
      materials: this.materials,
      accessors: this.accessors,
      bufferViews: [{ buffer: 0, byteLength: bytes.length }],
      buffers: [{ uri, byteLength: bytes.length }],
      ...rest,
    });
  }

  private accessor(vectors: number[][]): number {
    const [byteOffset, count] = [4 * this.floats.length, vectors.length];
    const type = `VEC${vectors[0].length}`;
    this.floats.push(...vectors.flat());
    this.accessors.push({ bufferView: 0, byteOffset, componentType: FLOAT, count, type });
    return this.accessors.length - 1;
  }
}

export function importGallery(): string {
  const colored = (light: number) => ({
    pbrMetallicRoughness: { baseColorFactor: [light, light, light, 1] },
  });
  const textured = (index: number, alphaMode = "OPAQUE", alpha = 1) => ({
    alphaMode,
    pbrMetallicRoughness: { baseColorTexture: { index }, baseColorFactor: [1, 1, 1, alpha] },
  });
  const gltf = new Gltf();
  const hang = (panel: Panel, material: object, us?: number[]) =>
    gltf.square([PANELS[panel][0], PANEL_Y, PANELS[panel][1]], PANEL_SIDE_M, material, us);
  gltf.square([-20, PANEL_Y + 2, 20], 40, colored(0));
  hang("opaque", textured(0));
  hang("mask", textured(0, "MASK"));
  hang("blend", textured(0, "BLEND", 0.5));
  hang("greyTexture", textured(3));
  hang("greyColor", colored(LINEAR_GREY));
  hang("repeat", textured(0), [MANY_REPEATS, MANY_REPEATS + 2]);
  hang("clamp", textured(1), [0, 2]);
  hang("mirror", textured(2), [0, 2]);
  gltf.square([ANNEX_X, PANEL_Y, 0], PANEL_SIDE_M, textured(3));
  const text = gltf.toText({
    images: [QUARTERS, [GREY, GREY, GREY, GREY]].map((quarters) => ({ uri: pngUri(quarters) })),
    samplers: [{ wrapS: CLAMP }, { wrapS: MIRROR }],
    textures: [{ source: 0 }, { source: 0, sampler: 0 }, { source: 0, sampler: 1 }, { source: 1 }],
  });
  const [source, scene] = [scratchPath("gallery.gltf"), scratchPath("gallery.sight")];
  writeFileSync(source, text);
  sightline("import", source, "-o", scene, "--no-ground");
  return scene;
}
