// What a client may ask for besides geometry: orders, occluders, the HTTP API, and to be let in.
import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { test } from "node:test";

import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import * as wire from "sightline-proto";
import { WebSocketServer } from "ws";

import { Api, Client, type Vec3 } from "../../client/web/src/stream";
import { serverAddress, socketAddress } from "../../client/web/src/stream/address";
import { OrderReader } from "../../client/web/src/stream/orders";
import { connect, visit } from "./support/client";
import { generateCity, scratchPath, Server, sightline, until } from "./support/sightline";

const city = generateCity(300);

function ask(command: string, { x, y, z }: Vec3): unknown {
  return JSON.parse(sightline(command, city, "--at", `${x},${y},${z}`, "--json"));
}

function ascending(ids: Iterable<number>): number[] {
  return [...ids].sort((a, b) => a - b);
}

test("a server is named by its page or its websocket, under any path", () => {
  for (const url of ["https://a.test/city", "https://a.test/city/?x#y", "wss://a.test/city/ws"]) {
    assert.equal(serverAddress(url).href, "https://a.test/city/");
    assert.equal(socketAddress(url), "wss://a.test/city/ws");
  }
  assert.throws(() => new Client("localhost:7447"), /not a server's address/);
});

test("the documented order and its edits are read, and damaged ones refused", () => {
  const reader = new OrderReader();
  const take = (edits: number[], part = 0, more = false) =>
    reader.take(create(wire.OrderSchema, { edits, part, more, eye: {} }))?.layers;
  assert.equal(take([30, 9, 0, 4, 0, 5, 2], 0, true), undefined);
  assert.deepEqual(take([20, 3, 4, 21, 4, 1, 22, 4, 1], 1), [[9], [4, 5], [20, 21, 22]]);
  assert.deepEqual(take([27, 4, 5, 29]), [[4, 5], [20, 21, 22], [9]]);
  assert.deepEqual(take([8, 0xc0000001, 0, 7, 0]), [[7]]);
  for (const edits of [[11, 0], [3], [4, 1], [2, 1], [4, 1, 1], [4, 1, 3], [0]]) {
    assert.throws(() => take(edits), /damaged/, edits.join());
  }
});

test("occluders and orders come once asked for, and again after a restart", async (t) => {
  const server = await Server.start(t, city);
  const client = await connect(t, server);
  const { startEye } = await client.whenReady();
  assert.deepEqual((await visit(client, startEye)).occluders, []);
  assert.equal(client.holdings.progressAt(startEye), 1);

  const assertServed = async (eye: Vec3) => {
    const cell = await visit(client, eye);
    await until("occluders come", () => client.holdings.cellAt(eye)?.occluders.length !== 0);
    const solved = (ask("pvs", eye) as { occluders: { corners: number[][] }[] }).occluders;
    assert.deepEqual(
      client.holdings.cellAt(eye)?.occluders.flat().flatMap(({ x, y, z }) => [x, y, z]),
      solved.slice(0, 256).flatMap(({ corners }) => corners.flat().map(Math.fround)),
    );
    await until("the order is for this eye", () => client.order?.eye.x === eye.x);
    assert.deepEqual(ascending(client.order?.layers.flat() ?? []), [...cell.objects]);
  };
  client.watchOccluders(true);
  client.wantOrders(true);
  await assertServed(startEye);
  await assertServed({ ...startEye, x: startEye.x + 0.5 });
  await server.stop("SIGKILL");
  await Server.start(t, city, server.port);
  await assertServed({ ...startEye, x: startEye.x + 100 });
  client.wantOrders(false);
  assert.equal(client.order, undefined);
});

test("the API finds, describes and edits, and its errors say why", async (t) => {
  const [source, scene] = [scratchPath("hut.geojson"), scratchPath("hut.sight")];
  const ring = [[4.3, 52.08], [4.3004, 52.08], [4.3004, 52.0802], [4.3, 52.0802], [4.3, 52.08]];
  const [id, properties] = ["a&b=<c> +d", { height: 9, use: "shop" }];
  const geometry = { type: "Polygon", coordinates: [ring] };
  const features = [{ type: "Feature", id, properties, geometry }];
  writeFileSync(source, JSON.stringify({ type: "FeatureCollection", features }));
  sightline("import", source, "-o", scene);
  const server = await Server.start(t, scene, 0, "--edit");
  const api = new Api(`http://${server.host}`);
  const { editable, georeferenced } = await api.scene();
  assert(editable && georeferenced);

  const [{ bounds, attributes }] = await api.findFeatures(id);
  const corner = await api.locate(52.08, 4.3);
  assert(bounds && Math.hypot(corner.x - bounds.min.x, corner.y - bounds.min.y) < 0.1);
  assert.deepEqual([attributes, await api.findFeatures("none")], [properties, []]);
  const many = await api.attributes(new Array<number>(5000).fill(0), ["use"]);
  assert.deepEqual([many.length, many[4999]], [5000, { use: "shop" }]);
  await assert.rejects(api.locate(0, 0), { status: 404, code: "not_found", message: /outside/ });

  const model = new Blob(["v 0 0 0\nv 2 0 0\nv 0 0 5\nf 1 2 3\n"]);
  const placing = { at: { x: 30, y: 0, z: 0 }, up: "z", attributes: { name: "a\n&b" } } as const;
  const { edit } = await api.add(model, placing);
  const added = await api.feature(edit.features[0]);
  assert.deepEqual([added.attributes, added.bounds?.max.z], [placing.attributes, 5]);
  await api.remove([0]);
  assert.equal((await api.feature(0)).bounds, undefined);
  assert.equal((await api.undo()).edit.revision, 3);
  await server.stop("SIGKILL");
  await assert.rejects(api.scene(), { name: "ApiError", status: 0, code: "unreachable" });
});

test("a token is sent in the Hello, and its refusal is final", async (t) => {
  const mock = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  t.after(() => mock.close());
  await once(mock, "listening");
  mock.on("connection", (socket) =>
    socket.once("message", (bytes: Buffer) => {
      const { body } = fromBinary(wire.ClientMessageSchema, bytes);
      const reason = body.case === "hello" ? `${body.value.token} has expired` : "";
      const value = { code: wire.Error_Code.REFUSED, reason };
      const refusal = create(wire.ServerMessageSchema, { body: { case: "error", value } });
      socket.send(toBinary(wire.ServerMessageSchema, refusal));
    }),
  );
  const { port } = mock.address() as AddressInfo;
  const client = new Client(`http://127.0.0.1:${port}`, { token: "t0ken" });
  await assert.rejects(client.whenReady(), /refused: t0ken has expired/);
  assert.deepEqual(client.state, { name: "refused", reason: "t0ken has expired" });
});
