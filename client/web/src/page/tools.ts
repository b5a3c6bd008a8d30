import type { Picture } from "../draw/picture";
import type { Api, Client } from "../stream";
import { Display } from "./display";
import type { Dock } from "./dock";
import { element } from "./dom";
import { Editor } from "./editor";
import { Inspector } from "./inspector";
import type { Hit, Pilot } from "./pilot";
import { startSearch } from "./search";
import { attempt, toast } from "./toast";

async function share(link: string): Promise<void> {
  // A page that is not secure has no clipboard, and one in a frame may be refused it.
  try {
    await navigator.clipboard.writeText(link);
    toast("The link is copied.");
  } catch {
    prompt("Copy this link", link);
  }
}

/** What works with features: selecting, finding, colouring and editing them. */
export class Tools {
  private readonly inspector: Inspector;
  private readonly editor: Editor;
  private readonly display: Display;
  private wasConnected = false;

  constructor(
    private readonly api: Api,
    private readonly client: Client,
    picture: Picture,
    pilot: Pilot,
    dock: Dock,
  ) {
    this.inspector = new Inspector(api, dock, (feature) => picture.setHighlight(feature));
    this.editor = new Editor(api, dock, this.inspector);
    this.display = new Display(api, client, picture, dock);
    startSearch(api, client, pilot, this.inspector);
    element("share").addEventListener("click", () => void share(pilot.link));
    element("frame-feature").addEventListener("click", () => {
      const bounds = this.inspector.feature?.bounds;
      if (bounds) pilot.showBox(bounds);
    });
  }

  get awaitsClick(): boolean {
    return this.editor.isPlacing;
  }

  beginScene(): void {
    this.wasConnected = false; // A hidden tab has no frame in which to notice the gap.
    this.inspector.clear();
    this.display.beginScene();
  }

  objectsCame(): void {
    this.display.objectsCame();
  }

  /** A server that has been restarted may take edits where it did not. */
  followConnection(): void {
    const isConnected = this.client.state.name === "connected";
    if (isConnected && !this.wasConnected) {
      this.display.catchUp();
      attempt("Cannot ask what the server offers", async () => {
        const { editable, georeferenced } = await this.api.scene();
        this.editor.enable(editable);
        const field = element("destination", HTMLInputElement);
        field.placeholder = georeferenced ? "Latitude, longitude or id" : "Go to a feature id";
      });
    }
    this.wasConnected = isConnected;
  }

  click(hit: Hit | undefined): void {
    if (this.editor.isPlacing) {
      if (hit) this.editor.placeAt(hit.point);
    } else {
      this.inspector.select(hit?.object);
      const isFarBuilding = hit?.object.members && hit.object.kind !== "ground";
      if (isFarBuilding) toast("That is too far away to select. Go nearer.");
    }
  }
}
