import type { Api, Client } from "../stream";
import { type Classes, classify, type ValueClass } from "./classes";
import { isNested } from "./format";
import { attempt } from "./toast";

/** Enough for quantiles, and for any attribute that a few features in a hundred have. */
const SAMPLED_FEATURES = 512;
const MOST_LISTED_NAMES = 200;
const FEATURES_A_REQUEST = 4096;
/** Colours of features that are no longer held are dropped once there are this many. */
const MOST_SPARE_COLORS = 65_536;

interface Scheme {
  readonly name: string;
  readonly classes: Classes;
  /** Each feature that has been asked about. */
  readonly known: Set<number>;
  readonly colors: Map<number, number>;
}

/**
 * Colours features by an attribute. The classes come from a sample of the whole scene, so that they
 * stay the same from place to place. Values are fetched only for what is held.
 */
export class Coloring {
  private sample: readonly Readonly<Record<string, unknown>>[] = [];
  private scheme: Scheme | undefined;
  private isFetching = false;

  /** @param changed Given each feature's colour, or nothing for those of the materials. */
  constructor(
    private readonly api: Api,
    private readonly client: Client,
    private readonly changed: (colors: ReadonlyMap<number, number> | undefined) => void,
  ) {}

  /**
   * Samples the scene, and gives the names of its plain attributes, the commonest first. Gives
   * nothing if another scene has begun meanwhile.
   */
  async survey(): Promise<string[] | undefined> {
    const { id, featureCount: total = 0 } = this.client.scene ?? {};
    const length = Math.min(total, SAMPLED_FEATURES);
    const spread = Array.from({ length }, (_, i) => Math.floor((i * total) / length));
    const sample = await this.api.attributes(spread);
    if (id !== this.client.scene?.id) return undefined;
    this.sample = sample;
    const counts = new Map<string, number>();
    for (const [name, value] of sample.flatMap((attributes) => Object.entries(attributes))) {
      if (!isNested(value)) counts.set(name, (counts.get(name) ?? 0) + 1);
    }
    const ranked = [...counts].sort((a, b) => b[1] - a[1]);
    return ranked.slice(0, MOST_LISTED_NAMES).map(([name]) => name);
  }

  /** Returns the legend. With no name, the materials' colours come back. */
  choose(name: string | undefined): readonly ValueClass[] {
    this.scheme = undefined;
    if (name !== undefined) {
      const classes = classify(this.sample.map((attributes) => valueOf(attributes, name)));
      this.scheme = { name, classes, known: new Set(), colors: new Map() };
    }
    this.changed(this.scheme?.colors);
    this.update();
    return this.scheme?.classes.list ?? [];
  }

  /** Call this when objects have come, or a request that failed may now work. */
  update(): void {
    if (!this.scheme || this.isFetching) return;
    this.isFetching = true;
    attempt("Cannot colour by that", () => this.catchUp().finally(() => (this.isFetching = false)));
  }

  private async catchUp(): Promise<void> {
    for (let scheme = this.scheme; scheme; scheme = this.scheme) {
      const features = this.lackedBy(scheme).slice(0, FEATURES_A_REQUEST);
      if (features.length === 0) return;
      const answers = await this.api.attributes(features, [scheme.name]);
      for (const [i, feature] of features.entries()) {
        const color = scheme.classes.colorOf(valueOf(answers[i], scheme.name));
        scheme.known.add(feature);
        if (color !== undefined) scheme.colors.set(feature, color);
      }
      if (scheme === this.scheme) this.changed(scheme.colors);
    }
  }

  private lackedBy({ known, colors }: Scheme): number[] {
    const held = new Set<number>();
    for (const { feature } of this.client.holdings.objects.values()) {
      if (feature !== undefined) held.add(feature);
    }
    if (known.size > held.size + MOST_SPARE_COLORS) {
      for (const feature of known) {
        if (!held.has(feature) && known.delete(feature)) colors.delete(feature);
      }
    }
    return [...held].filter((feature) => !known.has(feature));
  }
}

/** An attribute may be called anything, `constructor` included. */
function valueOf(attributes: Readonly<Record<string, unknown>>, name: string): unknown {
  return Object.hasOwn(attributes, name) ? attributes[name] : undefined;
}
