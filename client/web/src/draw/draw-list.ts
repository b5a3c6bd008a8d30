// Turns strokes into draw calls: one for each run of them with the same material. There are no
// vertex buffers. From a vertex's number, surface.vert finds an entry of this list, which names
// a few triangles of the store:
//
//   (the thing's first texel)   (the first triangle)   (count << 16 | style)   colour
import { BufferGeometry, Group, type Material, MathUtils, Mesh, Sphere } from "three";

import type { Stroke } from "./plan";
import type { Surfaces } from "./surfaces";
import { Table, TEXEL_WORDS } from "./table";

const COUNT_SHIFT = 16;
/** Entries are all of one size, so each stroke wastes half of one. This bounds the waste. */
const ENTRIES_PER_MEAN_STROKE = 4;
const ENTRY_TRIANGLES = { least: 2, most: 256 };
/** Firefox draws nothing for a call of over 30 million vertices. */
const MOST_CALL_TRIANGLES = 8_000_000;

function chooseEntryTriangles(strokes: readonly Stroke[]): number {
  const total = strokes.reduce((sum, { part }) => sum + part.count, 0);
  const wanted = total / Math.max(strokes.length, 1) / ENTRIES_PER_MEAN_STROKE;
  return MathUtils.clamp(Math.floor(wanted), ENTRY_TRIANGLES.least, ENTRY_TRIANGLES.most);
}

export class DrawList {
  readonly group = new Group();
  table = new Table(0);
  private readonly calls: Mesh[] = [];

  constructor(private readonly surfaces: Surfaces) {}

  /** Solid strokes must come first. */
  fill(strokes: readonly Stroke[]): void {
    const size = chooseEntryTriangles(strokes);
    this.reserve(strokes.reduce((sum, { part }) => sum + Math.ceil(part.count / size), 0));
    const { words } = this.table;
    const runs: { material: Material; firstEntry: number }[] = [];
    let entry = 0;
    for (const { thing, part, material, style, color } of strokes) {
      for (let done = 0; done < part.count; done += size) {
        const run = runs.at(-1);
        if (run?.material !== material || size * (entry - run.firstEntry) >= MOST_CALL_TRIANGLES) {
          runs.push({ material, firstEntry: entry });
        }
        const at = TEXEL_WORDS * entry++;
        words[at] = thing.firstWord / TEXEL_WORDS;
        words[at + 1] = part.first + done;
        words[at + 2] = (Math.min(part.count - done, size) << COUNT_SHIFT) | style;
        words[at + 3] = color;
      }
    }
    this.table.touch(0, TEXEL_WORDS * entry);
    this.surfaces.tables.entries.value = this.table.texture;
    this.surfaces.entryTriangles.value = size;
    for (const call of this.calls) call.visible = false;
    runs.forEach(({ material, firstEntry }, i) => {
      const entryCount = (runs.at(i + 1)?.firstEntry ?? entry) - firstEntry;
      const call = this.calls.at(i) ?? this.addCall(material);
      call.material = material;
      call.visible = true;
      call.renderOrder = (i + 1) / (runs.length + 1); // Before the sky and the labels.
      call.geometry.setDrawRange(3 * size * firstEntry, 3 * size * entryCount);
    });
  }

  private reserve(entryCount: number): void {
    if (TEXEL_WORDS * entryCount <= this.table.words.length) return;
    this.table.texture.dispose();
    this.table = new Table(2 * TEXEL_WORDS * entryCount);
  }

  private addCall(material: Material): Mesh {
    const call = new Mesh(new BufferGeometry(), material);
    call.geometry.boundingSphere = new Sphere(); // Or three.js would look for vertices to bound.
    call.frustumCulled = false;
    this.calls.push(call);
    this.group.add(call);
    return call;
  }
}
