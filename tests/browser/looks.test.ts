import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import { Ray, Vector3 } from "three";

import { decodeMesh, type Holdings, type Vec3 } from "../../client/web/src/stream";
import { connect, visit } from "./support/client";
import { importRooms, importStacks, ROOM_EYES, STACK_EYE_M, STACK_X } from "./support/interiors";
import { generateCity, Server, until } from "./support/sightline";
import { type Color, launchChromium, Tab, VIEWPORT } from "./support/tab";
import { WholeScene } from "./support/whole-scene";

/** A cell under the ground gets every object. */
const UNDERGROUND = { x: 0, y: 0, z: -500 };
/** The viewer's picture is 62 degrees high. */
const FOCAL_PIXELS = VIEWPORT.height / 2 / Math.tan((31 * Math.PI) / 180);
/** Of 255: more than dither and the light's own colour can make, and more than black gets. */
const LEAST_LEAD = 4;
const DARK = 30;

const city = generateCity(1500);
const browser = await launchChromium();

type Photograph = (x: number, y: number) => Color;

function linkTo({ x, y, z }: Vec3, headingDegrees: number, pitchDegrees = 0): string {
  return `#at=${x},${y},${z}&heading=${headingDegrees}&pitch=${pitchDegrees}&fly`;
}

/** Follows a link within the page, if one is given, and waits until its view has been drawn. */
async function settle({ page }: Tab, link?: string): Promise<void> {
  await page.evaluate(async (hash) => {
    if (hash && hash !== location.hash) {
      location.hash = hash;
      await new Promise((resolve) => addEventListener("hashchange", resolve));
    }
    await new Promise(requestAnimationFrame);
  }, link);
  await page.waitForSelector('body[data-view="complete"]', { state: "attached" });
}

function countDifferences(a: Photograph, b: Photograph): number {
  let count = 0;
  for (let y = 0; y < VIEWPORT.height; y++) {
    for (let x = 0; x < VIEWPORT.width; x++) {
      const [ours, theirs] = [a(x, y), b(x, y)];
      count += Number(
        ours.red !== theirs.red || ours.green !== theirs.green || ours.blue !== theirs.blue,
      );
    }
  }
  return count;
}

/** The first object that a ray meets, and where. */
function castRay({ objects }: Holdings, from: Vec3, direction: Vec3) {
  const ray = new Ray(new Vector3().copy(from), new Vector3().copy(direction).normalize());
  let first = { id: -1, point: new Vector3().setScalar(Infinity) };
  for (const { id, geometry } of objects.values()) {
    const { vertices, indices } = decodeMesh(geometry);
    const corner = (i: number) => new Vector3().fromArray(vertices, 3 * indices[i]);
    for (let i = 0; i < indices.length; i += 3) {
      const [a, b, c] = [i, i + 1, i + 2].map(corner);
      const point = ray.intersectTriangle(a, b, c, false, new Vector3());
      if (point && point.distanceTo(from) < first.point.distanceTo(from)) first = { id, point };
    }
  }
  assert(first.id >= 0, "the ray meets nothing");
  return first;
}

/** Compares the two pictures from each view. Returns the tab of the whole scene, at the last. */
async function assertStreamShowsAll(
  t: TestContext,
  server: Server,
  whole: WholeScene,
  views: readonly Parameters<typeof linkTo>[],
): Promise<Tab> {
  const client = await connect(t, server);
  for (const [eye] of views) {
    const share = (await visit(client, eye)).objects.size / whole.scene.objectCount;
    assert(share < 0.5, `a set has ${share} of the scene, so the test would prove little`);
  }
  const links = views.map((view) => linkTo(...view));
  const [streamed, complete] = [await Tab.create(t, browser), await Tab.create(t, browser)];
  await streamed.open(server, `?full-detail${links[0]}`);
  await whole.serve(complete.page, streamed.welcomes[0]);
  await complete.page.goto(streamed.page.url());
  for (const link of links) {
    await settle(streamed, link);
    await settle(complete, link);
    const differences = countDifferences(await streamed.photograph(), await complete.photograph());
    assert.equal(differences, 0, `${differences} pixels differ at ${link}`);
  }
  assert.deepEqual([...streamed.errors, ...complete.errors], []);
  return complete;
}

