import { layerColor, NEUTRAL } from "../draw/coloring";
import type { Picture } from "../draw/picture";
import type { Api, Client } from "../stream";
import type { ValueClass } from "./classes";
import { Coloring } from "./coloring";
import type { Dock } from "./dock";
import { element, make, setText, swatch } from "./dom";
import { queryField, setQueryField } from "./query";
import { attempt } from "./toast";

/** Starts the value of an option that names an attribute, as one may be called "layer". */
const ATTRIBUTE = "attribute:";
const LAYER_LABELS = ["front", "nearer", "middle", "farther", "back"];

function showLegend(title: string, classes: readonly ValueClass[]): void {
  element("legend").hidden = !title;
  setText(element("legend-title"), title);
  const all = [...classes, { label: "none, or far away", color: NEUTRAL }];
  element("legend-classes").replaceChildren(
    ...all.map(({ label, color }) => {
      const item = make("li", "", swatch(color), make("span", "label", label));
      item.title = label; // A long one is cut short.
      return item;
    }),
  );
}

/** The choices of the Display panel. They go in the address, so a link shows the same. */
export class Display {
  private readonly colorBy = element("color-by", HTMLSelectElement);
  private readonly attributes = make("optgroup", "");
  private readonly seeThrough = element("see-through", HTMLInputElement);
  private readonly coloring: Coloring;
  private isSurveyed = false;

  constructor(
    api: Api,
    client: Client,
    private readonly picture: Picture,
    private readonly dock: Dock,
  ) {
    this.coloring = new Coloring(api, client, (colors) => picture.setFeatureColors(colors));
    this.attributes.label = "Attributes";
    this.seeThrough.checked = queryField("see-through") !== null;
    dock.watch("display-panel", (isOpen) => isOpen && this.survey());
    for (const control of [this.colorBy, this.seeThrough]) {
      control.addEventListener("change", () => {
        setQueryField("color", this.colorBy.value === "material" ? null : this.colorBy.value);
        setQueryField("see-through", this.seeThrough.checked ? "" : null);
        this.apply();
      });
    }
  }

  /** Features have other numbers and attributes in another scene. */
  beginScene(): void {
    this.isSurveyed = false;
    this.attributes.remove();
    this.followAddress();
  }

  /** Call this on each connection: what was asked for while the server was away has failed. */
  catchUp(): void {
    if (queryField("color")?.startsWith(ATTRIBUTE) || this.dock.isOpen("display-panel")) {
      this.survey();
    }
    this.coloring.update();
  }

  objectsCame(): void {
    this.coloring.update();
  }

  /** Nothing is fetched until someone wants it. */
  private survey(): void {
    if (this.isSurveyed) return;
    attempt("Cannot list the attributes", async () => {
      const names = await this.coloring.survey();
      if (!names) return;
      this.isSurveyed = true;
      this.attributes.replaceChildren(...names.map((name) => new Option(name, ATTRIBUTE + name)));
      if (names.length > 0) this.colorBy.append(this.attributes);
      this.followAddress();
    });
  }

  private followAddress(): void {
    this.colorBy.value = queryField("color") ?? "";
    this.colorBy.value ||= "material";
    this.apply();
  }

  private apply(): void {
    const { value } = this.colorBy;
    const name = value.startsWith(ATTRIBUTE) ? value.slice(ATTRIBUTE.length) : undefined;
    const classes = this.coloring.choose(name);
    this.picture.setLook({ seeThrough: this.seeThrough.checked, colorByLayer: value === "layer" });
    if (value !== "layer") return showLegend(name ?? "", classes);
    const last = LAYER_LABELS.length - 1;
    showLegend(
      "Layer",
      LAYER_LABELS.map((label, i) => ({ label, color: layerColor(i / last) })),
    );
  }
}
