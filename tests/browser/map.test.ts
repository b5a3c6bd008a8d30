import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { PALETTE } from "../../client/web/src/page/map/palette";
import { Api } from "../../client/web/src/stream";
import { connect, visit } from "./support/client";
import { scratchPath, Server, sightline, until } from "./support/sightline";
import { launchChromium, Tab } from "./support/tab";
import { Obj } from "./support/yard";

/** Houses of 24 m stand on a grid of 32 m, and the eye is in a street between them. */
const PITCH_M = 32;
const HALF_HOUSE_M = 12;
const RINGS = 6;
const EYE = { x: 16, y: 4, z: 1.7 };
const AT = `${EYE.x},${EYE.y},${EYE.z}`;
const PERSON = { radius: 0.3, height: 1.8, eyeHeight: 1.7, topSpeed: 7, climbSpeed: 3 };
/** The map tints what lies in the eye's sight and its cell. It looks south. */
const CLEAR_NORTH_OF_Y = 20;

interface Point {
  x: number;
  y: number;
}

interface Pvs {
  objects: number[];
  occluders: { corners: number[][] }[];
}

function importTown(): string {
  const edgeM = (RINGS + 1) * PITCH_M;
  const obj = new Obj().object("ground", "red").floor([-edgeM, edgeM], [-edgeM, edgeM], 0);
  const middles = Array.from({ length: 2 * RINGS + 1 }, (_, i) => (i - RINGS) * PITCH_M);
  const across = (middle: number) => [middle - HALF_HOUSE_M, middle + HALF_HOUSE_M] as const;
  for (const x of middles) {
    for (const y of middles) obj.object(`house-${x}-${y}`, "red").block(across(x), across(y), 12);
  }
  return obj.import("town", "newmtl red\nKd 0.8 0.1 0.1\n", "--solver", "city");
}

/** The middle of each house, by the server's id for it. */
function housesOf(scene: string): Map<number, Point> {
  const path = scratchPath("exported.obj");
  sightline("export", scene, "-o", path);
  const houses = new Map<number, Point>();
  for (const text of readFileSync(path, "utf8").split(/^o /m).slice(1)) {
    const roof = /^v (\S+) (\S+) 12(\.0*)?$/m.exec(text);
    const middle = (edge: string) => PITCH_M * Math.round(Number(edge) / PITCH_M);
    if (roof) houses.set(parseInt(text), { x: middle(roof[1]), y: middle(roof[2]) });
  }
  return houses;
}

/** Reads the map as a person would: the eye is in the middle, north is up, and there is a scale. */
async function readMap({ page }: Tab) {
  await page.waitForSelector('#map[aria-busy="false"]');
  const bar = page.locator("#map-scale");
  const pxPerM = ((await bar.boundingBox())?.width ?? 0) / parseFloat(await bar.innerText());
  const { width, height, text } = await page.$eval("#map", (map: HTMLCanvasElement) => ({
    width: map.width,
    height: map.height,
    text: map.getContext("2d")?.getImageData(0, 0, map.width, map.height).data.join() ?? "",
  }));
  const rgba = JSON.parse(`[${text}]`) as number[];
  const pixelOf = ({ x, y }: Point): Point => ({
    x: width / 2 + (x - EYE.x) * pxPerM,
    y: height / 2 - (y - EYE.y) * pxPerM,
  });
  const rgbAt = ({ x, y }: Point): number[] | undefined => {
    const at = 4 * (Math.floor(y) * width + Math.floor(x));
    return x >= 0 && x < width && y >= 0 && y < height ? rgba.slice(at, at + 3) : undefined;
  };
  const pixels = Array.from({ length: width * height }, (_, i) => ({
    x: (i % width) + 0.5,
    y: Math.floor(i / width) + 0.5,
  }));
  return { pxPerM, pixelOf, rgbAt, pixels };
}

/** Nothing else, on the map or in the town, is this much more red than blue. */
function isOrange([red, , blue]: readonly number[]): boolean {
  return red > blue + 60;
}

