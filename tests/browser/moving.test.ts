// Gets about the yard with a mouse, keys and fingers.
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import type { BrowserContextOptions } from "playwright-core";

import { Server, until } from "./support/sightline";
import { launchChromium, Tab, VIEWPORT } from "./support/tab";
import { importYard, WALL_Y } from "./support/yard";

const BEFORE_THE_HOUSE = "#at=0,-10,1.7&heading=0&pitch=0";
/** Clear of the cards, and on the house from there. */
const ON_THE_HOUSE = { x: 200, y: 140 };
/** For tests that draw many frames and look at none. */
const FEW_PIXELS = { deviceScaleFactor: 0.25 };

const yard = importYard("yard");
const browser = await launchChromium();

async function open(t: TestContext, server: Server, address: string, as?: BrowserContextOptions) {
  const tab = await Tab.create(t, browser, as);
  await tab.open(server, address);
  return tab;
}

async function isInMode({ page }: Tab, mode: string): Promise<void> {
  await page.waitForSelector(`body[data-mode="${mode}"] input[value="${mode}"]:checked`);
}

function restsAtTheWall(tab: Tab): Promise<void> {
  return until("the eye rests at the wall", () => {
    const { position, speed } = tab.eye;
    return Math.abs(position.y - (WALL_Y - 2)) < 0.1 && position.z < 1.8 && speed === 0;
  });
}

await test("a double click goes there, and a link to an orbit opens on its picture", async (t) => {
  const server = await Server.start(t, yard);
  const tab = await open(t, server, BEFORE_THE_HOUSE, { reducedMotion: "reduce" });
  const { mouse } = tab.page;
  await mouse.dblclick(ON_THE_HOUSE.x, ON_THE_HOUSE.y);
  await restsAtTheWall(tab);
  assert(await tab.page.isHidden("#first-hint"));
  assert(await tab.page.isHidden("#feature-panel"));

  await mouse.wheel(0, 400);
  await isInMode(tab, "orbit");
  await until("the eye is over the roof", () => tab.eye.position.z > 10 && tab.eye.speed === 0);
  await mouse.down();
  await mouse.move(300, 170);
  await mouse.up();
  await until("the address follows", () => /heading=30\.00&.*&orbit$/.test(tab.page.url()));
  assert(tab.eye.position.x < -5, "the eye turned where it stood");

  const friend = await open(t, server, new URL(tab.page.url()).hash);
  await isInMode(friend, "orbit");
  const [ours, theirs] = [await tab.photograph(), await friend.photograph()];
  const reds = Array.from({ length: VIEWPORT.width }, (_, x) =>
    [ours, theirs].map((colorAt) => colorAt(x, ON_THE_HOUSE.y).red),
  );
  assert(reds.filter(([our, their]) => Math.abs(our - their) > 8).length < 4);
  assert(reds.some(([our]) => Math.abs(our - reds[0][0]) > 50), "the row shows no house");
  assert.deepEqual([...tab.errors, ...friend.errors], []);
});

await test("keys move after a control is clicked, and work it after a Tab", async (t) => {
  const tab = await open(t, await Server.start(t, yard), BEFORE_THE_HOUSE, FEW_PIXELS);
  const { page } = tab;
  await page.getByRole("radio", { name: "Fly" }).click();
  await tab.hold(["ArrowUp"], "the eye moves", () => tab.eye.position.y > -10);
  await isInMode(tab, "fly");
  await page.getByRole("button", { name: "Help" }).click();
  await tab.hold(["Space"], "the eye rises", () => tab.eye.position.z > 1.7);
  assert(await page.isVisible("#help-panel"));

  await page.keyboard.press("Tab");
  await page.getByRole("button", { name: "Help" }).press("Space");
  await page.getByRole("radio", { name: "Fly" }).press("ArrowRight");
  await isInMode(tab, "orbit");
});

