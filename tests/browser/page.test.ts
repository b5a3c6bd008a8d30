import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import { create, toBinary } from "@bufbuild/protobuf";
import * as wire from "sightline-proto";

import { generateCity, Server, sightline, until } from "./support/sightline";
import { type Color, launchChromium, Tab, VIEWPORT } from "./support/tab";
import { importYard, WALL_Y } from "./support/yard";

const MARKUP_NAME = '<img src="x" onerror="alert(1)">東京';
const MARKUP_CREDIT = "© <b>Someone</b> &amp; <script>alert(1)</script>";
/** In the yard, 20 m south of the house and facing it. */
const BEFORE_THE_HOUSE = "#at=0,-10,1.7&heading=0&pitch=0";

const city = generateCity(3000);
const yard = importYard("yard", "--name", MARKUP_NAME, "--credit", MARKUP_CREDIT);
const browser = await launchChromium();

async function open(t: TestContext, scene: string, address = "") {
  const server = await Server.start(t, scene);
  const tab = await Tab.create(t, browser);
  await tab.open(server, address);
  return { server, tab };
}

function describe(scene: string) {
  const info = sightline("info", scene, "--json");
  return JSON.parse(info) as { objects: number; geometry_bytes: number };
}

function assertMostly(channel: keyof Color, color: Color): void {
  const others = Object.entries(color).filter(([name]) => name !== channel);
  const leads = others.every(([, value]: [string, number]) => color[channel] > value + 15);
  assert(leads, `${JSON.stringify(color)} is not ${channel}`);
}

/** A row of pixels from just above the horizon. */
async function skyline(tab: Tab): Promise<Color[]> {
  const colorAt = await tab.photograph();
  return Array.from({ length: VIEWPORT.width }, (_, x) => colorAt(x, 140));
}

function headingDegrees({ eye: { look } }: Tab): number {
  return (Math.atan2(look.x, look.y) * 180) / Math.PI;
}

function distance(a: wire.Vec3, b: wire.Vec3): number {
  return Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);
}

await test("a visitor starts in a street of a city, and gets more of it by walking", async (t) => {
  const { server, tab } = await open(t, city);
  const { startEye, startLook } = tab.welcomes[0];
  assert(startEye && startLook);
  assert(distance(tab.eye.position, startEye) < 0.1 && distance(tab.eye.look, startLook) < 1e-6);

  const { objects } = describe(city);
  const statusIsCurrent = async () => {
    const counts = [tab.objects.length, objects].map((count) => count.toLocaleString("en"));
    const status = await tab.text("#status");
    const [, amount, unit] = /([\d.]+)\s([KM])B received/.exec(status) ?? [];
    const bytes = Number(amount) * (unit === "M" ? 1e6 : 1e3);
    return status.startsWith(counts.join(" of ")) && Math.abs(bytes / tab.receivedBytes - 1) < 0.01;
  };
  await until("the status line shows what came", statusIsCurrent);
  assert.doesNotMatch(await tab.text("#status"), /Approximate/);
  const atFirst = tab.objects.length;
  assert(atFirst > 0 && atFirst < objects / 3, `${atFirst} of ${objects} objects came`);

  const hasGoneFar = () => distance(tab.eye.position, startEye) > 30;
  await tab.hold(
    ["Shift", "w"],
    "more has come",
    () => hasGoneFar() && tab.objects.length > atFirst,
  );
  await until("the status line shows what came", statusIsCurrent);
  assert.deepEqual(tab.errors, []);
  assert.deepEqual(new Set(tab.requests.map((url) => new URL(url).host)), new Set([server.host]));
});

await test("the status line says so when the sets are approximate", async (t) => {
  const { tab } = await open(t, importYard("sampled", "--solver", "sampled"), BEFORE_THE_HOUSE);
  assert.match(await tab.text("#status"), /Approximate/);
  assert(tab.objects.length > 0);
});

await test("the picture has sky, ground, buildings and glass in their colours", async (t) => {
  const { tab } = await open(t, yard, BEFORE_THE_HOUSE);
  const colorAt = await tab.photograph();
  assertMostly("blue", colorAt(200, 10));
  assertMostly("red", colorAt(200, 130));
  assertMostly("green", colorAt(200, 280));
  // The pane's middle is 14 m to the left and 18 m ahead. The red house shows through it.
  const pane = colorAt(20, 140);
  assert(pane.blue > colorAt(200, 140).blue + 40 && pane.red > 60, JSON.stringify(pane));
  assert.deepEqual(tab.errors, []);
});

