// Runs the viewer's connection and cache in Node, with no page.
import type { TestContext } from "node:test";

import WebSocket from "ws";

import { Client, type ClientOptions, type Vec3 } from "../../../client/web/src/stream";
import { type Server, until } from "./sightline";

Object.assign(globalThis, { WebSocket });

/** Sees the whole of any scene here. */
export const HIGH_ABOVE: Vec3 = { x: 0, y: 0, z: 50_000 };

/** It asks for full detail, unless `options` say otherwise. */
export async function connect(t: TestContext, server: Server, options?: ClientOptions) {
  const client = new Client(`ws://${server.host}/ws`, { detail: { full: true }, ...options });
  t.after(() => client.close());
  await until("the server sends its welcome", () => client.scene !== undefined);
  return client;
}

/** Puts the eye at `position`, and returns its cell once no more will come for it. */
export async function visit(client: Client, position: Vec3) {
  client.setEye({ position });
  const state = () => client.holdings.cellAt(position)?.state ?? "loading";
  await until("the cell has loaded", () => state() !== "loading" || "reason" in client.state);
  const cell = client.holdings.cellAt(position);
  if (!cell || "reason" in client.state) throw new Error(JSON.stringify(client.state));
  return cell;
}
