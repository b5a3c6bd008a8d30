/** An upright box. Lengths are in metres or in grid steps, as its source says. */
export interface Block {
  /** The middle of its base. */
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** The direction of its length, from +X towards +Y. The width runs to the left of that. */
  readonly turnRad: number;
  readonly length: number;
  readonly width: number;
  readonly height: number;
  /** Material numbers. */
  readonly wall: number;
  readonly roof: number;
  readonly hasFloor: boolean;
}

/** As C's `rint` does. */
function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** X, Y and Z of the eight vertices of a block that is in grid steps. */
export function verticesOf({ x, y, z, turnRad, length, width, height }: Block): number[] {
  const [cosine, sine] = [Math.cos(turnRad), Math.sin(turnRad)];
  const vertices: number[] = [];
  for (let corner = 0; corner < 4; corner++) {
    const along = corner === 1 || corner === 2 ? length / 2 : -length / 2;
    const across = corner >= 2 ? width / 2 : -width / 2;
    const cornerX = x + roundToEven(along * cosine - across * sine);
    const cornerY = y + roundToEven(along * sine + across * cosine);
    vertices.push(cornerX, cornerY, z, cornerX, cornerY, z + height);
  }
  return vertices;
}
