import type { Intent } from "../move/visitor";
import { isTyping } from "./dock";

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
  ["Digit1", "walk"],
  ["Digit2", "fly"],
  ["Digit3", "orbit"],
  ["KeyF", "toggle-flight"],
  ["KeyL", "capture-mouse"],
  ["KeyR", "restart"],
]);
/** These go by what is printed on them, and repeat. */
const ZOOM_KEYS = new Map<string, Command>([
  ["+", "zoom-in"],
  ["=", "zoom-in"],
  ["-", "zoom-out"],
]);

export type Command =
  "walk" | "fly" | "orbit" | "toggle-flight" | "capture-mouse" | "restart" | "zoom-in" | "zoom-out";

export interface KeysListener {
  commanded(command: Command): void;
  /** A key that moves has gone down. */
  pushed(): void;
}

/** The focused control, if the key means something to it. */
function controlFor({ code, target }: KeyboardEvent): HTMLElement | undefined {
  if (!(target instanceof HTMLElement)) return undefined;
  const isPress = code === "Space" && target.matches("button, input, summary");
  const isChoice =
    code.startsWith("Arrow") && target.matches("[type=radio], .panel, #attributes, #credit");
  return isPress || isChoice ? target : undefined;
}

export class Keys {
  private readonly held = new Set<string>();
  /** A control that was clicked keeps the focus, but the person does not mean to type at it. */
  private focusIsFromPointer = false;

  constructor(private readonly listener: KeysListener) {
    addEventListener("keydown", (event) => this.press(event));
    addEventListener("keyup", ({ code }) => this.held.delete(code));
    addEventListener("pointerdown", () => (this.focusIsFromPointer = true));
    addEventListener("change", ({ target }) => {
      // A list would take the letters for moving as the initials of its choices.
      if (this.focusIsFromPointer && target instanceof HTMLSelectElement) target.blur();
    });
    // A key that is let go in another window is never reported.
    addEventListener("blur", () => this.held.clear());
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

  private press(event: KeyboardEvent): void {
    if (event.key === "Tab") this.focusIsFromPointer = false;
    if (isTyping(event) || event.defaultPrevented) return;
    if (event.ctrlKey || event.metaKey || event.altKey) {
      // These are the browser's shortcuts, and macOS reports no release while Command is down.
      this.held.clear();
      return;
    }
    const control = controlFor(event);
    if (control && !this.focusIsFromPointer) return;
    control?.blur();
    const command = event.repeat ? undefined : COMMAND_KEYS.get(event.code);
    const order = command ?? ZOOM_KEYS.get(event.key);
    if (order) this.listener.commanded(order);
    else if (Object.values(HELD_KEYS).flat().includes(event.code)) this.hold(event);
  }

  private hold(event: KeyboardEvent): void {
    event.preventDefault();
    if (this.held.has(event.code)) return;
    this.held.add(event.code);
    if (!HELD_KEYS.fast.includes(event.code)) this.listener.pushed();
  }
}
