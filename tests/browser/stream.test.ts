import assert from "node:assert/strict";
import { test } from "node:test";

import type { Client, SceneObject, Vec3 } from "../../client/web/src/stream";
import { connect, HIGH_ABOVE, visit } from "./support/client";
import { generateCity, Server, sightline, until } from "./support/sightline";
import { importYard } from "./support/yard";

const city = generateCity(800);

/** Places 100 m apart, from the start eastward. */
function route({ scene }: Client): Vec3[] {
  assert(scene);
  return [0, 100, 200, 300].map((east) => ({ ...scene.startEye, x: scene.startEye.x + east }));
}

function heldBytes({ holdings }: Client): number {
  return [...holdings.objects.values()].reduce((sum, { geometry }) => sum + geometry.length, 0);
}

async function assertHoldsSet(client: Client, position: Vec3): Promise<void> {
  const cell = await visit(client, position);
  const at = `${position.x},${position.y},${position.z}`;
  const solved = JSON.parse(sightline("pvs", city, "--at", at, "--json")) as { objects: number[] };
  assert.equal(cell.state, "complete");
  assert.deepEqual([...cell.objects], solved.objects);
  assert(solved.objects.every((id) => client.holdings.objects.has(id)));
}

test("sets built from differences equal the solver's, and the delay is measured", async (t) => {
  const client = await connect(t, await Server.start(t, city));
  for (const position of route(client)) await assertHoldsSet(client, position);
  await until("the delay is known", () => client.delayMs !== undefined);
});

test("a budget evicts, and what was evicted comes again when it is needed", async (t) => {
  const server = await Server.start(t, city);
  const scout = await connect(t, server);
  const [start, ...onward] = route(scout);
  let budgetBytes = 0; // Just enough for the first view.
  for (const id of (await visit(scout, start)).objects) {
    budgetBytes += scout.holdings.objects.get(id)?.geometry.length ?? NaN;
  }

  const added: SceneObject[] = [];
  const onAdded = (objects: readonly SceneObject[]) => added.push(...objects);
  const client = await connect(t, server, { budgetBytes, onAdded });
  for (const position of [start, ...onward, start]) {
    await visit(client, position);
    assert(heldBytes(client) <= budgetBytes);
  }
  await assertHoldsSet(client, start);
  assert(new Set(added.map(({ id }) => id)).size < added.length, "nothing came twice");
});

test("a server that comes back with another scene replaces all that was held", async (t) => {
  const yard = importYard("yard");
  const server = await Server.start(t, city);
  const heldAtScene: number[] = [];
  let held = 0;
  const client = await connect(t, server, {
    onScene: () => heldAtScene.push(held),
    onAdded: (objects) => (held += objects.length),
    onDropped: (objects) => (held -= objects.length),
  });
  await visit(client, route(client)[0]);
  assert(held > 0);

  await server.stop("SIGTERM");
  await Server.start(t, yard, server.port);
  await until("the second scene begins", () => heldAtScene.length === 2);
  await visit(client, HIGH_ABOVE);
  assert.deepEqual(heldAtScene, [0, 0]);
  assert.equal(held, client.scene?.objectCount);
});

test("stand-ins keep a view within a budget, and give way to full detail", async (t) => {
  const server = await Server.start(t, city);
  const eye = { x: 0, y: 0, z: 3000 };
  const client = await connect(t, server, { detail: { errorPixels: 16 } });
  const rough = await visit(client, eye);
  assert(rough.errorAngle > 0 && rough.errorAngle <= 16.001 / 935);
  assert(client.holdings.standInCount > 0 && rough.wantedBytes === undefined);
  assert.deepEqual([...client.holdings.shown], [...rough.objects]);

  client.setDetail({ full: true });
  await until("the set has no stand-ins", () => client.holdings.cellAt(eye)?.errorAngle === 0);
  await visit(client, eye);
  assert([...client.holdings.shown].every((id) => !client.holdings.objects.get(id)?.members));

  const budgetBytes = heldBytes(client) / 8;
  const poor = await connect(t, server, { budgetBytes, detail: { errorPixels: 0.25 } });
  const { state, wantedBytes = 0 } = await visit(poor, eye);
  assert(state === "complete" && wantedBytes > budgetBytes && heldBytes(poor) <= budgetBytes);
});
