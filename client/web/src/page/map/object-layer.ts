// Paints the held objects into an image, a slice at a time. Until that is ready the map moves and
// scales the last one, so a frame costs the same however much is held.
import type { Holdings, IdSet, SceneObject } from "../../stream";
import { type Footprint, Footprints } from "./footprint";
import { contains, type Extent, type Frame, join, overlap } from "./frame";
import { PALETTE } from "./palette";

/** A quarter of a frame at 60 Hz. */
const SLICE_MS = 4;
/** Between two paintings, so that a stream of changes leaves the processor some rest. */
const REST_MS = 60;
/** A canvas puts off its work until it is read, so it is read after this many edges. */
const EDGES_PER_FLUSH = 1500;
/** In CSS pixels: how far the image reaches beyond the map, and when it is renewed. */
const MARGIN = { painted: 96, least: 32 };
/** In CSS pixels. Anything smaller is a dot of this size, or a far tower could not be found. */
const DOT = { visible: 2, held: 1.25 };
/** In a larger set, dots shrink as far as this share, or they would fill the streets. */
const CROWD = { count: 1000, leastDotShare: 0.35 };
/** In CSS pixels. Seams between neighbours would eat up anything smaller. */
const LEAST_SEAMED = 5;
const STRIPE_PITCH = 4;

type Pen = OffscreenCanvasRenderingContext2D;
type Role = "held" | "standIn" | "visible";

/** What a painting is of. */
interface Subject {
  readonly frame: Frame;
  readonly shown: IdSet;
  /** In the order that they came. */
  readonly objects: readonly SceneObject[];
  readonly cutZ: number | undefined;
}

function createPen(widthPx: number, heightPx: number): Pen {
  // In software, where the time that it takes can be measured and shared out.
  const pen = new OffscreenCanvas(widthPx, heightPx).getContext("2d", { willReadFrequently: true });
  if (!pen) throw new Error("the browser has no canvas for the map");
  return pen;
}

function createStripes(pen: Pen, frame: Frame): CanvasPattern | string {
  const pitchPx = Math.round(STRIPE_PITCH * frame.pixelRatio);
  const tile = createPen(pitchPx, pitchPx);
  tile.fillStyle = PALETTE.betweenStripes;
  tile.fillRect(0, 0, pitchPx, pitchPx);
  tile.fillStyle = PALETTE.standIn;
  for (let x = 0; x < pitchPx; x++) {
    for (const y of [-x, pitchPx - x]) tile.fillRect(x, y, 1, pitchPx / 2);
  }
  const stripes = pen.createPattern(tile.canvas, "repeat");
  stripes?.setTransform(new DOMMatrix().scale(1 / frame.pxPerM, -1 / frame.pxPerM));
  return stripes ?? PALETTE.standIn;
}

class Painter {
  private readonly pen: Pen;
  private readonly stripes: CanvasPattern | string;
  private waitingEdges = 0;

  constructor(
    private readonly frame: Frame,
    private readonly dotShare: number,
  ) {
    this.pen = createPen(frame.widthPx, frame.heightPx);
    this.pen.setTransform(frame.matrix);
    this.pen.lineJoin = "bevel";
    this.pen.lineCap = "square";
    this.stripes = createStripes(this.pen, frame);
  }

  paintFloor({ floor, edgeCount }: Footprint, role: Role): void {
    if (!floor) return;
    this.fill(floor, role === "held" ? PALETTE.heldFloor : PALETTE.visibleFloor);
    this.spend(edgeCount);
  }

  paintBody({ bounds: { min, max }, solid, walls, edgeCount }: Footprint, role: Role): void {
    if (!solid && !walls) return;
    const size = Math.max(max.x - min.x, max.y - min.y) / this.frame.dotM;
    const dot = this.dotShare * (role === "held" ? DOT.held : DOT.visible);
    if (size < dot) {
      const dotM = dot * this.frame.dotM;
      this.pen.fillStyle = PALETTE[role];
      this.pen.fillRect((min.x + max.x - dotM) / 2, (min.y + max.y - dotM) / 2, dotM, dotM);
      return this.spend(1);
    }
    if (solid) this.paintSolid(solid, role, size);
    if (walls) this.stroke(walls, PALETTE[role], role === "visible" ? 1.75 : 0.75);
    this.spend(edgeCount);
  }

  finish(): ImageBitmap {
    return this.pen.canvas.transferToImageBitmap();
  }

  private paintSolid(solid: Path2D, role: Role, size: number): void {
    if (role === "held") return this.stroke(solid, PALETTE.held, 0.75);
    if (role === "standIn") return this.fill(solid, this.stripes);
    this.fill(solid, PALETTE.visible);
    if (size >= LEAST_SEAMED) this.stroke(solid, PALETTE.seam, 0.5);
  }

