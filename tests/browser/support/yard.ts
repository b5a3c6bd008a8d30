// A scene of blocks in plain colours, with a place for each thing to be tested. It is symmetric
// about the origin, so that the import has no cause to move it.
import { writeFileSync } from "node:fs";

import { scratchPath, sightline } from "./sightline";

type Range = readonly [number, number];

/** The south face of the red house, which stands between x = -20 and 20. */
export const WALL_Y = 10;
/** The west face of a wing that makes an inside corner with it. */
export const WING_X = 12;
/** Five steps lead north from here, between x = -42 and -38, to a terrace that ends at y = 10. */
export const STAIRS_Y = 0;
export const TERRACE_Z = 1;
/** A wall of no thickness, between x = 60 and 80. */
export const SHEET_Y = 0;
/** An overhang between x = -100 and -60 comes down to the north, and is 2 m high here. */
export const OVERHANG_Y = 0;
/** A lintel 1.9 m up runs along this line, between x = 90 and 100. */
export const LINTEL_Y = 0;
/** South of the yard: a red tower whose north face has a blue sign 0.1 m in front of it. */
export const TOWER_Y = -3000;

const MATERIALS = `newmtl green
Kd 0.15 0.55 0.15
newmtl red
Kd 0.8 0.1 0.1
newmtl blue
Kd 0.1 0.1 0.8
newmtl glass
Kd 0.1 0.1 0.9
d 0.5
`;

/** Writes an OBJ file, and imports it as it is. */
export class Obj {
  private text = "mtllib parts.mtl\n";

  object(name: string, material: string): this {
    this.text += `o ${name}\n`;
    return this.material(material);
  }

  material(name: string): this {
    this.text += `usemtl ${name}\n`;
    return this;
  }

  quad(...corners: number[][]): this {
    this.text += corners.map((corner) => `v ${corner.join(" ")}\n`).join("") + "f -4 -3 -2 -1\n";
    return this;
  }

  /** Faces south if `x` ascends. */
  wall([x0, x1]: Range, [y0, y1]: Range, [z0, z1]: Range): this {
    return this.quad([x0, y0, z0], [x1, y1, z0], [x1, y1, z1], [x0, y0, z1]);
  }

  floor([x0, x1]: Range, [y0, y1]: Range, z: number): this {
    return this.quad([x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]);
  }

  block([x0, x1]: Range, [y0, y1]: Range, top: number): this {
    this.wall([x0, x1], [y0, y0], [0, top]).wall([x1, x1], [y0, y1], [0, top]);
    this.wall([x1, x0], [y1, y1], [0, top]).wall([x0, x0], [y1, y0], [0, top]);
    return this.floor([x0, x1], [y0, y1], top);
  }

  /** @param materials The text of an MTL file. */
  import(name: string, materials: string, ...flags: string[]): string {
    const [source, scene] = [scratchPath(`${name}.obj`), scratchPath(`${name}.sight`)];
    writeFileSync(source, this.text);
    writeFileSync(scratchPath("parts.mtl"), materials);
    sightline("import", source, "-o", scene, "--up", "z", "--no-ground", ...flags);
    return scene;
  }
}

/** @param flags More for `sightline import`. */
export function importYard(name: string, ...flags: string[]): string {
  const obj = new Obj();
  obj.object("lawn", "green").floor([-120, 120], [-120, 120], 0);
  obj.object("house", "red").block([-20, 20], [WALL_Y, 20], 6);
  obj.object("wing", "red").block([WING_X, 20], [0, WALL_Y], 6);
  obj.object("pane", "glass").wall([-16, -12], [8, 8], [0, 4]);
  obj.object("sheet", "blue").wall([60, 80], [SHEET_Y, SHEET_Y], [0, 6]);
  obj.wall([90, 100], [LINTEL_Y, LINTEL_Y], [1.9, 6]);
  obj.object("overhang", "blue");
  const [south, north] = [OVERHANG_Y - 4, OVERHANG_Y + 4];
  obj.quad([-100, south, 4], [-60, south, 4], [-60, north, 0], [-100, north, 0]);
  obj.object("stairs", "blue");
  for (let step = 1; step <= 5; step++) {
    obj.block([-42, -38], [STAIRS_Y + 0.3 * (step - 1), 10], (TERRACE_Z * step) / 5);
  }
  obj.object("tower", "red").block([-300, 300], [TOWER_Y - 50, TOWER_Y], 600);
  obj.object("sign", "blue").wall([-200, 200], [TOWER_Y + 0.1, TOWER_Y + 0.1], [100, 500]);
  obj.object("counterweight", "red").block([-5, 5], [-TOWER_Y, 50 - TOWER_Y], 5);
  return obj.import(name, MATERIALS, ...flags);
}
