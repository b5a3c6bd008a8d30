// A mock of the server that knows nothing of visibility: its one cell holds every object.
import assert from "node:assert/strict";
import type { TestContext } from "node:test";

import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import type { Page, WebSocketRoute } from "playwright-core";
import * as wire from "sightline-proto";

import type { Holdings, SceneInfo, Vec3 } from "../../../client/web/src/stream";
import { connect, visit } from "./client";
import type { Server } from "./sightline";

const REACH_M = 1e6;
const EVERYWHERE = {
  min: { x: -REACH_M, y: -REACH_M, z: -REACH_M },
  max: { x: REACH_M, y: REACH_M, z: REACH_M },
};
/** The page takes a long silence for a dead connection, and would start again with nothing. */
const PING_INTERVAL_MS = 5000;
const KINDS = ["other", "building", "ground"];

type Body = MessageInitShape<typeof wire.ServerMessageSchema>["body"];

export class WholeScene {
  private socket: WebSocketRoute | undefined;

  private constructor(
    readonly scene: SceneInfo,
    readonly holdings: Holdings,
  ) {}

  /** @param eyes Between them they must see every object, which is checked. */
  static async fetch(t: TestContext, server: Server, eyes: readonly Vec3[]): Promise<WholeScene> {
    const client = await connect(t, server);
    for (const eye of eyes) await visit(client, eye);
    assert(client.scene);
    assert.equal(client.holdings.objects.size, client.scene.objectCount);
    client.close();
    return new WholeScene(client.scene, client.holdings);
  }

  /** Answers the page's websocket from now on. */
  async serve(page: Page, welcome: wire.Welcome): Promise<void> {
    await page.routeWebSocket(/\/ws$/, (socket) => {
      this.socket = socket;
      socket.onMessage(() => undefined);
      this.send({ case: "welcome", value: { ...welcome, capabilities: [] } });
      this.sendAll();
    });
    const timer = setInterval(() => this.send({ case: "ping", value: {} }), PING_INTERVAL_MS);
    page.on("close", () => clearInterval(timer));
  }

  leaveOut(id: number): void {
    this.send({ case: "cell", value: { number: 1, removed: [id, 1] } });
    this.send({ case: "cellComplete", value: { number: 1 } });
  }

  private sendAll(): void {
    const { colors } = this.holdings;
    const objects = [...this.holdings.objects.values()];
    const columns = {
      ids: objects.map(({ id }) => id),
      features: objects.map(({ feature }) => feature ?? -1),
      kinds: objects.map(({ kind }) => KINDS.indexOf(kind)),
      sizes: objects.map(({ geometry }) => geometry.length),
      geometry: Buffer.concat(objects.map(({ geometry }) => geometry)),
    };
    const materials = { ids: [...colors.keys()], colors: [...colors.values()] };
    const cell = { number: 1, bounds: EVERYWHERE, added: [0, objects.length] };
    this.send({ case: "materials", value: materials });
    this.send({ case: "cell", value: cell });
    this.send({ case: "objects", value: columns });
    this.send({ case: "cellComplete", value: { number: 1 } });
  }

  private send(body: Body): void {
    const message = create(wire.ServerMessageSchema, { body });
    this.socket?.send(Buffer.from(toBinary(wire.ServerMessageSchema, message)));
  }
}