await test("faces show from behind, and 10 cm apart at 3 km the nearer one wins", async (t) => {
  // The sign faces away from the yard, and spans 16 pixels each way from (200, 125).
  const { tab } = await open(t, yard, "#at=0,-10,1.7&heading=180&pitch=0");
  const colorAt = await tab.photograph();
  const isRedder = ({ red, blue }: Color) => red > blue;
  assert(isRedder(colorAt(179, 125)), "the tower is lost in the haze");
  for (let y = 112; y <= 138; y++) {
    for (let x = 187; x <= 213; x++) assert(!isRedder(colorAt(x, y)), `at ${x}, ${y}`);
  }
});

await test("a wall stops a runner, who can then fly over it", async (t) => {
  const { tab } = await open(t, yard, BEFORE_THE_HOUSE);
  const isBlocked = () => tab.eye.position.y > 0 && tab.eye.speed < 0.1;
  await tab.hold(["Shift", "ArrowUp"], "the wall is reached", isBlocked);
  const { y, z } = tab.eye.position;
  assert(y > WALL_Y - 0.5 && y < WALL_Y - 0.1 && Math.abs(z - 1.7) < 0.01, `y ${y}, z ${z}`);

  await tab.page.keyboard.press("f");
  await tab.hold(["e"], "the eye is above the roof", () => tab.eye.position.z > 8);
  await tab.hold(["w"], "the wall is passed", () => tab.eye.position.y > WALL_Y + 1);
  assert.deepEqual(tab.errors, []);
});

await test("dragging and a captured mouse turn the eye, and the address follows", async (t) => {
  const { tab } = await open(t, yard, BEFORE_THE_HOUSE);
  const { mouse } = tab.page;
  await mouse.move(100, 210);
  await mouse.down();
  await mouse.move(300, 160);
  await mouse.up();
  await until("the eye turns right and up", () => headingDegrees(tab) > 10 && tab.eye.look.z > 0);
  const link = `#at=0.00,-10.00,1.70&heading=${headingDegrees(tab).toFixed(2)}&`;
  await until("the address holds the viewpoint", () => tab.page.url().includes(link));

  await tab.page.keyboard.press("l");
  await until("the mouse is captured", () =>
    tab.page.evaluate(() => !!document.pointerLockElement),
  );
  // The driver cannot move a captured mouse.
  await tab.page.dispatchEvent("#picture", "pointermove", { movementX: -400, movementY: 0 });
  await until("the eye turns left", () => headingDegrees(tab) < -10);
  assert.deepEqual(tab.errors, []);
});

await test("a senseless viewpoint leads to the start, and a new one is followed", async (t) => {
  const { server, tab } = await open(t, yard, "?budget=lots#at=1e99,,north&heading=NaN");
  const { startEye } = tab.welcomes[0];
  assert(startEye && tab.eye.position.x === startEye.x && tab.eye.position.y === startEye.y);
  await tab.open(server, "#at=5,-40,30&heading=90&fly");
  await until("the eye jumps", () => tab.eye.position.z === 30 && headingDegrees(tab) === 90);
  assert.deepEqual(tab.errors, []);
});

await test("through a server's restart the picture stays, and nothing is sent twice", async (t) => {
  const { server, tab } = await open(t, city);
  const before = await skyline(tab);
  await server.stop("SIGKILL");
  await tab.says(/Reconnecting/);
  assert.deepEqual(await skyline(tab), before);

  const heldBefore = tab.objects.length;
  await Server.start(t, city, server.port);
  await until("the page resumes", () => tab.welcomes.at(1)?.resumed === true);
  await tab.hold(["Shift", "w"], "more has come", () => tab.objects.length > heldBefore);
  await tab.viewLoaded();
  assert.equal(new Set(tab.objects).size, tab.objects.length);
  assert.deepEqual(
    tab.errors.filter((error) => !error.startsWith("WebSocket connection")),
    [],
  );
});

