// Draws stand-ins that are made of blocks. As triangles, a block would take 600 bytes and a view's
// worth would take seconds to prepare. So each is three texels, from which block.vert makes them.
import {
  Box3,
  BufferGeometry,
  DataTexture,
  FloatType,
  Group,
  Mesh,
  type RawShaderMaterial,
  RGBAFormat,
  Sphere,
} from "three";

import type { Block, IdSet, SceneObject } from "../stream";
import type { Surfaces } from "./surfaces";

const TEXELS_PER_BLOCK = 3;
const FLOATS_PER_BLOCK = 4 * TEXELS_PER_BLOCK;
/** A row is then within the 2,048 texels that WebGL2 promises. */
const MOST_BLOCKS_PER_ROW = 512;
const VERTICES_PER_BLOCK = { withFloor: 36, without: 30 };

/** Holds the blocks, if not tightly. */
export function boundsOfBlocks(blocks: readonly Block[]): Box3 {
  const bounds = new Box3();
  const { min, max } = bounds;
  for (const { x, y, z, length, width, height } of blocks) {
    const reach = Math.sqrt(length * length + width * width) / 2;
    min.set(Math.min(min.x, x - reach), Math.min(min.y, y - reach), Math.min(min.z, z));
    max.set(Math.max(max.x, x + reach), Math.max(max.y, y + reach), Math.max(max.z, z + height));
  }
  return bounds;
}

function tabulate(blocks: readonly Block[], colorOf: (material: number) => number): DataTexture {
  const columns = Math.min(blocks.length, MOST_BLOCKS_PER_ROW);
  const rows = Math.ceil(blocks.length / columns);
  const floats = new Float32Array(FLOATS_PER_BLOCK * columns * rows);
  blocks.forEach(({ x, y, z, turnRad, length, width, height, wall, roof, hasFloor }, i) => {
    const [cosine, sine] = [Math.cos(turnRad), Math.sin(turnRad)];
    const place = [x, y, z, height];
    const plan = [cosine, sine, length, width];
    // Without its alpha, a colour fits a float exactly.
    const look = [colorOf(wall) >>> 8, colorOf(roof) >>> 8, Number(hasFloor)];
    floats.set([...place, ...plan, ...look], FLOATS_PER_BLOCK * i);
  });
  const table = new DataTexture(floats, TEXELS_PER_BLOCK * columns, rows, RGBAFormat, FloatType);
  table.needsUpdate = true;
  return table;
}

interface BlockSet {
  readonly mesh: Mesh<BufferGeometry, RawShaderMaterial>;
  readonly table: DataTexture;
}

/** One draw call each. A table goes to the graphics card when it is first in the frustum. */
export class BlockSets {
  readonly group = new Group();
  private readonly sets = new Map<SceneObject, BlockSet>();
  private lostOne = false;

  /** @param colorOf A material's colour: sRGB, as 0xRRGGBBAA. */
  constructor(
    private readonly surfaces: Surfaces,
    private readonly colorOf: (material: number) => number,
  ) {}

  add(object: SceneObject, blocks: readonly Block[], bounds: Box3): void {
    if (blocks.length === 0) return;
    const hasFloors = blocks.some((block) => block.hasFloor);
    const verticesEach = hasFloors ? VERTICES_PER_BLOCK.withFloor : VERTICES_PER_BLOCK.without;
    const geometry = new BufferGeometry();
    geometry.setDrawRange(0, verticesEach * blocks.length);
    geometry.boundingSphere = bounds.getBoundingSphere(new Sphere());
    const table = tabulate(blocks, this.colorOf);
    const material = this.surfaces.blocks(table, verticesEach, object.kind);
    this.sets.set(object, { mesh: new Mesh(geometry, material), table });
  }

  drop(objects: readonly SceneObject[]): void {
    for (const object of objects) {
      const set = this.sets.get(object);
      if (!set) continue;
      this.sets.delete(object);
      this.lostOne ||= set.mesh.parent !== null;
      set.mesh.removeFromParent();
      set.mesh.geometry.dispose();
      set.mesh.material.dispose();
      set.table.dispose();
    }
  }

  /** Readies the next frame to draw those in `selection`, or all. Says if it will differ. */
  select(selection: IdSet | undefined): boolean {
    let changed = this.lostOne;
    this.lostOne = false;
    for (const [{ id }, { mesh }] of this.sets) {
      const isSelected = selection?.has(id) ?? true;
      if (isSelected === (mesh.parent !== null)) continue;
      if (isSelected) this.group.add(mesh);
      else mesh.removeFromParent();
      changed = true;
    }
    return changed;
  }
}
