import type { Point } from "./frame";

/** In CSS pixels. A press that travels no further than this is a click or a tap. */
const LONGEST_TAP = 6;
const KEY_STEP = { plain: 12, fast: 60 };
/** This much of the wheel doubles the scale. A touchpad's pinch comes as far smaller turns. */
const WHEEL_PER_DOUBLING = { plain: 300, pinch: 70 };
const WHEEL_LINE = 33;
export const ZOOM_STEP = 2;

const ARROWS = new Map<string, Point>([
  ["ArrowLeft", { x: -1, y: 0 }],
  ["ArrowRight", { x: 1, y: 0 }],
  ["ArrowUp", { x: 0, y: -1 }],
  ["ArrowDown", { x: 0, y: 1 }],
]);

/** Places and distances are in CSS pixels, right and down from the middle of the map. */
export interface GestureListener {
  dragged(by: Point): void;
  zoomed(factor: number, about: Point): void;
  picked(at: Point): void;
}

export const MIDDLE: Point = { x: 0, y: 0 };

/** Reads the pointer, the wheel, fingers and keys on the map. */
export class Gestures {
  private readonly pointers = new Map<number, Point>();
  private travel = 0;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly listener: GestureListener,
  ) {
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.move(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", ({ pointerId }) => this.pointers.delete(pointerId));
    // A click must not take the focus, or the arrow keys would stop moving the visitor.
    canvas.addEventListener("mousedown", (event) => event.preventDefault());
    canvas.addEventListener("wheel", (event) => this.turnWheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.pressKey(event));
  }

  private placeOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    return { x: clientX - left - width / 2, y: clientY - top - height / 2 };
  }

  private press(event: PointerEvent): void {
    if (event.button !== 0) return;
    this.travel = this.pointers.size === 0 ? 0 : Infinity;
    this.pointers.set(event.pointerId, this.placeOf(event));
    this.canvas.setPointerCapture(event.pointerId);
  }

  private move(event: PointerEvent): void {
    const from = this.pointers.get(event.pointerId);
    if (!from) return;
    const to = this.placeOf(event);
    const other = [...this.pointers.values()].find((place) => place !== from);
    this.pointers.set(event.pointerId, to);
    this.travel += Math.hypot(to.x - from.x, to.y - from.y);
    if (other) {
      const gapTo = ({ x, y }: Point) => Math.max(Math.hypot(x - other.x, y - other.y), 1);
      this.listener.zoomed(gapTo(to) / gapTo(from), other);
    } else if (this.travel > LONGEST_TAP) {
      this.listener.dragged({ x: to.x - from.x, y: to.y - from.y });
    }
  }

  private release(event: PointerEvent): void {
    const wasDown = this.pointers.delete(event.pointerId);
    if (wasDown && this.travel <= LONGEST_TAP) this.listener.picked(this.placeOf(event));
  }

  private turnWheel(event: WheelEvent): void {
    event.preventDefault();
    const turn = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE);
    const perDoubling = event.ctrlKey ? WHEEL_PER_DOUBLING.pinch : WHEEL_PER_DOUBLING.plain;
    this.listener.zoomed(2 ** (-turn / perDoubling), this.placeOf(event));
  }

  private pressKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS.get(event.key);
    const step = event.shiftKey ? KEY_STEP.fast : KEY_STEP.plain;
    if (arrow) this.listener.dragged({ x: -step * arrow.x, y: -step * arrow.y });
    else if (event.key === "+" || event.key === "=") this.listener.zoomed(ZOOM_STEP, MIDDLE);
    else if (event.key === "-") this.listener.zoomed(1 / ZOOM_STEP, MIDDLE);
    else if (event.key === "Enter") this.listener.picked(MIDDLE);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
