// Turns encoded geometry into the records that surface.vert reads, four words to a texel:
//
//   triangle   ax ay az colour   bx by bz creases   cx cy cz (the object's lowest z)
//   mapped     as a triangle, then   au av bu bv   cu cv (the u and v that were taken off)
//   block      x y z (wall colour)   cos sin length (roof colour)   width height hasFloor 0
//
// As triangles, a block would take ten times the room. Colours are left as material numbers.
import type { Block, Box, Mesh } from "../../stream";
import { decodeBlocks, decodeMesh } from "../../stream/geometry";
import { findCreases } from "./creases";

export type Layout = "triangles" | "mapped" | "blocks" | "flooredBlocks";

export const RECORD_WORDS: Record<Layout, number> = {
  triangles: 12,
  mapped: 20,
  blocks: 12,
  flooredBlocks: 12,
};
/** Where in a record the material numbers are. */
export const MATERIAL_WORDS: Record<Layout, readonly number[]> = {
  triangles: [3],
  mapped: [3],
  blocks: [3, 7],
  flooredBlocks: [3, 7],
};
const BLOCK_TRIANGLES = { blocks: 10, flooredBlocks: 12 };
/** Both a repeated image and a mirrored one are the same this much further on. */
const UV_PERIOD = 2;

export interface Shape {
  readonly layout: Layout;
  readonly triangleCount: number;
  readonly bounds: Box;
  /** Whether it is a footprint raised to a flat roof. */
  readonly isExtrusion: boolean;
  /** Where its records are among the words. Triangles of one material are together. */
  readonly firstWord: number;
  readonly wordCount: number;
}

class Bounds implements Box {
  readonly min = { x: Infinity, y: Infinity, z: Infinity };
  readonly max = { x: -Infinity, y: -Infinity, z: -Infinity };

  include(x: number, y: number, z: number): void {
    const { min, max } = this;
    min.x = Math.min(min.x, x);
    min.y = Math.min(min.y, y);
    min.z = Math.min(min.z, z);
    max.x = Math.max(max.x, x);
    max.y = Math.max(max.y, y);
    max.z = Math.max(max.z, z);
  }
}

/** Writes the records of several objects into one buffer. */
export class ShapeWriter {
  private words = new Uint32Array();
  private floats = new Float32Array();
  private usedWords = 0;

  get written(): Uint32Array<ArrayBuffer> {
    return this.words.subarray(0, this.usedWords);
  }

  /** Throws on damaged bytes. */
  write(geometry: Uint8Array, withCreases: boolean): Shape {
    const firstWord = this.usedWords;
    const blocks = decodeBlocks(geometry);
    const form = blocks
      ? this.writeBlocks(blocks)
      : this.writeMesh(decodeMesh(geometry), withCreases);
    return { ...form, firstWord, wordCount: this.usedWords - firstWord };
  }

  /** Returns the first word of a new record. */
  private addRecord(layout: Layout): number {
    const first = this.usedWords;
    this.usedWords += RECORD_WORDS[layout];
    if (this.usedWords > this.words.length) {
      const larger = new Uint32Array(2 * this.usedWords);
      larger.set(this.words);
      this.words = larger;
      this.floats = new Float32Array(larger.buffer);
    }
    return first;
  }

  private writeBlocks(blocks: readonly Block[]) {
    const layout = blocks.some((block) => block.hasFloor) ? "flooredBlocks" : "blocks";
    const bounds = new Bounds();
    for (const { x, y, z, turnRad, length, width, height, wall, roof, hasFloor } of blocks) {
      const at = this.addRecord(layout);
      const [cosine, sine] = [Math.cos(turnRad), Math.sin(turnRad)];
      this.floats.set([x, y, z, 0, cosine, sine, length, 0, width, height, Number(hasFloor)], at);
      this.words[at + 3] = wall;
      this.words[at + 7] = roof;
      const reachX = (Math.abs(cosine) * length + Math.abs(sine) * width) / 2;
      const reachY = (Math.abs(sine) * length + Math.abs(cosine) * width) / 2;
      bounds.include(x - reachX, y - reachY, z);
      bounds.include(x + reachX, y + reachY, z + height);
    }
    const triangleCount = BLOCK_TRIANGLES[layout] * blocks.length;
    return { layout, triangleCount, bounds, isExtrusion: false } as const;
  }

  private writeMesh(mesh: Mesh, withCreases: boolean) {
    const { vertices, indices, materials, uvs, isExtrusion } = mesh;
    const layout = uvs ? "mapped" : "triangles";
    const bounds = new Bounds();
    for (let i = 0; i < vertices.length; i += 3) {
      bounds.include(vertices[i], vertices[i + 1], vertices[i + 2]);
    }
    const creases = withCreases ? findCreases(mesh) : [];
    const triangles = [...materials.keys()].sort((a, b) => materials[a] - materials[b]);
    for (const triangle of triangles) {
      const at = this.addRecord(layout);
      for (let corner = 0; corner < 3; corner++) {
        const from = 3 * indices[3 * triangle + corner];
        for (let i = 0; i < 3; i++) this.floats[at + 4 * corner + i] = vertices[from + i];
      }
      this.words[at + 3] = materials[triangle];
      this.words[at + 7] = creases.at(triangle) ?? 0;
      this.floats[at + 11] = bounds.min.z;
      if (uvs) this.writeUvs(uvs, 6 * triangle, at + RECORD_WORDS.triangles);
    }
    return { layout, triangleCount: triangles.length, bounds, isExtrusion } as const;
  }

  /** Whole periods are taken off, or a float could not tell pixels apart after many repeats. */
  private writeUvs(uvs: readonly number[], first: number, at: number): void {
    for (let axis = 0; axis < 2; axis++) {
      const takenOff = UV_PERIOD * Math.trunc(uvs[first + axis] / UV_PERIOD);
      for (let i = axis; i < 6; i += 2) this.floats[at + i] = uvs[first + i] - takenOff;
      this.floats[at + 6 + axis] = takenOff;
    }
  }
}
