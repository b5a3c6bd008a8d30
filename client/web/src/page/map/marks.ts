// Draws all that is on the map but the objects. These are few, so they are drawn anew each time.
import { clip, type Polygon } from "../../draw/occluders";
import type { Box, Peer, Vec3 } from "../../stream";
import { cutAt } from "./footprint";
import type { Extent, Frame, Point } from "./frame";
import { PALETTE } from "./palette";

/** In CSS pixels. */
const SIGHT_LENGTH = 64;
const EYE_RADIUS = 4;
const PEER_RADIUS = 3.5;
const CURSOR_RADIUS = 9;
/** Shadows add up where they overlap, and dim the occluders that stand in them. */
const SHADOW_OPACITY = 0.5;
/** An occluder that ends below the eye is cut this far under its top. */
const UNDER_TOP_M = 0.01;

function cornersOf({ min, max }: Extent): Vec3[] {
  return [
    { x: min.x, y: min.y, z: 0 },
    { x: max.x, y: min.y, z: 0 },
    { x: max.x, y: max.y, z: 0 },
    { x: min.x, y: max.y, z: 0 },
  ];
}

/** Positive to the left of the way from `from` to `to`. */
function side(from: Point, to: Point, { x, y }: Point): number {
  return (to.x - from.x) * (y - from.y) - (to.y - from.y) * (x - from.x);
}

/** The part of `area` that the wall between two points hides from every corner of the cell. */
function shadowOf([from, to]: readonly Point[], cell: Box, area: Extent): Polygon {
  let shadow: Polygon = cornersOf(area);
  for (const corner of cornersOf(cell)) {
    const turn = Math.sign(side(from, to, corner));
    if (turn === 0) continue;
    shadow = clip(shadow, (point) => -turn * side(from, to, point));
    shadow = clip(shadow, (point) => turn * side(corner, from, point));
    shadow = clip(shadow, (point) => -turn * side(corner, to, point));
  }
  return shadow;
}

export class Marks {
  constructor(
    private readonly pen: CanvasRenderingContext2D,
    private readonly frame: Frame,
  ) {}

  drawScene(bounds: Extent): void {
    this.pen.fillStyle = PALETTE.beyond;
    this.pen.fillRect(0, 0, this.frame.widthPx, this.frame.heightPx);
    // Dashes are slow along an edge that runs far off the map.
    const { min, max } = this.frame.widened(CURSOR_RADIUS).extent;
    const within = ({ x, y }: Point): Point => ({
      x: Math.min(Math.max(x, min.x), max.x),
      y: Math.min(Math.max(y, min.y), max.y),
    });
    this.trace(cornersOf(bounds).map(within));
    this.fill(PALETTE.scene);
    this.stroke(PALETTE.edge, 1, [1, 3]);
  }

  /**
   * Those at the eye's level cast shadows. Lower ones are dashed, if `showsLower`.
   * @param occluders The most effective first.
   */
  drawOccluders(occluders: readonly Polygon[], cell: Box, eyeZ: number, showsLower: boolean): void {
    const shadows: Polygon[] = [];
    for (const occluder of occluders) {
      const topZ = Math.max(...occluder.map(({ z }) => z)) - UNDER_TOP_M;
      const isLower = topZ < eyeZ;
      const wall = cutAt(occluder, Math.min(eyeZ, topZ));
      if (wall.length < 2 || (isLower && !showsLower)) continue;
      this.trace(wall);
      this.stroke(PALETTE.occluder, isLower ? 1 : 2);
      if (!isLower) shadows.push(shadowOf(wall, cell, this.frame.extent));
    }
    for (const shadow of shadows) {
      this.trace(shadow);
      this.fill(PALETTE.shadow, SHADOW_OPACITY);
    }
  }

  drawPrefetched(cells: readonly Box[]): void {
    for (const cell of cells) {
      this.trace(cornersOf(cell));
      this.stroke(`${PALETTE.cell}80`, 0.75, [2, 2]);
    }
  }

  drawCell(cell: Box): void {
    this.trace(cornersOf(cell));
    this.fill(PALETTE.cell, 0.3);
    this.stroke(PALETTE.cell, 1.5);
  }

  /** Arrowheads, which point the way that each faces. */
  drawPeers(peers: readonly Peer[]): void {
    const radiusM = PEER_RADIUS * this.frame.dotM;
    for (const { position, headingRad } of peers) {
      const corner = (turnRad: number, reach: number): Point => ({
        x: position.x + reach * radiusM * Math.cos(headingRad + turnRad),
        y: position.y + reach * radiusM * Math.sin(headingRad + turnRad),
      });
      this.trace([corner(0, 1.3), corner(2.3, 1), corner(-2.3, 1)]);
      this.stroke(PALETTE.beyond, 1.5);
      this.fill(PALETTE.peer);
    }
  }

  drawSight(position: Point, look: Point, widthRad: number): void {
    const { x, y } = this.frame.toPixels(position);
    const lengthPx = SIGHT_LENGTH * this.frame.pixelRatio;
    const aheadRad = Math.atan2(-look.y, look.x);
    const glow = this.pen.createRadialGradient(x, y, 0, x, y, lengthPx);
    glow.addColorStop(0, `${PALETTE.cell}b0`);
    glow.addColorStop(1, `${PALETTE.cell}00`);
    this.pen.beginPath();
    this.pen.moveTo(x, y);
    this.pen.arc(x, y, lengthPx, aheadRad - widthRad / 2, aheadRad + widthRad / 2);
    this.fill(glow);
  }

  /** @param isServed Whether this is the eye that the server knows. Another is hollow. */
  drawEye(position: Point, isServed: boolean): void {
    this.traceCircle(position, EYE_RADIUS);
    this.stroke(PALETTE.beyond, 3.5);
    this.fill(isServed ? PALETTE.cell : PALETTE.beyond);
    this.stroke(PALETTE.visible, 1.5);
  }

  /** Where Enter would go. */
  drawCursor(): void {
    this.traceCircle(this.frame.centre, CURSOR_RADIUS);
    this.stroke(PALETTE.beyond, 4);
    this.stroke(PALETTE.visible, 2, [7, 7.1]);
  }

  private trace(points: readonly Point[]): void {
    this.pen.beginPath();
    for (const point of points) {
      const { x, y } = this.frame.toPixels(point);
      this.pen.lineTo(x, y);
    }
    if (points.length > 2) this.pen.closePath();
  }

  private traceCircle(centre: Point, radius: number): void {
    const { x, y } = this.frame.toPixels(centre);
    this.pen.beginPath();
    this.pen.arc(x, y, radius * this.frame.pixelRatio, 0, 2 * Math.PI);
  }

  private fill(style: CanvasGradient | string, opacity = 1): void {
    this.pen.fillStyle = style;
    this.pen.globalAlpha = opacity;
    this.pen.fill();
    this.pen.globalAlpha = 1;
  }

  /** Lengths are in CSS pixels. */
  private stroke(color: string, width: number, dashes: readonly number[] = []): void {
    const { pixelRatio } = this.frame;
    this.pen.strokeStyle = color;
    this.pen.lineWidth = width * pixelRatio;
    this.pen.setLineDash(dashes.map((length) => length * pixelRatio));
    this.pen.stroke();
  }
}
