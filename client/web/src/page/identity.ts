import { fitName } from "../stream";
import { element } from "./dom";
import { queryField, setQueryField } from "./query";
import { unlessBlocked } from "./storage";

const DEFAULT_NAME = "Visitor";
const STORAGE_KEY = "sightline-name";

/**
 * Who the visitor is, and in which room: from the address or the fields. A typed room goes in the
 * address and a typed name does not, so that a copied link brings a friend, and not a twin.
 */
export class Identity {
  name = "";
  room = "";
  private readonly nameField = element("own-name", HTMLInputElement);
  private readonly roomField = element("room", HTMLInputElement);

  constructor(private readonly changed: () => void) {
    const stored = unlessBlocked(() => localStorage.getItem(STORAGE_KEY));
    this.adopt(queryField("name") ?? stored ?? "", queryField("room") ?? "");
    const panel = element("identity");
    panel.addEventListener("change", () => this.readFields());
    panel.addEventListener("keydown", ({ key, isComposing, target }) => {
      // Gives the keys back to walking.
      if (key === "Enter" && !isComposing && target instanceof HTMLElement) target.blur();
    });
  }

  private adopt(name: string, room: string): void {
    this.name = this.nameField.value = fitName(name) || DEFAULT_NAME;
    this.room = this.roomField.value = fitName(room);
  }

  private readFields(): void {
    this.adopt(this.nameField.value, this.roomField.value);
    unlessBlocked(() => localStorage.setItem(STORAGE_KEY, this.name));
    setQueryField("name", null);
    setQueryField("room", this.room || null);
    this.changed();
  }
}
