// Decodes an object's geometry, as docs/formats.md lays it out. The result is the same as
// sl_mesh_decode's, to the last bit and in the same order.

import { type Block, verticesOf } from "./blocks";

/** One object's triangles. Real data has flipped faces: draw both sides. */
export interface Mesh {
  /** X, Y and Z of each vertex, in scene coordinates. */
  readonly vertices: readonly number[];
  /** Three vertex numbers for each triangle. */
  readonly indices: readonly number[];
  /** One material number for each triangle. */
  readonly materials: readonly number[];
  /** U and V of each corner of each triangle, from an image's top left. Absent if it has none. */
  readonly uvs: readonly number[] | undefined;
  /** @internal Whether it is a footprint raised to a flat roof, with no other detail. */
  readonly isExtrusion: boolean;
}

const TRIANGLES = 1;
const EXTRUSION = 2;
const BLOCKS = 3;
const RAD_PER_BLOCK_TURN = Math.PI / 256;
const EXTRUSION_HAS_FLOOR = 1;
const TRAILER_UVS = 1;
const MOST_DECIMALS = 6;
const MOST_UV_BITS = 30;
const MOST_VARINT_BYTES = 10;

/** @internal The encodings that `decodeMesh` reads. */
export const ENCODINGS: readonly number[] = [TRIANGLES, EXTRUSION, BLOCKS];

function damaged(): Error {
  return new Error("an object's geometry is damaged or cut short");
}

function unzigzag(coded: number): number {
  return coded % 2 === 0 ? coded / 2 : -(coded + 1) / 2;
}

class Decoder {
  /** In grid steps, which doubles hold exactly. */
  private points: number[] = [];
  private readonly indices: number[] = [];
  private readonly materials: number[] = [];
  /** The newest vertex; at first, the anchor. */
  private readonly last = [0, 0, 0];
  private offset = 0;

  constructor(private bytes: Uint8Array) {}

  decode(): Mesh {
    const { encoding, stepsPerM } = this.readHeader();
    if (encoding === TRIANGLES) this.readTriangles();
    else if (encoding === EXTRUSION) this.readExtrusion();
    else if (encoding === BLOCKS) this.readBlocks(1).forEach((block) => this.addBlock(block));
    else throw new Error(`geometry encoding ${encoding} needs a newer Sightline`);
    const vertices = this.points.map((steps) => steps / stepsPerM);
    const { indices, materials } = this;
    const hasUvs = indices.length > 0 && this.bytes.at(this.offset) === TRAILER_UVS;
    const uvs = hasUvs ? this.readUvs() : undefined;
    return { vertices, indices, materials, uvs, isExtrusion: encoding === EXTRUSION };
  }

  decodeBlocks(): Block[] | undefined {
    const { encoding, stepsPerM } = this.readHeader();
    return encoding === BLOCKS ? this.readBlocks(stepsPerM) : undefined;
  }

  private readHeader(): { encoding: number; stepsPerM: number } {
    const encoding = this.readUnsigned();
    const decimals = this.readUnsigned();
    if (decimals > MOST_DECIMALS) throw damaged();
    this.readOffset(3);
    return { encoding, stepsPerM: Math.round(10 ** decimals) };
  }

