import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import * as wire from "sightline-proto";

import { Api } from "../../client/web/src/stream";
import { scratchPath, Server, sightline, until } from "./support/sightline";
import { launchChromium, Tab } from "./support/tab";

const MARKUP = '<img src="x" onerror="alert(1)">東京';
const [WEST, SOUTH] = [139.77, 35.69];
/** In degrees. A house is then 18 by 22 m, with 9 m to the next. */
const [PLOT, HOUSE] = [3e-4, 2e-4];
/** A phone on its side. An open panel leaves the left half free. */
const VIEWPORT = { width: 720, height: 280 };
const MIDDLE = { x: VIEWPORT.width / 2 - 40, y: VIEWPORT.height / 2 };

/** Twelve houses in a row from west to east, each taller than the last. */
function importRow(name: string): string {
  const features = Array.from({ length: 12 }, (_, i) => {
    const [west, east, north] = [WEST + i * PLOT, WEST + i * PLOT + HOUSE, SOUTH + HOUSE];
    const ring = [
      [west, SOUTH],
      [east, SOUTH],
      [east, north],
      [west, north],
      [west, SOUTH],
    ];
    const properties = { height: 10 + i, name: `${MARKUP} ${i}`, [MARKUP]: i % 2 ? "odd" : MARKUP };
    const geometry = { type: "Polygon", coordinates: [ring] };
    return { type: "Feature", id: `house&${i}`, properties, geometry };
  });
  const [source, scene] = [scratchPath("row.geojson"), scratchPath(`${name}.sight`)];
  writeFileSync(source, JSON.stringify({ type: "FeatureCollection", features }));
  sightline("import", source, "-o", scene);
  return scene;
}

/** The address of a walker who faces the house from 20 m south of it. */
async function before(server: Server, house: number): Promise<string> {
  const [{ bounds }] = await new Api(`http://${server.host}/`).findFeatures(`house&${house}`);
  assert(bounds);
  return `#at=${(bounds.min.x + bounds.max.x) / 2},${bounds.min.y - 20},1.7&heading=0&pitch=0`;
}

async function search(tab: Tab, text: string): Promise<void> {
  await tab.page.fill("#destination", text);
  await tab.page.press("#destination", "Enter");
}

const row = importRow("row");
const browser = await launchChromium();

