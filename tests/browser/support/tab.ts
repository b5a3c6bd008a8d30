// Drives headless Chromium as a person would, and watches what the page sends and receives.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { TestContext } from "node:test";

import { fromBinary } from "@bufbuild/protobuf";
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type Page,
  type WebSocket,
} from "playwright-core";
import * as wire from "sightline-proto";

import { PATIENCE_MS, type Server, until } from "./sightline";

/** Small, because every pixel is shaded on the processor. */
export const VIEWPORT = { width: 400, height: 300 };

/** The first has the same engine but builds no window round each tab, which halves the time. */
const PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser"];

const FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
];

export interface Color {
  red: number;
  green: number;
  blue: number;
}

export function launchChromium(...flags: string[]): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = PROGRAMS.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = paths.find((path) => existsSync(path));
  assert(executablePath, "Chromium is not on the PATH; run deploy/install-deps --tests");
  return chromium.launch({ executablePath, args: [...FLAGS, ...flags], timeout: PATIENCE_MS });
}

export class Tab {
  readonly errors: string[] = [];
  readonly requests: string[] = [];
  /** Each object id that came, in order. */
  readonly objects: number[] = [];
  /** Each texture id that began to come, in order. */
  readonly textures: number[] = [];
  readonly welcomes: wire.Welcome[] = [];
  receivedBytes = 0;
  evictions = 0;
  eyeCount = 0;
  private lastEye: wire.Eye | undefined;

  private constructor(readonly page: Page) {
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => this.errors.push(error.message));
    page.on("console", (message) => {
      // WebGL reports misuse as a warning.
      const isError = message.type() === "error" || message.text().includes("INVALID_");
      if (isError) this.errors.push(message.text());
    });
    page.on("request", (request) => this.requests.push(request.url()));
    page.on("websocket", (socket) => this.watch(socket));
  }

  /** The tab closes with the test. */
  static async create(t: TestContext, browser: Browser, as?: BrowserContextOptions): Promise<Tab> {
    const page = await browser.newPage({ viewport: VIEWPORT, ...as });
    t.after(() => page.close());
    return new Tab(page);
  }

  /** The eye that the page last told the server of. */
  get eye(): { position: wire.Vec3; look: wire.Vec3; speed: number } {
    const { position, look, velocity } = this.lastEye ?? {};
    assert(position && look && velocity, "the page has sent no eye");
    return { position, look, speed: Math.hypot(velocity.x, velocity.y, velocity.z) };
  }

  async open(server: Server, address = ""): Promise<void> {
    await this.page.goto(`http://${server.host}/${address}`);
    await this.viewLoaded();
  }

  async viewLoaded(): Promise<void> {
    await this.page.waitForSelector('body[data-view="complete"]', { state: "attached" });
    await until("the page sends its eye", () => this.lastEye !== undefined);
  }

  async text(selector: string): Promise<string> {
    return (await this.page.textContent(selector)) ?? "";
  }

  async says(notice: RegExp): Promise<void> {
    await this.page.locator("#notice", { hasText: notice }).waitFor();
  }

  /** Holds `keys` until `arrived`, and then waits for the eye to come to rest. */
  async hold(keys: string[], what: string, arrived: () => boolean): Promise<void> {
    for (const key of keys) await this.page.keyboard.down(key);
    await until(what, arrived);
    for (const key of keys) await this.page.keyboard.up(key);
    await until("the eye rests", () => this.eye.speed === 0);
  }

  /** Takes the context away, gives it back, and waits for a frame. */
  async loseGraphicsContext(): Promise<void> {
    await this.page.$eval("canvas", async (canvas) => {
      const next = (type: string) =>
        new Promise((resolve) => canvas.addEventListener(type, resolve));
      const extension = canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context");
      extension?.loseContext();
      await next("webglcontextlost");
      await new Promise(requestAnimationFrame);
      const notice = document.getElementById("notice")?.textContent ?? "";
      if (!notice.includes("graphics")) throw new Error(`the page says "${notice}"`);
      setTimeout(() => extension?.restoreContext());
      await next("webglcontextrestored");
      await new Promise(requestAnimationFrame);
    });
  }

  /** Photographs the picture without the text over it. Returns its colour at a pixel. */
  async photograph(
    clip = { x: 0, y: 0, ...(this.page.viewportSize() ?? VIEWPORT) },
  ): Promise<(x: number, y: number) => Color> {
    const setOverlay = (visibility: string) =>
      this.page.$$eval(
        "#chrome",
        (panels, value) => panels.forEach((panel) => (panel.style.visibility = value)),
        visibility,
      );
    await setOverlay("hidden");
    const png = await this.page.screenshot({ clip });
    await setOverlay("");
    const decoded = await this.page.evaluate(async (base64) => {
      const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
      const image = await createImageBitmap(new Blob([bytes]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context?.drawImage(image, 0, 0);
      return context?.getImageData(0, 0, image.width, image.height).data.join(",") ?? "";
    }, png.toString("base64"));
    const rgba = decoded.split(",").map(Number);
    return (x, y) => {
      const at = 4 * ((y - clip.y) * clip.width + x - clip.x);
      return { red: rgba[at], green: rgba[at + 1], blue: rgba[at + 2] };
    };
  }

  async colorAt(x: number, y: number): Promise<Color> {
    return (await this.photograph({ x, y, width: 1, height: 1 }))(x, y);
  }

  private watch(socket: WebSocket): void {
    this.requests.push(socket.url());
    socket.on("framesent", ({ payload }) => {
      const { body } = fromBinary(wire.ClientMessageSchema, Buffer.from(payload));
      if (body.case === "eye") this.lastEye = body.value;
      if (body.case === "eye") this.eyeCount++;
    });
    socket.on("framereceived", ({ payload }) => {
      const { body } = fromBinary(wire.ServerMessageSchema, Buffer.from(payload));
      this.receivedBytes += payload.length;
      if (body.case === "objects") this.objects.push(...body.value.ids);
      if (body.case === "texture" && body.value.offset === 0) this.textures.push(body.value.id);
      if (body.case === "forget" && body.value.objects.length > 0) this.evictions++;
      if (body.case === "welcome") this.welcomes.push(body.value);
    });
  }
}