await test("after its objects were evicted, a street looks the same on return", async (t) => {
  const { objects, geometry_bytes: bytes } = describe(city);
  const { tab } = await open(t, city, `?full-detail&budget=${(0.5 * bytes) / 1e6}`);
  const before = await skyline(tab);
  await tab.page.evaluate(() => (location.hash = "at=600,600,300&pitch=-80&fly"));
  await tab.says(/over the memory budget/);
  await until("the budget has turned over", () => tab.evictions > 0);
  await tab.page.keyboard.press("r");
  await tab.viewLoaded();
  assert.deepEqual(await skyline(tab), before);
  assert(tab.objects.length > new Set(tab.objects).size && tab.objects.length < 2 * objects);
  assert.deepEqual(tab.errors, []);
});

await test("from afar, stand-ins look much as their members do", async (t) => {
  const afar = "#at=0,-900,700&pitch=-42&fly";
  const reds = async () => (await skyline(tab)).map(({ red }) => red);
  const { server, tab } = await open(t, generateCity(800), `?full-detail${afar}`);
  const exact = await reds();
  await tab.open(server, afar);
  assert.match(await tab.text("#detail"), /Far objects are simplified, to within [\d.]+ pixel/);
  const rough = await reds();
  const mean = exact.reduce((sum, red) => sum + red) / exact.length;
  const error = Math.hypot(...exact.map((red, x) => red - rough[x]));
  const contrast = Math.hypot(...exact.map((red) => red - mean));
  assert(error < 0.65 * contrast, `the error is ${error}, and the contrast ${contrast}`);
  assert.deepEqual(tab.errors, []);
});

await test("a frame takes a few draw calls, and is drawn only when the view changes", async (t) => {
  const { tab } = await open(t, city);
  const calls = await tab.page.evaluateHandle(() => {
    const counter = { count: 0 };
    const { prototype } = WebGL2RenderingContext;
    for (const name of ["drawArrays", "drawElements"] as const) {
      prototype[name] = () => void counter.count++;
    }
    return counter;
  });
  const count = () => calls.evaluate((counter) => counter.count);
  // Pings and prefetched objects each run a frame, and none of those may draw.
  const bytesBefore = tab.receivedBytes;
  await until("another message comes", () => tab.receivedBytes > bytesBefore);
  await tab.page.evaluate(() => new Promise(requestAnimationFrame));
  assert.equal(await count(), 0);

  await tab.page.mouse.move(100, 170);
  await tab.page.mouse.down();
  await tab.page.mouse.move(150, 170);
  await until("a frame is drawn", async () => (await count()) > 0);
  assert((await count()) <= 5);
});

await test("the picture comes back after the graphics context is lost", async (t) => {
  const { tab } = await open(t, yard, BEFORE_THE_HOUSE);
  await tab.loseGraphicsContext();
  assertMostly("red", (await tab.photograph())(200, 130));
  assert.deepEqual(tab.errors, []);
});

await test("markup in a scene's name and credit stays text", async (t) => {
  const { tab } = await open(t, yard);
  assert.equal(await tab.text("#name"), MARKUP_NAME);
  assert.equal(await tab.text("#credit"), MARKUP_CREDIT);
  assert.equal(await tab.page.locator("#name *, #credit *").count(), 0);
});

await test("a server of another version gets a plain message", async (t) => {
  const server = await Server.start(t, yard);
  const tab = await Tab.create(t, browser);
  const refusal = create(wire.ServerMessageSchema, {
    body: { case: "error", value: { code: wire.Error_Code.UNSUPPORTED, reason: "<i>too old</i>" } },
  });
  await tab.page.routeWebSocket(`ws://${server.host}/ws`, (socket) => {
    socket.onMessage(() => socket.send(Buffer.from(toBinary(wire.ServerMessageSchema, refusal))));
  });
  await tab.page.goto(`http://${server.host}/`);
  await tab.says(/different versions \(<i>too old<\/i>\)/);
});

await browser.close();

await test("a browser with no WebGL2 gets a plain message", async (t) => {
  const server = await Server.start(t, yard);
  const limited = await launchChromium("--disable-webgl2");
  const tab = await Tab.create(t, limited);
  t.after(() => limited.close());
  await tab.page.goto(`http://${server.host}/`);
  await tab.says(/needs WebGL2/);
});
