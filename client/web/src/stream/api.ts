// The server's HTTP API, as docs/http.md has it.
import { serverAddress } from "./address";
import type { Box, Vec3 } from "./types";

/** What the data says of a feature. Show it as text, never as markup. */
export type Attributes = Record<string, unknown>;

/** What a person calls one thing, such as a building. */
export interface Feature {
  /** Its number, as in `SceneObject.feature`. */
  readonly feature: number;
  /** Its id in the source data, which may be empty or shared. */
  readonly id: string;
  readonly attributes: Attributes;
  /** The ids of its objects. A removed feature has none, and no bounds. */
  readonly objects: readonly number[];
  readonly bounds?: Box;
}

/** The scene as the HTTP API describes it. */
export interface ServedScene {
  readonly id: string;
  readonly name: string;
  readonly credit: string;
  readonly revision: number;
  readonly bounds: Box;
  /** The server takes edits. */
  readonly editable: boolean;
  /** The scene has a place on the Earth, so `locate` works. */
  readonly georeferenced: boolean;
}

/** One change to the scene. */
export interface Edit {
  /** The revision that it made. */
  readonly revision: number;
  readonly kind: "add" | "move" | "remove" | "undo";
  readonly features: readonly number[];
  /** Round all that it changed. */
  readonly bounds?: Box;
}

/** An edit that the server has stored. */
export interface EditResult {
  readonly edit: Edit;
  /** What reading a model had to pass over, a line each. */
  readonly warnings: string[];
}

/** Where a model goes. */
export interface Placing {
  /** The middle of its foot. */
  readonly at: Vec3;
  /** The model's upward axis. Absent means its format's. */
  readonly up?: "y" | "z";
  /** Degrees clockwise, seen from above. */
  readonly heading?: number;
  readonly attributes?: Attributes;
}

/** Settings for an `Api`. */
export interface ApiOptions {
  /** Sent with each request, as a bearer token. */
  readonly token?: string;
}

/** Why a request failed. `message` is one line for a person. */
export class ApiError extends Error {
  override readonly name = "ApiError";

  constructor(
    /** The HTTP status, or 0 if no answer came. */
    readonly status: number,
    /** The server's code, or else "unreachable" or "bad_answer". */
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

type Point = readonly [number, number, number];
type WithCorners<Thing> = Omit<Thing, "bounds"> & { bounds?: { min: Point; max: Point } | null };
type Query = Record<string, string | number | undefined>;

/** The server's limit for one request. */
const MOST_FEATURES = 4096;

function vec3Of([x, y, z]: Point): Vec3 {
  return { x, y, z };
}

function boxOf({ min, max }: { min: Point; max: Point }): Box {
  return { min: vec3Of(min), max: vec3Of(max) };
}

function featureOf({ feature, id, attributes, objects, bounds }: WithCorners<Feature>): Feature {
  return { feature, id, attributes, objects, ...(bounds && { bounds: boxOf(bounds) }) };
}

async function read(response: Response): Promise<unknown> {
  const { ok, status, url } = response;
  const answer: unknown = await response.json().catch(() => undefined);
  if (ok && answer) return answer;
  const { error } = (answer ?? {}) as { error?: { code?: unknown; message?: unknown } };
  const { code, message } = error ?? {};
  if (typeof code === "string") throw new ApiError(status, code, String(message));
  throw new ApiError(status, "bad_answer", `${url} answered ${status}, and not as Sightline does`);
}

/** Asks a server about features and places, and edits its scene. Calls fail with `ApiError`. */
export class Api {
  readonly #root: URL;
  readonly #headers: Record<string, string>;

  /** @param url The server's address, such as `http://localhost:7447`. */
  constructor(url: string | URL, { token }: ApiOptions = {}) {
    this.#root = new URL("api/v1/", serverAddress(url));
    this.#headers = token ? { Authorization: `Bearer ${token}` } : {};
  }

  /** What is served, and what the server allows. */
  async scene(): Promise<ServedScene> {
    const answer = await this.#call("scene");
    const { id, name, credit, revision, bounds, editable, georeferenced } = answer as Omit<
      ServedScene,
      "bounds"
    > & { bounds: { min: Point; max: Point } };
    return { id, name, credit, revision, bounds: boxOf(bounds), editable, georeferenced };
  }

  /** The feature with this number. */
  async feature(feature: number): Promise<Feature> {
    const answer = await this.#call(`features/${encodeURIComponent(feature)}`);
    return featureOf(answer as WithCorners<Feature>);
  }

  /** All features with this id in the source data. There may be none. */
  async findFeatures(id: string): Promise<Feature[]> {
    const answer = await this.#call("features", { id }).catch((error: unknown) => {
      if (error instanceof ApiError && error.code === "not_found") return { features: [] };
      throw error;
    });
    return (answer as { features: WithCorners<Feature>[] }).features.map(featureOf);
  }

  /** The attributes of each feature, in order: all of them, or those in `names` that it has. */
  async attributes(features: readonly number[], names?: readonly string[]): Promise<Attributes[]> {
    const all: Attributes[] = [];
    for (let first = 0; first < features.length; first += MOST_FEATURES) {
      const body = { features: features.slice(first, first + MOST_FEATURES), names };
      const answer = await this.#call("attributes", {}, JSON.stringify(body));
      all.push(...(answer as { attributes: Attributes[] }).attributes);
    }
    return all;
  }

  /** The point on the ground at these degrees of WGS 84. */
  async locate(latitude: number, longitude: number): Promise<Vec3> {
    const answer = await this.#call("locate", { latitude, longitude });
    return vec3Of((answer as { position: Point }).position);
  }

  /** Adds a model, in any format that Sightline imports, as one feature. */
  add(model: Blob, { at, up, heading, attributes }: Placing): Promise<EditResult> {
    const query = { at: [at.x, at.y, at.z].join(), attributes: JSON.stringify(attributes) };
    return this.#edit("add", { ...query, up, heading }, model);
  }

  /** Removes the features with these numbers, in one edit. */
  remove(features: readonly number[]): Promise<EditResult> {
    return this.#edit("remove", {}, JSON.stringify({ features }));
  }

  /** Takes back the latest edit that stands, whoever made it. */
  undo(): Promise<EditResult> {
    return this.#edit("undo", {}, "{}");
  }

  async #edit(verb: string, query: Query, body: string | Blob): Promise<EditResult> {
    const answer = await this.#call(`edits/${verb}`, query, body);
    const { edit, warnings } = answer as { edit: WithCorners<Edit>; warnings: string[] };
    const { revision, kind, features, bounds } = edit;
    const box = bounds && { bounds: boxOf(bounds) };
    return { edit: { revision, kind, features, ...box }, warnings };
  }

  async #call(route: string, query: Query = {}, body?: string | Blob): Promise<unknown> {
    const url = new URL(route, this.#root);
    url.search = Object.entries(query)
      .filter(([, value]) => value !== undefined)
      .map(([name, value = ""]) => `${name}=${encodeURIComponent(value)}`)
      .join("&");
    const type = typeof body === "string" ? "application/json" : "application/octet-stream";
    const request = body
      ? { method: "POST", headers: { ...this.#headers, "Content-Type": type }, body }
      : { headers: this.#headers };
    const response = await fetch(url, request).catch(() => {
      const message = `${url.origin} cannot be reached, or does not allow this page's origin`;
      throw new ApiError(0, "unreachable", message);
    });
    return read(response);
  }
}
