import { element, make } from "./dom";

/** The tool bar and its panels, of which one is open at a time. */
export class Dock {
  private readonly panels = [...document.querySelectorAll<HTMLElement>("#panels > .panel")];
  private readonly buttons = [...element("tools").querySelectorAll("button")];
  private readonly listeners = new Map<string, (isOpen: boolean) => void>();
  private openId: string | undefined;

  constructor() {
    for (const button of this.buttons) {
      button.addEventListener("click", () => this.toggle(panelIdOf(button)));
    }
    for (const panel of this.panels) {
      const close = make("button", "close", "×");
      close.type = "button";
      close.ariaLabel = "Close";
      close.addEventListener("click", () => this.open(undefined));
      panel.append(close);
    }
    addEventListener("keydown", (event) => this.pressKey(event));
  }

  isOpen(id: string): boolean {
    return id === this.openId;
  }

  /** One listener for each panel. */
  watch(id: string, listener: (isOpen: boolean) => void): void {
    this.listeners.set(id, listener);
  }

  toggle(id: string): void {
    this.open(this.isOpen(id) ? undefined : id);
  }

  close(id: string): void {
    if (this.isOpen(id)) this.open(undefined);
  }

  /** Closes any other. */
  open(id: string | undefined): void {
    const lastId = this.openId;
    if (id === lastId) return;
    const hadFocus = element("panels").contains(document.activeElement);
    this.openId = id;
    for (const panel of this.panels) panel.hidden = panel.id !== id;
    for (const button of this.buttons) {
      button.ariaExpanded = String(panelIdOf(button) === id);
      if (hadFocus && panelIdOf(button) === lastId) button.focus();
    }
    if (lastId) this.listeners.get(lastId)?.(false);
    if (id) this.listeners.get(id)?.(true);
  }

  private pressKey(event: KeyboardEvent): void {
    if (event.key === "Escape") return this.open(undefined);
    if (isTyping(event) || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key === "?" ? "H" : event.key.toUpperCase();
    const button = this.buttons.find((each) => each.getAttribute("aria-keyshortcuts") === key);
    if (button) this.toggle(panelIdOf(button));
  }
}

function panelIdOf(button: HTMLElement): string {
  return button.getAttribute("aria-controls") ?? "";
}

/** Whether the key belongs to a field, and not to the viewer. */
export function isTyping({ target }: KeyboardEvent): boolean {
  if (target instanceof HTMLInputElement)
    return !["checkbox", "radio", "file"].includes(target.type);
  return target instanceof HTMLSelectElement;
}