await test("a visitor works with the features of a row of houses", async (t) => {
  const server = await Server.start(t, row);
  const tab = await Tab.create(t, browser, { viewport: VIEWPORT });
  const { page } = tab;
  const address = await before(server, 4);
  await tab.open(server, address);

  await t.test("a click shows attributes as text, and the ground clears them", async () => {
    await page.mouse.click(MIDDLE.x, MIDDLE.y - 10);
    await page.locator("#feature-title", { hasText: `${MARKUP} 4` }).waitFor();
    const texts = await page.locator("#attributes > *").allTextContents();
    assert.deepEqual(texts, [
      "id",
      "house&4",
      "height",
      "14",
      "name",
      `${MARKUP} 4`,
      MARKUP,
      MARKUP,
    ]);
    assert.equal(await page.locator("#feature-title *, #attributes > * > *").count(), 0);
    assert(!(await page.isVisible("#remove-feature")) && !(await page.isVisible("#edit-tool")));
    await page.mouse.click(MIDDLE.x, MIDDLE.y + 40);
    await page.waitForSelector("#feature-panel", { state: "hidden" });
  });

  await t.test("a house takes the colour that the legend gives its value", async () => {
    await page.click("[aria-controls=display-panel]");
    await page.focus("#color-by");
    await page.selectOption("#color-by", { label: MARKUP });
    assert.equal(await page.locator("#color-by:focus").count(), 0, "the list keeps the keys");
    assert.equal(await tab.text("#legend-title"), MARKUP);
    const labels = await page.locator("#legend li").allTextContents();
    assert.deepEqual(labels.slice(0, 3), [MARKUP, "odd", "other"]);
    assert.equal(await page.locator("#legend img").count(), 0);
    const swatches = await page.$$eval("#legend .swatch", (all) =>
      all.map((one) => one.style.background),
    );
    assert.deepEqual(swatches.slice(0, 2), ["rgb(230, 159, 0)", "rgb(86, 180, 233)"]);
    const warmth = async () => {
      const { red, blue } = await tab.colorAt(MIDDLE.x, MIDDLE.y - 10);
      return red - blue;
    };
    await until("the even house is orange", async () => (await warmth()) > 80);
    await page.goto(new URL(await before(server, 9), page.url()).href);
    await page.reload(); // The choice is in the address.
    await until("the odd house is blue", async () => (await warmth()) < -60);
  });

  await t.test("an id or a place leads there, and anything else says why not", async () => {
    await search(tab, `${SOUTH - HOUSE}, ${WEST + 4 * PLOT + HOUSE / 2}`);
    const x = Number(/at=([^,]+)/.exec(address)?.[1]);
    await until("the eye is before the house", () => Math.abs(tab.eye.position.x - x) < 0.5);
    await search(tab, MARKUP);
    await page.locator("#toast", { hasText: `Nothing has the id “${MARKUP}”` }).waitFor();
    await search(tab, "48.2, 16.37");
    await page.locator("#toast", { hasText: /Cannot go there: .*scene/ }).waitFor();
    await search(tab, "house&11");
    await page.locator("#feature-title", { hasText: `${MARKUP} 11` }).waitFor();
    await until("the eye is by the house", () => tab.eye.position.x > x + 100);
  });

  await t.test("on a phone, each control has a name and is on the screen", async () => {
    const size = { width: 360, height: 640 };
    await page.setViewportSize(size);
    for (const tool of await page.locator("#tools button:visible").all()) {
      await tool.click();
      for (const control of await page.locator(":is(button, input, select):visible").all()) {
        const description = await control.ariaSnapshot();
        assert.match(description, /^- '?\w+ "[^"]+"/);
        const box = await control.boundingBox();
        assert(box && box.x >= 0 && box.x + box.width <= size.width, description);
      }
    }
  });

  await t.test("the page is 300 KB gzipped or less, and all from its own server", async () => {
    const fetched = new Set(tab.requests.map((url) => url.replace(/[?#].*/, "")));
    let bytes = 0;
    for (const url of fetched) {
      assert.equal(new URL(url).host, server.host);
      if (!url.startsWith("http") || url.includes("/api/")) continue;
      const response = await fetch(url);
      assert.doesNotMatch(response.headers.get("content-security-policy") ?? "*", /unsafe|\*/);
      bytes += gzipSync(await response.arrayBuffer()).length;
    }
    assert(bytes > 50_000 && bytes <= 300_000, `the page takes ${bytes} bytes`);
    assert.deepEqual(
      tab.errors.filter((error) => !/status of 40[04]/.test(error)),
      [],
    );
  });
});

await test("a planner removes a house, places a block, and undoes both", async (t) => {
  const server = await Server.start(t, importRow("edited"), 0, "--edit");
  const tab = await Tab.create(t, browser, { viewport: VIEWPORT });
  const { page } = tab;
  await tab.open(server, await before(server, 4));
  const ahead = async () => JSON.stringify(await tab.colorAt(MIDDLE.x, MIDDLE.y - 10));
  const says = (text: string) => page.locator("#toast", { hasText: text }).waitFor();
  const house = await ahead();
  await page.mouse.click(MIDDLE.x, MIDDLE.y - 10);
  await page.click("#remove-feature");
  await says("Removed");
  await until("the house has gone", async () => (await ahead()) !== house);
  const sky = await ahead();

  const buffer = Buffer.from("not a model");
  await page.setInputFiles("#model-file", { name: "wrong.obj", mimeType: "text/plain", buffer });
  await page.click("#use-block");
  await page.click("#place");
  const { eyeCount } = tab;
  await page.mouse.dblclick(MIDDLE.x, MIDDLE.y + 12); // It places one, and goes nowhere.
  await says("Placed");
  await until("the block stands there", async () => (await ahead()) !== sky);
  const { attributes, bounds } = await new Api(`http://${server.host}/`).feature(12);
  assert.deepEqual(attributes, { name: "Block", height: 60 });
  assert(bounds && Math.abs(bounds.min.z) < 0.1 && Math.abs(bounds.max.z - 60) < 0.1);
  assert.equal(tab.eyeCount, eyeCount);

  for (const restored of [sky, house]) {
    await page.click("#undo");
    await until("the edit is undone", async () => (await ahead()) === restored);
  }
  await page.click("#undo");
  await says("Cannot undo");
});

await test("a token leaves the address, and a refused one gets a plain message", async (t) => {
  const server = await Server.start(t, row);
  const tab = await Tab.create(t, browser, { viewport: VIEWPORT });
  const refusal = create(wire.ServerMessageSchema, {
    body: { case: "error", value: { code: wire.Error_Code.REFUSED, reason: "<i>it expired</i>" } },
  });
  const tokens: string[] = [];
  await tab.page.routeWebSocket(`ws://${server.host}/ws`, (socket) => {
    socket.onMessage((message) => {
      const { body } = fromBinary(wire.ClientMessageSchema, Buffer.from(message));
      if (body.case === "hello") tokens.push(body.value.token);
      socket.send(Buffer.from(toBinary(wire.ServerMessageSchema, refusal)));
    });
  });
  await tab.page.goto(`http://${server.host}/#token=a.b-c&at=1,2,3`);
  await tab.says(/refused.*<i>it expired<\/i>/);
  assert.equal(new URL(tab.page.url()).hash, "#at=1,2,3");
  await tab.page.reload();
  await tab.says(/refused/);
  assert.deepEqual(tokens, ["a.b-c", "a.b-c"]);
  await tab.page.evaluate(() => (location.hash = "token=new&at=1,2,3"));
  await until("a new link in the same tab is tried", () => tokens.at(2) === "new");
});

await browser.close();
