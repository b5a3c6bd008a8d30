import type { Vec3 } from "../../stream";

export type Point = Pick<Vec3, "x" | "y">;

/** A rectangle on the map, in metres. */
export interface Extent {
  readonly min: Point;
  readonly max: Point;
}

export function overlap(a: Extent, b: Extent): boolean {
  return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y;
}

export function contains({ min, max }: Extent, inner: Extent): boolean {
  const { min: from, max: to } = inner;
  return min.x <= from.x && min.y <= from.y && to.x <= max.x && to.y <= max.y;
}

export function join(a: Extent, b: Extent): Extent {
  return {
    min: { x: Math.min(a.min.x, b.min.x), y: Math.min(a.min.y, b.min.y) },
    max: { x: Math.max(a.max.x, b.max.x), y: Math.max(a.max.y, b.max.y) },
  };
}

/** The part of the map that a canvas shows, with north up. Its pixels are the device's. */
export class Frame {
  /** Where the scene's origin falls: on a whole pixel, so that a moved image stays sharp. */
  private readonly originPx: Point;

  /** @param pixelRatio Pixels to a CSS pixel. */
  constructor(
    readonly centre: Point,
    readonly pxPerM: number,
    readonly widthPx: number,
    readonly heightPx: number,
    readonly pixelRatio: number,
  ) {
    this.originPx = {
      x: Math.round(widthPx / 2 - centre.x * pxPerM),
      y: Math.round(heightPx / 2 + centre.y * pxPerM),
    };
  }

  get extent(): Extent {
    return {
      min: this.toScene({ x: 0, y: this.heightPx }),
      max: this.toScene({ x: this.widthPx, y: 0 }),
    };
  }

  /** How many metres a CSS pixel covers. */
  get dotM(): number {
    return this.pixelRatio / this.pxPerM;
  }

  /** From metres to pixels. */
  get matrix(): DOMMatrix {
    return new DOMMatrix([this.pxPerM, 0, 0, -this.pxPerM, this.originPx.x, this.originPx.y]);
  }

  toPixels({ x, y }: Point): Point {
    return { x: this.originPx.x + x * this.pxPerM, y: this.originPx.y - y * this.pxPerM };
  }

  toScene({ x, y }: Point): Point {
    return { x: (x - this.originPx.x) / this.pxPerM, y: (this.originPx.y - y) / this.pxPerM };
  }

  /** With this many more CSS pixels on every side. */
  widened(margin: number): Frame {
    const { centre, pxPerM, widthPx, heightPx, pixelRatio } = this;
    const morePx = 2 * Math.ceil(margin * pixelRatio);
    return new Frame(centre, pxPerM, widthPx + morePx, heightPx + morePx, pixelRatio);
  }
}
