import type { Hit } from "../move/rays";
import type { Traveller } from "../move/traveller";
import { MIDDLE, type Mode, MODES, type Spot } from "../move/viewpoint";
import type { Intent } from "../move/visitor";
import type { Vec3 } from "../stream";
import { element } from "./dom";
import { type Drag, Gestures, GROWTH_A_NOTCH } from "./gestures";
import { type Command, Keys } from "./keys";
import { Stick } from "./stick";

const LOOK_DEGREES_PER_PIXEL = 0.14;
const ORBIT_DEGREES_PER_PIXEL = 0.3;
/** A click waits this long to select, so that most double clicks do not. */
const SELECT_DELAY_MS = 280;

export interface ControlsListener {
  /** The person has asked to move. */
  steered(): void;
  restarted(): void;
  /** Whether a tool waits for a click, which then cannot begin a double click. */
  awaitsClick(): boolean;
  clicked(hit: Hit | undefined): void;
}

/** Says what the keys, the pointer, the stick and the mode buttons do in each mode. */
export class Controls {
  private readonly keys = new Keys({
    commanded: (command) => this.obey(command),
    pushed: () => this.takeOver(),
  });
  private readonly stick = new Stick(() => this.takeOver());
  private readonly modeButtons = [...element("modes").querySelectorAll("input")];
  /** What an orbit's drag turns round, and what it pans by. */
  private held: { pivot: Vec3; grip: Vec3 } | undefined;
  private selectTimer: number | undefined;
  private lastClickWasAwaited = false;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly traveller: Traveller,
    private readonly listener: ControlsListener,
  ) {
    new Gestures(canvas, {
      pressed: () => traveller.stopCoasting(),
      gripped: (spot) => this.grip(spot),
      dragged: (drag) => this.drag(drag),
      flung: (over) => this.fling(over),
      twisted: (degrees) => this.twist(degrees),
      zoomed: (spot, growth) => this.zoom(spot, growth),
      looked: (rightPx, downPx) => this.look(rightPx, downPx),
      clicked: (spot) => this.select(spot),
      doubleClicked: (spot) => this.approach(spot),
    });
    for (const button of this.modeButtons) {
      const mode = MODES.find((each) => each === button.value);
      if (mode) button.addEventListener("change", () => this.obey(mode));
    }
    document.addEventListener("pointerlockchange", () => {
      element("crosshair").hidden = document.pointerLockElement !== canvas;
    });
  }

  get intent(): Intent {
    const [keys, stick] = [this.keys.intent, this.stick.intent];
    return {
      forward: keys.forward || stick.forward,
      right: keys.right || stick.right,
      up: keys.up || stick.up,
      turn: keys.turn,
      fast: keys.fast || stick.fast,
    };
  }

  private get mode(): Mode {
    return this.traveller.visitor.viewpoint.mode;
  }

  showMode(): void {
    const { mode } = this;
    if (document.body.dataset.mode !== mode) document.body.dataset.mode = mode;
    for (const button of this.modeButtons) button.checked = button.value === mode;
  }

  private obey(command: Command): void {
    switch (command) {
      case "restart":
        return this.listener.restarted();
      case "capture-mouse":
        return void this.toggleCapture();
      case "zoom-in":
        return this.zoom(MIDDLE, -GROWTH_A_NOTCH);
      case "zoom-out":
        return this.zoom(MIDDLE, GROWTH_A_NOTCH);
      case "toggle-flight":
        return this.obey(this.mode === "walk" ? "fly" : "walk");
      default:
        this.traveller.setMode(command);
        return this.listener.steered();
    }
  }

  private async toggleCapture(): Promise<void> {
    try {
      if (document.pointerLockElement) document.exitPointerLock();
      else await this.canvas.requestPointerLock();
    } catch {
      // Browsers refuse just after Escape, and in some frames. Dragging still works.
    }
  }

  private takeOver(): void {
    this.traveller.interrupt();
    this.listener.steered();
  }

  private grip(spot: Spot): void {
    this.traveller.stopCoasting();
    const { orbit, visitor } = this.traveller;
    const view = visitor.viewpoint;
    const isOrbit = view.mode === "orbit";
    this.held = isOrbit
      ? { pivot: orbit.pivotAt(view, spot), grip: orbit.anchorAt(view, spot) }
      : undefined;
  }

  private drag({ from, to, rightPx, downPx, kind }: Drag): void {
    if (!this.held || this.mode !== "orbit") {
      if (kind !== "two-finger") this.look(rightPx, downPx);
      return;
    }
    const degrees = ORBIT_DEGREES_PER_PIXEL;
    if (kind !== "plain") this.traveller.pan(this.held.grip, from, to);
    else this.traveller.turnRound(this.held.pivot, degrees * rightPx, -degrees * downPx);
    this.listener.steered();
  }

  private fling(over: (seconds: number) => Drag): void {
    if (this.mode !== "orbit") return;
    this.traveller.coast((seconds) => this.drag(over(seconds)));
    this.listener.steered();
  }

  private twist(clockwiseDegrees: number): void {
    if (!this.held || this.mode !== "orbit") return;
    this.traveller.turnRound(this.held.grip, -clockwiseDegrees, 0);
    this.listener.steered();
  }

  private look(rightPx: number, downPx: number): void {
    this.traveller.visitor.turn(LOOK_DEGREES_PER_PIXEL * rightPx, -LOOK_DEGREES_PER_PIXEL * downPx);
    this.listener.steered();
  }

  private zoom(spot: Spot, growth: number): void {
    this.traveller.zoom(spot, growth);
    this.listener.steered();
  }

  private select(spot: Spot): void {
    const hit = this.traveller.pick(spot);
    clearTimeout(this.selectTimer);
    this.lastClickWasAwaited = this.listener.awaitsClick();
    if (this.lastClickWasAwaited) return this.listener.clicked(hit);
    this.selectTimer = window.setTimeout(() => {
      this.selectTimer = undefined;
      this.listener.clicked(hit);
    }, SELECT_DELAY_MS);
  }

  private approach(spot: Spot): void {
    if (this.lastClickWasAwaited) return;
    // The first of two slow clicks has already selected.
    if (this.selectTimer === undefined) this.listener.clicked(undefined);
    clearTimeout(this.selectTimer);
    const hit = this.traveller.pick(spot);
    if (!hit) return;
    this.traveller.approach(hit);
    this.listener.steered();
  }
}