  private fill(path: Path2D, style: CanvasPattern | string): void {
    this.pen.fillStyle = style;
    this.pen.fill(path);
  }

  /** @param width In CSS pixels. */
  private stroke(path: Path2D, color: string, width: number): void {
    this.pen.strokeStyle = color;
    this.pen.lineWidth = width * this.frame.dotM;
    this.pen.stroke(path);
  }

  private spend(edgeCount: number): void {
    this.waitingEdges += edgeCount;
    if (this.waitingEdges < EDGES_PER_FLUSH) return;
    this.waitingEdges = 0;
    this.pen.getImageData(0, 0, 1, 1);
  }
}

/** Spare stand-ins have none: they lie over what they stand for, and would hide it. */
function roleOf({ id, members }: SceneObject, shown: IdSet): Role | undefined {
  if (shown.has(id)) return members ? "standIn" : "visible";
  return members ? undefined : "held";
}

function suits(painted: Subject, { frame, shown, objects, cutZ }: Subject): boolean {
  return (
    painted.shown === shown &&
    painted.objects.length === objects.length &&
    painted.objects.at(-1) === objects.at(-1) &&
    painted.cutZ === cutZ &&
    painted.frame.pxPerM === frame.pxPerM &&
    contains(painted.frame.extent, frame.widened(MARGIN.least).extent)
  );
}

export class ObjectLayer {
  /** Round all that is in the set, as it was last painted. */
  visibleExtent: Extent | undefined;
  private footprints = new Footprints();
  private painted: { subject: Subject; image: ImageBitmap } | undefined;
  private timer: number | undefined;

  /** @param redraw Asks for a call to `draw`. */
  constructor(
    private readonly holdings: Holdings,
    private readonly redraw: () => void,
  ) {}

  /** Whether a newer image is on its way. */
  get isBusy(): boolean {
    return this.timer !== undefined;
  }

  /** Stops work and frees all memory, until the next `draw`. */
  release(): void {
    clearTimeout(this.timer);
    this.painted?.image.close();
    this.timer = this.painted = this.visibleExtent = undefined;
    this.footprints = new Footprints();
  }

  /** Draws the newest image, and starts another if that is out of date. */
  draw(pen: CanvasRenderingContext2D, frame: Frame, cutZ: number | undefined): void {
    if (!this.isBusy) this.renew(frame, cutZ);
    if (!this.painted) return;
    const { min, max } = this.painted.subject.frame.extent;
    const [from, to] = [frame.toPixels(min), frame.toPixels(max)];
    const box = [from.x, to.y, to.x - from.x, from.y - to.y].map(Math.round);
    pen.drawImage(this.painted.image, box[0], box[1], box[2], box[3]);
  }

  private renew(frame: Frame, cutZ: number | undefined): void {
    const { shown, objects } = this.holdings;
    const subject = { frame, cutZ, shown, objects: [...objects.values()] };
    if (this.painted && suits(this.painted.subject, subject)) return;
    const work = this.paint({ ...subject, frame: frame.widened(MARGIN.painted) });
    this.timer = window.setTimeout(() => this.runSlice(work), this.painted ? REST_MS : 0);
  }

  private runSlice(work: Iterator<void>): void {
    const endMs = performance.now() + SLICE_MS;
    while (!work.next().done) {
      if (performance.now() < endMs) continue;
      this.timer = window.setTimeout(() => this.runSlice(work));
      return;
    }
    this.timer = undefined;
    this.redraw();
  }

  /** Yields wherever it can pause. */
  private *paint(subject: Subject): Generator<void> {
    const { frame, shown, objects, cutZ } = subject;
    const { extent } = frame;
    const dotShare = Math.max(Math.min(CROWD.count / shown.size, 1), CROWD.leastDotShare);
    const painter = new Painter(frame, dotShare);
    const bodies: Record<Role, Footprint[]> = { held: [], standIn: [], visible: [] };
    let visibleExtent: Extent | undefined;
    for (const object of objects) {
      const role = roleOf(object, shown);
      if (!role) continue;
      yield;
      const footprint = this.footprints.of(object, cutZ);
      const { bounds } = footprint;
      if (role !== "held") visibleExtent = join(visibleExtent ?? bounds, bounds);
      if (!overlap(extent, bounds)) continue;
      painter.paintFloor(footprint, role);
      bodies[role].push(footprint);
    }
    for (const role of ["held", "standIn", "visible"] as const) {
      for (const footprint of bodies[role]) {
        yield;
        painter.paintBody(footprint, role);
      }
    }
    this.painted?.image.close();
    this.painted = { subject, image: painter.finish() };
    this.visibleExtent = visibleExtent;
  }
}
