// Tells clicks, drags, pinches and the wheel apart, for a mouse and for fingers alike.
import { MathUtils, Vector2 } from "three";

import { focalPixelsOf } from "../draw/picture";
import { MIDDLE, type Spot, turnBetween } from "../move/viewpoint";

/** A press that strays no further than this is a click. Fingers are less steady. */
const SLOP_PX = { mouse: 4, touch: 12 };
/** The usual setting of a desktop. */
const DOUBLE_CLICK_MS = 500;
/** A growth is the logarithm of a factor. Eighteen notches then lead from a street to 10 km. */
export const GROWTH_A_NOTCH = 0.35;
/** For each `deltaMode`: pixels, lines and pages. */
const UNITS_A_NOTCH = [100, 3, 1];
/** A trackpad reports a pinch as a wheel with Control held, in far smaller steps. */
const TRACKPAD_PINCH_GAIN = 5;
/** A phone is small, and a city is a thousand times as wide as a street. */
const PINCH_GAIN = 1.5;
/** Two fingers always turn a little, so a twist counts only once it has come to this. */
const LEAST_TWIST_DEGREES = 12;
/** A release is a fling if there were this many moves in this long before it. */
const FLING = { leastMoves: 3, lastMs: 80 };

export interface Drag {
  readonly from: Spot;
  readonly to: Spot;
  readonly rightPx: number;
  readonly downPx: number;
  /** Made with Shift, another button than the first, or two fingers. */
  readonly kind: "plain" | "shifted" | "two-finger";
}

export interface GestureListener {
  pressed(): void;
  /** The drags and twists that follow hold on to this spot. */
  gripped(spot: Spot): void;
  dragged(drag: Drag): void;
  /** A drag was let go on the move. `over` gives any more seconds of it, at that speed. */
  flung(over: (seconds: number) => Drag): void;
  twisted(clockwiseDegrees: number): void;
  /** Positive is out. */
  zoomed(spot: Spot, growth: number): void;
  /** A captured mouse has moved. */
  looked(rightPx: number, downPx: number): void;
  clicked(spot: Spot): void;
  /** It follows one `clicked`. */
  doubleClicked(spot: Spot): void;
}

function placeOf({ clientX, clientY }: MouseEvent): Vector2 {
  return new Vector2(clientX, clientY);
}

function slopOf({ pointerType }: PointerEvent): number {
  return pointerType === "mouse" ? SLOP_PX.mouse : SLOP_PX.touch;
}

