import type { Picture } from "../../draw/picture";
import type { Client, IdSet } from "../../stream";
import type { Dock } from "../dock";
import { element } from "../dom";
import type { Pilot } from "../pilot";
import { Freeze } from "./freeze";
import { VisibilityMap } from "./map";
import { Traffic } from "./traffic";

const PANEL_ID = "visibility-panel";

/** The map, the frozen set and the plot. While it is closed, only the plot's sampling goes on. */
export class VisibilityPanel {
  private readonly map: VisibilityMap;
  private readonly freeze: Freeze;
  private readonly traffic: Traffic;

  constructor(
    private readonly dock: Dock,
    private readonly client: Client,
    pilot: Pilot,
    picture: Picture,
  ) {
    this.map = new VisibilityMap(client, pilot);
    this.freeze = new Freeze(client, pilot, picture, () => this.followFreeze());
    this.traffic = new Traffic(client);
    dock.watch(PANEL_ID, (isOpen) => {
      this.map.setOpen(isOpen);
      this.traffic.setOpen(isOpen);
      this.askForOccluders();
    });
    const enlarge = element("map-enlarge");
    enlarge.addEventListener("click", () => {
      enlarge.ariaPressed = String(enlarge.ariaPressed !== "true");
    });
  }

  /** The frozen set, if there is one. It outlasts its cell, which a lost connection takes. */
  get selection(): IdSet | undefined {
    return this.freeze.isOn ? this.client.holdings.shown : undefined;
  }

  /** Call this before the pilot is told: a spot in the last scene means nothing in this one. */
  beginScene(): void {
    this.freeze.set(false);
    this.map.beginScene();
  }

  /** Call this in each frame, before the picture is drawn. */
  update(): void {
    this.freeze.update();
    this.map.draw();
    this.traffic.showFigures();
  }

  /** The frozen spot is in the middle of the picture, which on a phone is behind the panel. */
  private followFreeze(): void {
    const middle = document.elementFromPoint(innerWidth / 2, innerHeight / 2);
    if (this.freeze.isOn && element(PANEL_ID).contains(middle)) this.dock.close(PANEL_ID);
    this.askForOccluders();
  }

  private askForOccluders(): void {
    this.client.watchOccluders(this.freeze.isOn || this.dock.isOpen(PANEL_ID));
  }
}
