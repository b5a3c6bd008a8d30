import type { Api, Client } from "../stream";
import { element } from "./dom";
import type { Inspector } from "./inspector";
import type { Pilot } from "./pilot";
import { parsePlace } from "./place-text";
import { attempt, toast } from "./toast";

/** Goes to what is typed: a feature's id, or else a latitude and longitude. */
export function startSearch(api: Api, client: Client, pilot: Pilot, inspector: Inspector): void {
  const field = element("destination", HTMLInputElement);
  let searchCount = 0;

  async function go(text: string): Promise<void> {
    const [number, sceneId] = [++searchCount, client.scene?.id];
    const features = await api.findFeatures(text);
    const feature = features.find(({ bounds }) => bounds);
    const place = feature ? undefined : parsePlace(text);
    const point = place && (await api.locate(place.latitude, place.longitude));
    // A slow answer must not undo a later search, or lead somewhere in another scene.
    if (number !== searchCount || sceneId !== client.scene?.id) return;
    if (feature?.bounds) {
      inspector.show(feature);
      pilot.showBox(feature.bounds);
    } else if (point) {
      pilot.visit(point);
    } else {
      toast(features.length > 0 ? `“${text}” has been removed.` : `Nothing has the id “${text}”.`);
      return;
    }
    field.blur(); // Gives the keys back to walking.
  }

  element("search").addEventListener("submit", (event) => {
    event.preventDefault();
    const text = field.value.trim();
    if (text) attempt("Cannot go there", () => go(text));
  });
}
