import { Vector2 } from "three";

import type { Intent } from "../move/visitor";
import { element } from "./dom";

/** All three are shares of the stick's radius. A resting thumb wavers within the first. */
const DEAD_ZONE = 0.12;
const FULL_SPEED = 0.7;
const RUN = 1.25;

/** The controls on a touch screen: a stick for one thumb, and buttons to rise and sink. */
export class Stick {
  private readonly pad = element("stick");
  private readonly knob = element("knob");
  /** From the middle, in radii, with Y down. */
  private readonly push = new Vector2();
  private up = 0;

  /** @param pushed Told when a thumb goes down or moves. */
  constructor(private readonly pushed: () => void) {
    this.whileHeld(this.pad, (event) => this.moveKnob(event));
    this.whileHeld(element("rise"), (event) => (this.up = event ? 1 : 0));
    this.whileHeld(element("sink"), (event) => (this.up = event ? -1 : 0));
  }

  get intent(): Intent {
    const reach = this.push.length();
    const strength = reach < DEAD_ZONE ? 0 : Math.min(reach / FULL_SPEED, 1);
    const { x, y } = this.push.clone().setLength(strength);
    return { forward: -y, right: x, up: this.up, turn: 0, fast: reach > RUN };
  }

  /** `follow` gets each event of a press, and then nothing. */
  private whileHeld(target: HTMLElement, follow: (event?: PointerEvent) => void): void {
    let pointer: number | undefined;
    target.addEventListener("pointerdown", (event) => {
      pointer = event.pointerId;
      target.setPointerCapture(pointer);
      follow(event);
      this.pushed();
    });
    target.addEventListener("pointermove", (event) => {
      if (event.pointerId !== pointer) return;
      follow(event);
      this.pushed();
    });
    const end = (event: PointerEvent): void => {
      if (event.pointerId !== pointer) return;
      pointer = undefined;
      follow();
    };
    // The document is told too, when a control is hidden under a thumb.
    for (const type of ["pointerup", "pointercancel", "lostpointercapture"] as const) {
      document.addEventListener(type, end);
    }
    target.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  private moveKnob(event?: PointerEvent): void {
    const { left, top, width } = this.pad.getBoundingClientRect();
    const radiusPx = width / 2;
    if (event && radiusPx > 0) {
      this.push.set(event.clientX - left, event.clientY - top).divideScalar(radiusPx).subScalar(1);
    } else {
      this.push.set(0, 0);
    }
    const { x, y } = this.push.clone().clampLength(0, FULL_SPEED).multiplyScalar(radiusPx);
    this.knob.style.translate = `${x}px ${y}px`;
    this.knob.classList.toggle("running", this.intent.fast);
  }
}
