import type { Api, Feature, SceneObject } from "../stream";
import type { Dock } from "./dock";
import { element, make, setText } from "./dom";
import { formatOutline, formatValue, isNested } from "./format";
import { attempt } from "./toast";

const PANEL = "feature-panel";

function titleOf({ attributes, id, feature }: Feature): string {
  const { name } = attributes;
  return (typeof name === "string" && name) || id || `Feature ${feature}`;
}

/** The feature that is selected, and its attributes. */
export class Inspector {
  feature: Feature | undefined;
  /** Counts selections, so that a slow answer cannot replace a later one. */
  private asked = 0;

  constructor(
    private readonly api: Api,
    private readonly dock: Dock,
    private readonly changed: (feature: number | undefined) => void,
  ) {
    dock.watch(PANEL, (isOpen) => isOpen || this.clear());
  }

  /** Anything that is no part of a feature, such as made ground, clears the selection. */
  select(object: SceneObject | undefined): void {
    const number = object?.feature;
    if (number === undefined) return this.clear();
    const asked = ++this.asked;
    attempt("Cannot read the attributes", async () => {
      const feature = await this.api.feature(number);
      if (asked === this.asked) this.show(feature);
    });
  }

  show(feature: Feature): void {
    this.asked++;
    this.feature = feature;
    const title = titleOf(feature);
    const rows = Object.entries(feature.attributes);
    if (feature.id && feature.id !== title && !("id" in feature.attributes)) {
      rows.unshift(["id", feature.id]);
    }
    setText(element("feature-title"), title);
    element("attributes").replaceChildren(
      ...rows.flatMap(([name, value]) => [
        make("dt", "", name),
        isNested(value)
          ? make("dd", "outline", formatOutline(value))
          : make("dd", "", formatValue(value)),
      ]),
    );
    this.dock.open(PANEL);
    this.changed(feature.feature);
  }

  clear(): void {
    this.asked++;
    this.feature = undefined;
    this.dock.close(PANEL);
    this.changed(undefined);
  }
}
