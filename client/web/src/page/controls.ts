import type { Intent } from "../move/visitor";
import { isTyping } from "./dock";

const DEGREES_PER_PIXEL = 0.14;
/** A press that travels no further than this is a click, and captures the mouse. */
const LONGEST_CLICK_PX = 4;

/** Keys go by their place on the keyboard, so that they lie together in every layout. */
const HELD_KEYS = {
  forward: ["KeyW", "ArrowUp"],
  back: ["KeyS", "ArrowDown"],
  left: ["KeyA"],
  right: ["KeyD"],
  turnLeft: ["ArrowLeft"],
  turnRight: ["ArrowRight"],
  up: ["KeyE", "Space"],
  down: ["KeyQ", "KeyC"],
  fast: ["ShiftLeft", "ShiftRight"],
};
const COMMAND_KEYS = new Map<string, Command>([
  ["KeyF", "fly"],
  ["KeyR", "restart"],
]);

export type Command = "fly" | "restart";

export interface ControlsListener {
  turned(rightDegrees: number, upDegrees: number): void;
  commanded(command: Command): void;
  intentChanged(): void;
}

/** Reads the keyboard and the pointer. */
export class Controls {
  private readonly held = new Set<string>();
  private drag: { pointer: number; x: number; y: number; travelPx: number } | undefined;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly listener: ControlsListener,
  ) {
    addEventListener("keydown", (event) => this.pressKey(event));
    addEventListener("keyup", ({ code }) => this.held.delete(code));
    // A key that is let go in another window is never reported.
    addEventListener("blur", () => this.held.clear());
    canvas.addEventListener("pointerdown", (event) => this.pressPointer(event));
    canvas.addEventListener("pointermove", (event) => this.movePointer(event));
    canvas.addEventListener("pointerup", (event) => this.releasePointer(event));
    canvas.addEventListener("pointercancel", () => (this.drag = undefined));
  }

  get intent(): Intent {
    const held = (action: keyof typeof HELD_KEYS): number =>
      Number(HELD_KEYS[action].some((code) => this.held.has(code)));
    return {
      forward: held("forward") - held("back"),
      right: held("right") - held("left"),
      up: held("up") - held("down"),
      turn: held("turnRight") - held("turnLeft"),
      fast: held("fast") === 1,
    };
  }

  private pressKey(event: KeyboardEvent): void {
    if (isTyping(event)) return;
    if (event.ctrlKey || event.metaKey || event.altKey) {
      // These are the browser's shortcuts, and macOS reports no release while Command is down.
      this.held.clear();
      return;
    }
    const command = COMMAND_KEYS.get(event.code);
    if (command) {
      if (!event.repeat) this.listener.commanded(command);
    } else if (Object.values(HELD_KEYS).flat().includes(event.code)) {
      event.preventDefault();
      this.held.add(event.code);
      this.listener.intentChanged();
    }
  }

  private pressPointer(event: PointerEvent): void {
    if (event.button !== 0 || document.pointerLockElement) return;
    this.drag = { pointer: event.pointerId, x: event.clientX, y: event.clientY, travelPx: 0 };
    this.canvas.setPointerCapture(event.pointerId);
  }

  private movePointer(event: PointerEvent): void {
    if (document.pointerLockElement === this.canvas) {
      this.turn(event.movementX, event.movementY);
    } else if (this.drag?.pointer === event.pointerId) {
      const [rightPx, downPx] = [event.clientX - this.drag.x, event.clientY - this.drag.y];
      this.drag.x = event.clientX;
      this.drag.y = event.clientY;
      this.drag.travelPx += Math.hypot(rightPx, downPx);
      this.turn(rightPx, downPx);
    }
  }

  private releasePointer(event: PointerEvent): void {
    if (this.drag?.pointer !== event.pointerId) return;
    const isClick = this.drag.travelPx <= LONGEST_CLICK_PX && event.pointerType === "mouse";
    this.drag = undefined;
    if (isClick) void this.captureMouse();
  }

  private async captureMouse(): Promise<void> {
    try {
      await this.canvas.requestPointerLock();
    } catch {
      // Browsers refuse just after Escape, and in some frames. Dragging still works.
    }
  }

  private turn(rightPx: number, downPx: number): void {
    this.listener.turned(rightPx * DEGREES_PER_PIXEL, -downPx * DEGREES_PER_PIXEL);
  }
}