  /** Multiplies, because JavaScript's shifts stop at 32 bits and these numbers do not. */
  private readUnsigned(): number {
    const end = Math.min(this.bytes.length, this.offset + MOST_VARINT_BYTES);
    for (let value = 0, scale = 1; this.offset < end; scale *= 0x80) {
      const byte = this.bytes[this.offset++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw damaged();
  }

  private readOffset(axes: number, step = 1): void {
    for (let axis = 0; axis < axes; axis++) this.last[axis] += step * unzigzag(this.readUnsigned());
  }

  /** `age` is 0 for a new vertex, whose offset follows, or counts back from the newest. */
  private readCorner(age: number, axes: number): number {
    const count = this.points.length / 3;
    if (age > count) throw damaged();
    if (age === 0) {
      this.readOffset(axes);
      this.points.push(this.last[0], this.last[1], this.last[2]);
    }
    return count - age;
  }

  private addTriangle(a: number, b: number, c: number, material: number): void {
    this.indices.push(a, b, c);
    this.materials.push(material);
  }

  private readTriangles(): void {
    const corner = (): number => this.readCorner(this.readUnsigned(), 3);
    for (let runs = this.readUnsigned(); runs > 0; runs--) {
      const material = this.readUnsigned();
      for (let left = this.readUnsigned(); left > 0; left--) {
        this.addTriangle(corner(), corner(), corner(), material);
      }
    }
  }

  private readExtrusion(): void {
    const height = this.readUnsigned();
    const wall = this.readUnsigned();
    const roof = this.readUnsigned();
    const hasFloor = (this.readUnsigned() & EXTRUSION_HAS_FLOOR) !== 0;
    const base = [0, 0, 0];
    const hasWall = [false, false, false];
    for (let left = this.readUnsigned(); left > 0; left--) {
      for (let i = 0; i < 3; i++) {
        const code = this.readUnsigned();
        hasWall[i] = code % 2 === 1;
        base[i] = 2 * this.readCorner(Math.floor(code / 2), 2);
      }
      this.addTriangle(base[0] + 1, base[1] + 1, base[2] + 1, roof);
      if (hasFloor) this.addTriangle(base[2], base[1], base[0], wall);
      for (let i = 0; i < 3; i++) {
        if (!hasWall[i]) continue;
        const next = base[(i + 1) % 3];
        this.addTriangle(base[i], next, next + 1, wall);
        this.addTriangle(base[i], next + 1, base[i] + 1, wall);
      }
    }
    this.raiseOutline(height);
  }

  /** Gives their lengths in units of `unitSteps` grid steps. */
  private readBlocks(unitSteps: number): Block[] {
    const step = this.readUnsigned();
    const palette: number[] = [];
    for (let left = 2 * this.readUnsigned(); left > 0; left--) palette.push(this.readUnsigned());
    const readLength = (): number => (this.readUnsigned() * step) / unitSteps;
    const blocks: Block[] = [];
    for (let left = this.readUnsigned(); left > 0; left--) {
      const code = this.readUnsigned();
      const look = Math.floor(code / 2);
      if (2 * look >= palette.length) throw damaged();
      const turnRad = this.readUnsigned() * RAD_PER_BLOCK_TURN;
      this.readOffset(3, step);
      blocks.push({
        x: this.last[0] / unitSteps,
        y: this.last[1] / unitSteps,
        z: this.last[2] / unitSteps,
        turnRad,
        length: readLength(),
        width: readLength(),
        height: readLength(),
        wall: palette[2 * look],
        roof: palette[2 * look + 1],
        hasFloor: code % 2 === 1,
      });
    }
    return blocks;
  }

  private addBlock(block: Block): void {
    const { wall, roof, hasFloor } = block;
    const base = this.points.length / 3;
    this.points.push(...verticesOf(block));
    this.addTriangle(base + 1, base + 3, base + 5, roof);
    this.addTriangle(base + 1, base + 5, base + 7, roof);
    if (hasFloor) {
      this.addTriangle(base + 4, base + 2, base, wall);
      this.addTriangle(base + 6, base + 4, base, wall);
    }
    for (let i = 0; i < 4; i++) {
      const next = base + ((2 * i + 2) % 8);
      this.addTriangle(base + 2 * i, next, next + 1, wall);
      this.addTriangle(base + 2 * i, next + 1, base + 2 * i + 1, wall);
    }
  }

  /** Passes a trailer's type and size, and makes its end the end of what can be read. */
  private enterTrailer(): void {
    this.readUnsigned();
    const size = this.readUnsigned();
    if (size > this.bytes.length - this.offset) throw damaged();
    this.bytes = this.bytes.subarray(0, this.offset + size);
  }

  /** A code of 0 repeats what the vertex last had. Any other starts an offset from the last. */
  private readUvs(): number[] {
    this.enterTrailer();
    const bits = this.readUnsigned();
    if (bits > MOST_UV_BITS) throw damaged();
    const uvs = new Array<number>(2 * this.indices.length).fill(0);
    const ofVertex = new Array<number>(2 * (this.points.length / 3)).fill(0);
    let [u, v, isMapped] = [0, 0, false];
    this.indices.forEach((vertex, corner) => {
      const startsRun =
        corner % 3 === 0 && this.materials[corner / 3] !== this.materials[corner / 3 - 1];
      if (startsRun) isMapped = this.readUnsigned() !== 0;
      if (!isMapped) return;
      const code = this.readUnsigned();
      u = code === 0 ? ofVertex[2 * vertex] : u + unzigzag(code - 1);
      v = code === 0 ? ofVertex[2 * vertex + 1] : v + unzigzag(this.readUnsigned());
      [ofVertex[2 * vertex], ofVertex[2 * vertex + 1]] = [u, v];
      [uvs[2 * corner], uvs[2 * corner + 1]] = [u / 2 ** bits, v / 2 ** bits];
    });
    return uvs;
  }

  /** Outline point i becomes vertex 2i at the base and vertex 2i + 1 at the top. */
  private raiseOutline(height: number): void {
    const outline = this.points;
    this.points = [];
    for (let i = 0; i < outline.length; i += 3) {
      this.points.push(outline[i], outline[i + 1], outline[i + 2]);
      this.points.push(outline[i], outline[i + 1], outline[i + 2] + height);
    }
  }
}

/** Throws on damaged bytes. Time and memory are linear in their length. */
export function decodeMesh(bytes: Uint8Array): Mesh {
  return new Decoder(bytes).decode();
}

/** @internal The blocks of geometry that is made of them, in metres. Far quicker than its mesh. */
export function decodeBlocks(bytes: Uint8Array): Block[] | undefined {
  return new Decoder(bytes).decodeBlocks();
}
