import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import type { Client } from "../../client/web/src/stream";
import { connect } from "./support/client";
import { Server, until } from "./support/sightline";
import { launchChromium, Tab, VIEWPORT } from "./support/tab";
import { importYard, WALL_Y } from "./support/yard";

const MARKUP_NAME = '<img src="x" onerror="alert(1)">東京';
const PERSON = { radius: 0.3, height: 1.8, eyeHeight: 1.7, topSpeed: 7, climbSpeed: 3 };
/** Peers behind walls are then told of too, and it is for the picture to hide them. */
const HEARING = ["--hearing", "100"];

const yard = importYard("yard");
const browser = await launchChromium();

function stand(client: Client, y: number): void {
  const velocity = { x: 0, y: 0, z: 0 };
  client.room.setPose({ position: { x: 0, y, z: 1.7 }, velocity, headingRad: 0 });
}

async function enter(t: TestContext, server: Server, y: number): Promise<Client> {
  const client = await connect(t, server);
  client.room.join("yard");
  client.room.setProfile({ ...PERSON, name: MARKUP_NAME });
  stand(client, y);
  return client;
}

/** The column of pixels down the middle, as text. */
async function middle(tab: Tab): Promise<string[]> {
  const colorAt = await tab.photograph();
  return Array.from({ length: VIEWPORT.height }, (_, y) =>
    JSON.stringify(colorAt(VIEWPORT.width / 2, y)),
  );
}

function peersOf({ room }: Client) {
  room.advance(performance.now());
  return room.peers;
}

await test("a peer appears with its name as text, is covered by walls, and goes", async (t) => {
  let server = await Server.start(t, yard, 0, ...HEARING);
  const tab = await Tab.create(t, browser);
  await tab.open(server, "?name=Ann&room=yard#at=0,0,1.7&heading=0&pitch=0");
  const empty = await middle(tab);
  const changedRows = async () => (await middle(tab)).flatMap((c, y) => (c === empty[y] ? [] : y));

  const other = await enter(t, server, 5);
  await until("the page names the peer", async () => (await tab.text("#nearby")) === MARKUP_NAME);
  assert.equal(await tab.page.locator("img").count(), 0);
  // At 5 m a metre is 50 pixels. The eyes are at row 150, and the name is above the head.
  const rows = await changedRows();
  assert(rows.includes(130) && rows.includes(150) && rows.includes(180), rows.join());

  stand(other, WALL_Y + 15);
  await until("the house covers body and name", async () => (await changedRows()).length === 0);
  assert.equal(await tab.text("#nearby"), MARKUP_NAME);

  await tab.page.getByRole("button", { name: "People" }).click();
  await tab.page.getByLabel("Name").fill("");
  await tab.page.getByLabel("Name").pressSequentially("Fred Wads\n");
  await until("the peer learns the name", () => peersOf(other)[0]?.name === "Fred Wads");
  assert.deepEqual(peersOf(other)[0].position, { x: 0, y: 0, z: 218 / 128 });

  await server.stop("SIGKILL");
  await until("the peer goes with the server", async () => (await tab.text("#nearby")) === "");
  server = await Server.start(t, yard, server.port, ...HEARING);
  await until("both are back", async () => (await tab.text("#nearby")) === MARKUP_NAME);
  other.close();
  await until("the peer goes", async () => (await tab.text("#company")) === "Nobody in sight");
  assert.deepEqual(tab.errors.filter((error) => !error.includes("WebSocket")), []);
});

await test("the viewer goes where a correction puts it", async (t) => {
  const server = await Server.start(t, yard, 0, "--spawn", "3,-20,1.7");
  const tab = await Tab.create(t, browser);
  await tab.open(server, "#at=0,0,1.7");
  await until("the eye is at the spawn", () => tab.eye.position.y === -20);
});

await browser.close();