export class Gestures {
  /** Where each pointer that is down was last heeded. A third finger is not. */
  private readonly pointers = new Map<number, Vector2>();
  private isDragging = false;
  /** Nothing has been dragged since the first pointer went down. */
  private mayBeClick = false;
  /** The latest places of the drag. */
  private trail: { place: Vector2; atMs: number; kind: Drag["kind"] }[] = [];
  private twistDegrees = 0;
  private lastClick: { place: Vector2; atMs: number } | undefined;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly listener: GestureListener,
  ) {
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.move(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", ({ pointerId }) => this.forget(pointerId));
    canvas.addEventListener("wheel", (event) => this.spin(event), { passive: false });
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  private get isCaptured(): boolean {
    return document.pointerLockElement === this.canvas;
  }

  private spotAt({ x, y }: Vector2): Spot {
    if (this.isCaptured) return MIDDLE;
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const focalPx = focalPixelsOf(this.canvas);
    return { right: (x - left - width / 2) / focalPx, up: (top + height / 2 - y) / focalPx };
  }

  private press(event: PointerEvent): void {
    if (this.pointers.size === 2) return;
    // Gives the keys back to moving, and puts a phone's keyboard away.
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    this.pointers.set(event.pointerId, placeOf(event));
    if (!this.isCaptured) this.canvas.setPointerCapture(event.pointerId);
    this.listener.pressed();
    if (this.pointers.size === 2) this.grip();
    else this.mayBeClick = true;
  }

  private grip(): void {
    const middle = new Vector2();
    for (const place of this.pointers.values()) middle.add(place);
    this.isDragging = true;
    this.mayBeClick = false;
    this.twistDegrees = 0;
    this.lastClick = undefined;
    this.listener.gripped(this.spotAt(middle.divideScalar(this.pointers.size)));
  }

  private move(event: PointerEvent): void {
    if (this.isCaptured) return this.listener.looked(event.movementX, event.movementY);
    const [from, to] = [this.pointers.get(event.pointerId), placeOf(event)];
    if (!from || (!this.isDragging && from.distanceTo(to) <= slopOf(event))) return;
    if (!this.isDragging) this.grip();
    this.pointers.set(event.pointerId, to);
    const other = [...this.pointers.values()].find((place) => place !== to);
    const isShifted = event.shiftKey || event.buttons > 1;
    const kind = other ? "two-finger" : isShifted ? "shifted" : "plain";
    const [start, place] = [from, to].map((each) => each.clone().lerp(other ?? each, 0.5));
    this.listener.dragged(this.dragOf(start, place, kind));
    this.trail = [...this.trailAt(event.timeStamp), { place, atMs: event.timeStamp, kind }];
    if (other) this.pinch(place, from.clone().sub(other), to.clone().sub(other));
  }

  private dragOf(from: Vector2, to: Vector2, kind: Drag["kind"]): Drag {
    const [rightPx, downPx] = [to.x - from.x, to.y - from.y];
    return { from: this.spotAt(from), to: this.spotAt(to), rightPx, downPx, kind };
  }

  private trailAt(nowMs: number): typeof this.trail {
    return this.trail.filter(({ atMs }) => nowMs - atMs < FLING.lastMs);
  }

  private fling(nowMs: number): void {
    const trail = this.trailAt(nowMs);
    if (trail.length < FLING.leastMoves || nowMs === trail[0].atMs) return;
    const { place, kind } = trail[trail.length - 1];
    const pxPerS = place.clone().sub(trail[0].place).multiplyScalar(1000 / (nowMs - trail[0].atMs));
    this.listener.flung((seconds) =>
      this.dragOf(place, place.clone().addScaledVector(pxPerS, seconds), kind),
    );
  }

  /** `before` and `after` lead from one finger to the other. */
  private pinch(middle: Vector2, before: Vector2, after: Vector2): void {
    if (Math.min(before.length(), after.length()) < SLOP_PX.touch) return;
    const growth = PINCH_GAIN * Math.log(before.length() / after.length());
    this.listener.zoomed(this.spotAt(middle), growth);
    const [fromDegrees, toDegrees] = [before, after].map((arm) => MathUtils.radToDeg(arm.angle()));
    const degrees = turnBetween(fromDegrees, toDegrees);
    if (Math.abs(this.twistDegrees) < LEAST_TWIST_DEGREES) this.twistDegrees += degrees;
    else this.listener.twisted(degrees);
  }

  private release(event: PointerEvent): void {
    if (!this.pointers.has(event.pointerId)) return;
    this.fling(event.timeStamp);
    this.forget(event.pointerId);
    if (!this.mayBeClick || event.button !== 0) return;
    const [place, last] = [placeOf(event), this.lastClick];
    const isDouble =
      last !== undefined &&
      event.timeStamp - last.atMs <= DOUBLE_CLICK_MS &&
      place.distanceTo(last.place) <= 3 * slopOf(event);
    this.lastClick = isDouble ? undefined : { place, atMs: event.timeStamp };
    if (isDouble) this.listener.doubleClicked(this.spotAt(place));
    else this.listener.clicked(this.spotAt(place));
  }

  /** A finger that is left must stray again before it drags, as two never lift together. */
  private forget(pointerId: number): void {
    if (!this.pointers.delete(pointerId)) return;
    this.isDragging = false;
    this.trail = [];
  }

  private spin(event: WheelEvent): void {
    event.preventDefault();
    const gain = event.ctrlKey ? TRACKPAD_PINCH_GAIN : 1;
    const notches = (gain * event.deltaY) / UNITS_A_NOTCH[event.deltaMode];
    if (notches !== 0) this.listener.zoomed(this.spotAt(placeOf(event)), GROWTH_A_NOTCH * notches);
  }
}
