import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import { decodeMesh } from "../../client/web/src/stream";
import {
  ANNEX_X,
  importGallery,
  type Panel,
  PANEL_SIDE_M,
  PANEL_Y,
  PANELS,
} from "./support/gallery";
import { Server, until } from "./support/sightline";
import { type Color, launchChromium, Tab, VIEWPORT } from "./support/tab";

const AT_THE_ORIGIN = "#at=0,0,0&heading=0&pitch=0&fly";
/** The viewer's picture is 62 degrees high. */
const PIXELS_PER_M = VIEWPORT.height / 2 / Math.tan((31 * Math.PI) / 180) / PANEL_Y;

const gallery = importGallery();
const browser = await launchChromium();

/** The colour of a panel at shares of its width and height, from its top left. */
type Photograph = (panel: Panel, across: number, down: number) => Color;

async function photograph(tab: Tab): Promise<Photograph> {
  const colorAt = await tab.photograph();
  return (panel, across, down) => {
    const [left, top] = PANELS[panel];
    const x = VIEWPORT.width / 2 + (left + across * PANEL_SIDE_M) * PIXELS_PER_M;
    const y = VIEWPORT.height / 2 - (top - down * PANEL_SIDE_M) * PIXELS_PER_M;
    return colorAt(Math.round(x), Math.round(y));
  };
}

/** The initials of the bright channels: "r" is red, "rg" yellow and "" black. */
function hueOf(color: Color): string {
  const channels = ["red", "green", "blue"] as const;
  return channels.map((channel) => (color[channel] > 70 ? channel[0] : "")).join("");
}

function quarters(picture: Photograph, panel: Panel): string[] {
  return [0.25, 0.75].flatMap((down) =>
    [0.25, 0.75].map((across) => hueOf(picture(panel, across, down))),
  );
}

async function awaitTextures(tab: Tab, count = 2): Promise<Photograph> {
  await until(`${count} textures have come`, () => tab.textures.length === count);
  const isDrawn = async () => quarters(await photograph(tab), "opaque")[0] === "r";
  await until("a texture is drawn", isDrawn);
  return photograph(tab);
}

async function open(t: TestContext, query = "") {
  const server = await Server.start(t, gallery);
  const tab = await Tab.create(t, browser);
  await tab.open(server, query + AT_THE_ORIGIN);
  return { server, tab };
}

await test("the documented square decodes with its texture coordinates", () => {
  const square = [1, 0, 20, 0, 1, 1, 7, 2, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 4, 0, 3, 1, 0, 3, 0, 0];
  const bytes = Uint8Array.from([...square, 1, 11, 0, 1, 1, 2, 3, 0, 1, 1, 0, 0, 0]);
  assert.deepEqual(decodeMesh(bytes).uvs, [0, 1, 1, 1, 1, 0, 0, 1, 1, 0, 0, 0]);
  assert.equal(decodeMesh(Uint8Array.from(square)).uvs, undefined);
  assert.throws(() => decodeMesh(bytes.subarray(0, -1)), /damaged/);
});

await test("textures are drawn upright, with their wrapping, alpha and colour space", async (t) => {
  const { tab } = await open(t);
  const picture = await awaitTextures(tab);
  assert.deepEqual(quarters(picture, "opaque"), ["r", "g", "b", "rg"]);
  assert.deepEqual(quarters(picture, "mask"), ["r", "g", "b", ""]);
  assert.deepEqual(quarters(picture, "blend"), ["r", "g", "b", ""]);
  const share = picture("blend", 0.25, 0.25).red / picture("opaque", 0.25, 0.25).red;
  assert(Math.abs(share - 0.5) < 0.08, `half-clear red shows ${share} of its colour`);

  const stripes = (panel: Panel) => [1, 3, 5, 7].map((i) => hueOf(picture(panel, i / 8, 0.25)));
  assert.deepEqual(stripes("repeat"), ["r", "g", "r", "g"]);
  assert.deepEqual(stripes("clamp"), ["r", "g", "g", "g"]);
  assert.deepEqual(stripes("mirror"), ["r", "g", "g", "r"]);

  const [texture, color] = [picture("greyTexture", 0.3, 0.5), picture("greyColor", 0.3, 0.5)];
  assert(Math.abs(texture.green - color.green) <= 3, JSON.stringify([texture, color]));
  assert.deepEqual(tab.errors, []);
});

await test("textures outlast a lost server and a lost graphics context", async (t) => {
  const { server, tab } = await open(t);
  await awaitTextures(tab);
  await server.stop("SIGKILL");
  await Server.start(t, gallery, server.port);
  await until("the page has resumed", () => tab.welcomes.at(1)?.resumed === true);
  await tab.viewLoaded();
  await tab.loseGraphicsContext();
  assert.deepEqual(quarters(await photograph(tab), "mask"), ["r", "g", "b", ""]);
  assert.equal(tab.textures.length, 2);
});

await test("with room for one texture, the nearest is drawn and the other's mean", async (t) => {
  const { tab } = await open(t, "?textures=0.005");
  const jump = (hash: string) => tab.page.evaluate((to) => (location.hash = to), hash);
  await awaitTextures(tab, 1);
  await jump(`#at=${ANNEX_X},0,0&fly`);
  await until("the grey texture has come", () => tab.textures.length === 2);
  await jump(AT_THE_ORIGIN);
  const picture = await awaitTextures(tab, 3);
  assert.deepEqual(tab.textures, [0, 1, 0]);
  assert.deepEqual(quarters(picture, "mask"), ["r", "g", "b", ""]);
  assert.equal(hueOf(picture("greyTexture", 0.3, 0.5)), "rgb");
  assert.deepEqual(tab.errors, []);
});

await test("with textures turned off, surfaces have their mean colours", async (t) => {
  const { tab } = await open(t, "?textures=0");
  const picture = await photograph(tab);
  assert.deepEqual(quarters(picture, "opaque"), ["rgb", "rgb", "rgb", "rgb"]);
  assert.deepEqual(tab.textures, []);
});

await browser.close();