await test("in streets and on a roof, the streamed picture is the whole scene's", async (t) => {
  const server = await Server.start(t, city);
  const whole = await WholeScene.fetch(t, server, [UNDERGROUND]);
  const { startEye, startLook } = whole.scene;
  const heading = (Math.atan2(startLook.x, startLook.y) * 180) / Math.PI;
  const standAt = ({ x, y }: Vec3): Vector3 => {
    const { point } = castRay(whole.holdings, { x, y, z: 1000 }, { x: 0, y: 0, z: -1 });
    return point.setZ(point.z + 1.7);
  };
  const ahead = standAt(new Vector3().copy(startLook).setLength(40).add(startEye));
  const aside = castRay(whole.holdings, ahead, { x: startLook.y, y: -startLook.x, z: 0 });
  const roof = standAt(aside.point.clone().sub(ahead).setLength(2).add(aside.point));
  assert(roof.z > ahead.z + 5, "the ray across the street met no building");
  const tab = await assertStreamShowsAll(t, server, whole, [
    [startEye, heading, 5],
    [roof, heading + 200],
    [ahead, heading + 35, 5],
  ]);

  const before = await tab.photograph();
  const lookRad = ((heading + 10) * Math.PI) / 180;
  const look = { x: Math.sin(lookRad), y: Math.cos(lookRad), z: 0 };
  whole.leaveOut(castRay(whole.holdings, ahead, look).id);
  const isCaught = async () => countDifferences(before, await tab.photograph()) > 0;
  await until("the lack of one object shows", isCaught);
});

await test("indoors, the streamed picture is the whole scene's", async (t) => {
  const server = await Server.start(t, importRooms());
  const whole = await WholeScene.fetch(t, server, ROOM_EYES);
  assert(whole.scene.indoors);
  await assertStreamShowsAll(t, server, whole, [[ROOM_EYES[0], 20, -5]]);
});

async function readMetric(server: Server, name: string): Promise<number> {
  const text = await (await fetch(`http://${server.host}/metrics`)).text();
  return Number(new RegExp(`^sightline_${name} (.*)$`, "m").exec(text)?.[1]);
}

async function showDisplayPanel({ page }: Tab): Promise<void> {
  await page.getByRole("button", { name: "Display" }).click();
}

await test("with stand-ins in view a frame is two calls, and no order is asked for", async (t) => {
  const server = await Server.start(t, city);
  const tab = await Tab.create(t, browser);
  await tab.open(server, linkTo({ x: 0, y: -500, z: 150 }, 0, -15));
  const standIns = tab.objects.filter((id) => id >= 2 ** 30).length;
  assert(standIns > 5 && standIns < tab.objects.length, `${standIns} stand-ins came`);
  const calls = await tab.page.evaluateHandle(() => {
    const counter = { count: 0 };
    const { prototype } = WebGL2RenderingContext;
    prototype.clear = () => void (counter.count = 0);
    for (const name of ["drawArrays", "drawElements", "drawArraysInstanced"] as const) {
      prototype[name] = () => void counter.count++;
    }
    return counter;
  });
  await settle(tab, linkTo({ x: 0, y: -500, z: 150 }, 10, -15));
  assert.equal(await calls.evaluate(({ count }) => count), 2);
  assert.equal(await readMetric(server, "orders_total"), 0);

  await showDisplayPanel(tab);
  await tab.page.check("#see-through");
  await until("an order is kept", async () => (await readMetric(server, "order_clients")) === 1);
  await settle(tab);
  assert.equal(await calls.evaluate(({ count }) => count), 3);
  await tab.page.uncheck("#see-through");
  await until("no order is kept", async () => (await readMetric(server, "order_clients")) === 0);
});

/** Whether each of the channels shows, and is weaker than the one before. */
function fades(color: Color, channels: readonly (keyof Color)[]): boolean {
  const strengths = channels.map((channel) => color[channel]);
  return strengths.every((each, i) => each > LEAST_LEAD + (strengths.at(i + 1) ?? DARK));
}

await test("glass and the see-through mode blend in order from both sides", async (t) => {
  const server = await Server.start(t, importStacks());
  const tab = await Tab.create(t, browser);
  const sides = [
    { link: linkTo({ x: 0, y: -STACK_EYE_M, z: 0 }, 0), right: 1, near: "red", far: "green" },
    { link: linkTo({ x: 0, y: STACK_EYE_M, z: 0 }, 180), right: -1, near: "green", far: "red" },
  ] as const;
  const colorOf = async (stack: keyof typeof STACK_X, right: number) => {
    const x = VIEWPORT.width / 2 + (right * STACK_X[stack] * FOCAL_PIXELS) / STACK_EYE_M;
    return (await tab.photograph())(Math.round(x), VIEWPORT.height / 2);
  };
  const shows = (stack: keyof typeof STACK_X, right: number, hues: (keyof Color)[]) =>
    until(`the ${stack} show ${hues.join()}`, async () => fades(await colorOf(stack, right), hues));
  await tab.open(server, sides[0].link);
  await showDisplayPanel(tab);
  for (const { link, right, near, far } of sides) {
    await settle(tab, link);
    await shows("panes", right, [near, "blue", far]);
    await shows("box", right, [near, far]);
    await tab.page.check("#see-through");
    await shows("boards", right, [near, far]);
    await tab.page.uncheck("#see-through");
  }

  await tab.page.locator("#color-by").selectOption("layer");
  await settle(tab);
  const [board, wall] = [await colorOf("boards", -1), (await tab.photograph())(20, 150)];
  // Layers run from yellow at the front to blue at the back.
  assert(board.red > board.blue && wall.blue > wall.red, JSON.stringify({ board, wall }));
  assert.deepEqual(tab.errors, []);
});

await browser.close();
