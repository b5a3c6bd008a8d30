import { fitName } from "../stream";
import { element } from "./dom";

const DEFAULT_NAME = "Visitor";
const STORAGE_KEY = "sightline-name";

/** Storage throws where it is blocked. The name then lasts only as long as the page. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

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
    const fields = new URLSearchParams(location.search);
    const stored = withStorage((storage) => storage.getItem(STORAGE_KEY));
    this.adopt(fields.get("name") ?? stored ?? "", fields.get("room") ?? "");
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
    withStorage((storage) => storage.setItem(STORAGE_KEY, this.name));
    const url = new URL(location.href);
    url.searchParams.delete("name");
    if (this.room) url.searchParams.set("room", this.room);
    else url.searchParams.delete("room");
    history.replaceState(null, "", url);
    this.changed();
  }
}