function distanceToLine({ x, y }: Point, [from, to]: readonly Point[]): number {
  const twiceArea = (to.x - from.x) * (y - from.y) - (to.y - from.y) * (x - from.x);
  return Math.abs(twiceArea) / Math.hypot(to.x - from.x, to.y - from.y);
}

function offCellEdges({ x, y }: Point): Point {
  return { x: x + HALF_HOUSE_M / 2, y: y + HALF_HOUSE_M / 2 };
}

/** Where the visitor is, by the address. */
function addressedEye({ page }: Tab): number[] {
  return /at=([^&]+)/.exec(page.url())?.[1].split(",").map(Number) ?? [];
}

const town = importTown();
const houses = housesOf(town);
const pvs = JSON.parse(sightline("pvs", town, "--at", AT, "--no-cache", "--json")) as Pvs;
// With no graphics card, compiling the shaders of a 2D canvas takes longer than all these tests.
const browser = await launchChromium("--disable-accelerated-2d-canvas");

await test("the visibility panel", async (t) => {
  let server = await Server.start(t, town, 0, "--no-cache");
  const tab = await Tab.create(t, browser);
  const { page } = tab;
  await page.setViewportSize({ width: 400, height: 600 });
  await page.emulateMedia({ reducedMotion: "reduce" }); // Jumps take fewer frames than flights.
  await tab.open(server, `?full-detail#at=${AT}&heading=180&pitch=0`);
  await page.getByRole("button", { name: "Visibility" }).click();

  await t.test("shows virtual occluders where the server has them", async () => {
    let map = await readMap(tab);
    const findOrange = () => map.pixels.filter((pixel) => isOrange(map.rgbAt(pixel) ?? []));
    await until("the occluders come", async () => {
      map = await readMap(tab);
      return findOrange().length > 0;
    });
    // The first and third corners of a wall are at its two ends.
    const walls = pvs.occluders.map(({ corners: [a, , b] }) =>
      [a, b].map(([x, y]) => map.pixelOf({ x, y })),
    );
    const orange = findOrange();
    const isOn = (wall: Point[]) => (pixel: Point) => distanceToLine(pixel, wall) < 2;
    assert.deepEqual(orange.filter((pixel) => !walls.some((wall) => isOn(wall)(pixel))), []);
    assert(walls.filter((wall) => orange.filter(isOn(wall)).length > 20).length >= 2);
  });

  await t.test("fills the houses of the server's set, and no others", async () => {
    const { pixelOf, rgbAt } = await readMap(tab);
    const counts = { visible: 0, hidden: 0 };
    for (const [id, middle] of houses) {
      const rgb = middle.y > CLEAR_NORTH_OF_Y && rgbAt(pixelOf(offCellEdges(middle)));
      if (!rgb) continue;
      const isVisible = pvs.objects.includes(id);
      const color = `#${Buffer.from(rgb).toString("hex")}`;
      assert.equal(color === PALETTE.visible, isVisible, `${JSON.stringify(middle)} is ${color}`);
      counts[isVisible ? "visible" : "hidden"]++;
    }
    assert(counts.visible >= 5 && counts.hidden >= 5, JSON.stringify(counts));
  });

  await t.test("shows a peer where it stands", async (inner) => {
    const { room } = await connect(inner, server);
    const position = { ...EYE, y: EYE.y + 100 };
    room.join("");
    room.setProfile({ ...PERSON, name: "" });
    room.setPose({ position, velocity: { x: 0, y: 0, z: 0 }, headingRad: 0 });
    await until("the peer is on the map", async () => {
      const { pixelOf, rgbAt } = await readMap(tab);
      const [red, green, blue] = rgbAt(pixelOf(position)) ?? [];
      return red > 200 && green < blue;
    });
  });

  await t.test("plots what came", async () => {
    await until("a second is counted", async () => /KB/.test(await tab.text("#traffic-total")));
    assert.match(await tab.text("#solve-time"), /^[\d.,]+\sms$/);
    const share = (100 * tab.objects.length) / tab.welcomes[0].objectCount;
    assert(Math.abs(parseFloat(await tab.text("#share-held")) - share) < 0.5);
  });

  await t.test("a frozen set stays as it is, through a flight and a restart", async () => {
    const freeze = page.getByRole("switch", { name: "Freeze" });
    await freeze.click();
    const notice = `${pvs.objects.length} of ${tab.welcomes[0].objectCount} objects were sent`;
    await page.locator("#frozen", { hasText: notice }).waitFor();
    const [eyeCount, objectCount] = [tab.eyeCount, tab.objects.length];
    assert(await page.isHidden("#map"), "in so small a window, the panel makes way");
    await until("the visitor is high over the roofs", () => addressedEye(tab)[2] > 40);
    const outside = addressedEye(tab).join();
    await page.keyboard.down("KeyW");
    await until("the visitor flies on", () => addressedEye(tab).join() !== outside);
    await page.keyboard.up("KeyW");
    assert.deepEqual([tab.eyeCount, tab.objects.length], [eyeCount, objectCount]);

    await server.stop("SIGKILL");
    server = await Server.start(t, town, server.port, "--no-cache", "--edit");
    await until("the page is back", () => tab.welcomes.length === 2);
    await tab.viewLoaded();
    const { x, y } = tab.eye.position;
    assert.deepEqual([x, y, tab.objects.length], [EYE.x, EYE.y, objectCount]);
    assert((await tab.text("#frozen")).includes(notice));

    await page.getByRole("button", { name: "Go back" }).click();
    await until("the visitor is back", () => addressedEye(tab)[2] < 2);
    await page.getByRole("button", { name: "Visibility" }).click();
    assert(!(await freeze.isChecked()) && (await page.isHidden("#frozen")));
  });

  await t.test("a click moves the eye, and so do keys", async () => {
    const { pixelOf, pxPerM } = await readMap(tab);
    const crossing = { x: -4.5 * PITCH_M, y: 3.5 * PITCH_M };
    await page.click("#map", { position: pixelOf(crossing) });
    const isAt = ({ x, y }: Point) =>
      Math.hypot(tab.eye.position.x - x, tab.eye.position.y - y) < 2 / pxPerM;
    await until("the eye is at the crossing", () => isAt(crossing));
    await tab.viewLoaded();

    // The map has stayed where it was, and each press moves its middle by 12 pixels.
    for (const key of ["ArrowUp", "ArrowUp", "Enter"]) await page.press("#map", key);
    await until("the keys move the eye", () => isAt({ x: EYE.x, y: EYE.y + 24 / pxPerM }));
  });

  await t.test("the wheel zooms", async () => {
    const { pxPerM } = await readMap(tab);
    await page.hover("#map");
    await page.mouse.wheel(0, -300);
    await until("the scale doubles", async () => (await readMap(tab)).pxPerM > 1.9 * pxPerM);
  });

  await t.test("a frozen set follows an edit, and unfreezing resumes", async (inner) => {
    await page.getByRole("switch", { name: "Freeze" }).click();
    await until("the visitor has flown out", () => addressedEye(tab)[2] > 40);
    const countSent = async () => parseInt(await tab.text("#frozen-count"));
    await tab.viewLoaded();
    const [eyeCount, before] = [tab.eyeCount, await countSent()];
    const api = new Api(`http://${server.host}/`);
    // The last house of the street, behind which no other can take its place in the set.
    const [{ feature }] = await api.findFeatures(`house-0-${RINGS * PITCH_M}`);
    await api.remove([feature]);
    const { objects } = await visit(await connect(inner, server), tab.eye.position);
    assert.notEqual(objects.size, before);
    await until("the notice follows", async () => (await countSent()) === objects.size);
    await tab.viewLoaded();
    assert.equal(tab.eyeCount, eyeCount);

    const objectCount = tab.objects.length;
    await page.getByRole("button", { name: "Unfreeze here" }).click();
    await until("the server hears of it", () => tab.eye.position.z > 40);
    await until("objects come", () => tab.objects.length > objectCount);
  });

  assert.deepEqual(tab.errors.filter((error) => !error.includes("WebSocket")), []);
});

await browser.close();