await test("fingers walk and look at once, rise, pinch, and double-tap to go", async (t) => {
  const phone = { hasTouch: true, isMobile: true, viewport: { width: 340, height: 500 } };
  const server = await Server.start(t, yard);
  const tab = await open(t, server, BEFORE_THE_HOUSE, { ...phone, ...FEW_PIXELS });
  const session = await tab.page.context().newCDPSession(tab.page);
  const touch = (type: "touchStart" | "touchMove" | "touchEnd", ...places: number[][]) => {
    const touchPoints = places.map(([x, y], id) => ({ x, y, id }));
    return session.send("Input.dispatchTouchEvent", { type, touchPoints });
  };
  const middleOf = async (selector: string) => {
    const box = await tab.page.locator(selector).boundingBox();
    assert(box, `${selector} is not shown`);
    return [box.x + box.width / 2, box.y + box.height / 2];
  };
  // Sent together, so that a slow frame cannot come between the taps.
  await Promise.all([0, 1].flatMap(() => [touch("touchStart", [170, 240]), touch("touchEnd")]));
  await restsAtTheWall(tab);

  const [stickX, stickY] = await middleOf("#stick");
  await touch("touchStart", [stickX, stickY], [150, 200]);
  await touch("touchMove", [stickX, stickY + 45], [250, 200]);
  await until("it backs and turns", () => tab.eye.position.y < 7 && tab.eye.look.x > 0.2);
  await touch("touchEnd");
  await until("the eye rests", () => tab.eye.speed === 0);

  await tab.page.getByRole("radio", { name: "Fly" }).tap();
  await isInMode(tab, "fly");
  await touch("touchStart", await middleOf("#rise"));
  await until("the eye rises", () => tab.eye.position.z > 5);
  await touch("touchEnd");

  await tab.open(server, "#at=0,-50,100&pitch=-89&orbit");
  await until("the eye is there", () => tab.eye.position.z === 100);
  await tab.viewLoaded();
  await touch("touchStart", [130, 250], [170, 250]);
  await touch("touchMove", [110, 250], [190, 250]);
  await until("a pinch zooms in", () => tab.eye.position.z < 60 && tab.eye.speed === 0);
  const { x } = tab.eye.position;
  await touch("touchMove", [140, 250], [220, 250]);
  await until("two fingers pan", () => tab.eye.position.x < x - 2);
  assert.deepEqual(tab.errors, []);
});

await test("two browsers learn of each other only when one comes round the corner", async (t) => {
  // However busy the machine is, nobody is then shown from more than a few metres away.
  const server = await Server.start(t, yard, 0, "--longest-delay", "0.1");
  const enter = async (name: string, view: string) => {
    const tab = await Tab.create(t, browser, { viewport: { width: 120, height: 90 } });
    const received: Buffer[] = [];
    tab.page.on("websocket", (socket) => {
      socket.on("framereceived", ({ payload }) => received.push(Buffer.from(payload)));
    });
    await tab.open(server, `?name=${name}#${view}`);
    await until(`${name} joins`, async () => (await tab.text("#company")) === "Nobody in sight");
    return { tab, hasHeardOf: (other: string) => Buffer.concat(received).includes(other) };
  };
  const ann = await enter("Annabel", "at=6,-2,1.7&heading=0");
  const bob = await enter("Robert", "at=-24,40,1.7&heading=180");
  await ann.tab.hold(["a"], "she has walked a little", () => ann.tab.eye.position.x < 4);
  assert(!ann.hasHeardOf("Robert") && !bob.hasHeardOf("Annabel"));

  await ann.tab.hold(["Shift", "a"], "she is round", () => ann.tab.eye.position.x < -22);
  await until("she sees him", async () => (await ann.tab.text("#nearby")) === "Robert");
  await until("he sees her", async () => (await bob.tab.text("#nearby")) === "Annabel");
  assert(ann.hasHeardOf("Robert") && bob.hasHeardOf("Annabel"));
  assert.deepEqual([...ann.tab.errors, ...bob.tab.errors], []);
});

await browser.close();
