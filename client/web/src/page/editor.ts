import type { Api, Vec3 } from "../stream";
import type { Dock } from "./dock";
import { element, setText } from "./dom";
import type { Inspector } from "./inspector";
import { attempt, toast } from "./toast";

/** An OBJ file, Z up, whose faces point outward. */
function blockModel([width, depth, height]: readonly number[]): Blob {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map(
    (i) => `v ${i & 1 ? width : 0} ${i & 2 ? depth : 0} ${i & 4 ? height : 0}\n`,
  );
  const faces = ["1 3 4 2", "5 6 8 7", "1 2 6 5", "2 4 8 6", "4 3 7 8", "3 1 5 7"];
  return new Blob([...corners, ...faces.map((face) => `f ${face}\n`)]);
}

/** Places, removes and undoes, on a server that takes edits. */
export class Editor {
  private readonly place = element("place", HTMLButtonElement);
  private readonly file = element("model-file", HTMLInputElement);

  constructor(
    private readonly api: Api,
    private readonly dock: Dock,
    private readonly inspector: Inspector,
  ) {
    dock.watch("edit-panel", () => this.setPlacing(false));
    element("placing").addEventListener("submit", (event) => {
      event.preventDefault();
      this.setPlacing(!this.isPlacing);
    });
    this.file.addEventListener("input", () => this.showChoice());
    element("use-block").addEventListener("click", () => {
      this.file.value = "";
      this.showChoice();
    });
    this.showChoice(); // Browsers bring back the state of a form with its page.
    element("remove-feature").addEventListener("click", () => this.remove());
    element("undo").addEventListener("click", () => this.undo());
  }

  /** Whether the next click in the picture is for `placeAt`. */
  get isPlacing(): boolean {
    return this.place.ariaPressed === "true";
  }

  enable(isEditable: boolean): void {
    element("edit-tool").hidden = element("remove-feature").hidden = !isEditable;
    if (!isEditable) this.dock.close("edit-panel");
  }

  placeAt(at: Vec3): void {
    this.setPlacing(false);
    const { model } = this;
    const sizes = ["block-width", "block-depth", "block-height"].map(
      (id) => element(id, HTMLInputElement).valueAsNumber,
    );
    attempt("Cannot place it", async () => {
      const { warnings } = model
        ? await this.api.add(model, { at, attributes: { name: model.name } })
        : await this.api.add(blockModel(sizes), {
            at,
            up: "z",
            attributes: { name: "Block", height: sizes[2] },
          });
      toast(["Placed.", ...warnings].join(" "));
    });
  }

  private get model(): File | undefined {
    return this.file.files?.[0];
  }

  private showChoice(): void {
    const sizes = element("block-size");
    sizes.hidden = !!this.model;
    element("use-block").hidden = !this.model;
    // A hidden field that is not valid would stop the form without a word.
    for (const field of sizes.querySelectorAll("input")) field.disabled = sizes.hidden;
  }

  private setPlacing(isPlacing: boolean): void {
    this.place.ariaPressed = String(isPlacing);
    setText(this.place, isPlacing ? "Cancel" : "Place");
    if (isPlacing) toast("Now pick a spot in the picture.");
  }

  private remove(): void {
    const { feature } = this.inspector;
    if (!feature) return;
    attempt("Cannot remove it", async () => {
      await this.api.remove([feature.feature]);
      this.dock.open("edit-panel");
      toast("Removed.");
    });
  }

  private undo(): void {
    attempt("Cannot undo", async () => {
      await this.api.undo();
      toast("Undone.");
    });
  }
}
