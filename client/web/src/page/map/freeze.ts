import { trimOccluders } from "../../draw/occluders";
import type { Picture } from "../../draw/picture";
import type { Viewpoint } from "../../move/viewpoint";
import type { Cell, Client, Holdings, IdSet, SceneInfo } from "../../stream";
import { element, setText } from "../dom";
import { whole } from "../format";
import type { Pilot } from "../pilot";

function describeSet({ shown, objects: held }: Holdings, { objectCount }: SceneInfo): string {
  let standIns = 0;
  for (const id of shown) standIns += Number(held.get(id)?.members !== undefined);
  const objects = shown.size - standIns;
  const share = `${whole.format(objects)} of ${whole.format(objectCount)} objects`;
  if (standIns === 0) return `${share} ${objects === 1 ? "was" : "were"} sent for this spot`;
  const more = standIns === 1 ? "1 stand-in" : `${whole.format(standIns)} stand-ins`;
  return `${share} and ${more} were sent for this spot`;
}

/** Holds the server's eye still, and says so for as long as that lasts. */
export class Freeze {
  private readonly control = element("freeze", HTMLInputElement);
  private guidedCell: Cell | undefined;
  private described: { set: IdSet; scene: SceneInfo } | undefined;
  #isOn = false;
  private spot: Viewpoint | undefined;

  constructor(
    private readonly client: Client,
    private readonly pilot: Pilot,
    private readonly picture: Picture,
    private readonly changed: () => void,
  ) {
    // Browsers bring back the state of a form with its page.
    this.control.checked = false;
    this.control.addEventListener("change", () => this.set(this.control.checked));
    element("unfreeze").addEventListener("click", () => this.set(false));
    element("go-back").addEventListener("click", () => this.goBack());
  }

  get isOn(): boolean {
    return this.#isOn;
  }

  set(isOn: boolean): void {
    if (isOn === this.#isOn) return;
    this.#isOn = this.control.checked = isOn;
    element("frozen").hidden = !isOn;
    this.guidedCell = this.described = undefined;
    this.picture.setGuides(undefined);
    this.spot = this.pilot.viewpoint;
    this.pilot.setFrozen(isOn);
    this.changed();
  }

  /** The set may still be coming, or an edit may change it. Guides outlast a lost connection. */
  update(): void {
    const { scene, holdings } = this.client;
    if (!this.#isOn || !scene) return;
    if (this.described?.set !== holdings.shown || this.described.scene !== scene) {
      this.described = { set: holdings.shown, scene };
      setText(element("frozen-count"), describeSet(holdings, scene));
    }
    const { position: eye, look } = this.pilot.servedEye;
    const cell = holdings.cellAt(eye);
    if (!cell || cell === this.guidedCell) return;
    this.guidedCell = cell;
    const occluders = trimOccluders(cell.occluders, cell.bounds, scene.bounds);
    this.picture.setGuides({ eye, look, cell: cell.bounds, occluders });
  }

  /** The jump comes first and at once, so that the server never hears of the flight. */
  private goBack(): void {
    this.pilot.jumpTo(this.spot);
    this.set(false);
  }
}
