// Packs the client, and uses the tarball away from the checkout, as its documents say to.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { basename, dirname, join } from "node:path";
import { test, type TestContext } from "node:test";
import { fileURLToPath } from "node:url";

import type TypeScript from "typescript";

import { importGallery, type Panel, PANEL_SIDE_M, PANEL_Y, PANELS } from "./support/gallery";
import { generateCity, PATIENCE_MS, scratchPath, Server, until } from "./support/sightline";
import { launchChromium, Tab, VIEWPORT } from "./support/tab";

const DOCUMENTED_SERVER = "127.0.0.1:7447";
const PIXELS_PER_M = VIEWPORT.height / 2 / Math.tan(Math.PI / 6) / PANEL_Y;
const TYPED_PROGRAM = `
import { Api, ApiError, Client, type Feature } from "sightline";
import { SightlineGroup } from "sightline/three";
import { PerspectiveCamera, Raycaster, Scene, WebGLRenderer } from "three";
import WebSocket from "ws";

const group = new SightlineGroup("", { WebSocket, up: "z", onAdded: ([first]) => first.kind });
const changed: boolean = group.update(new PerspectiveCamera(), new WebGLRenderer());
const hits = new Raycaster().intersectObject(new Scene().add(group));
const feature: Feature = await new Api("").feature(group.objectOf(hits[0])?.feature ?? 0);
const client: Client = group.client;
const ids: number[] = [...(await client.whenLoaded()).objects];
// @ts-expect-error What is internal is hidden.
client.room.takePeers;
// @ts-expect-error Nothing has decayed to any.
const name: number = client.scene?.name;
`;

const source = process.env.SIGHTLINE_SOURCE ?? ".";
const packages = fileURLToPath(new URL("../node_modules", import.meta.url));
const user = scratchPath("user");

function run(folder: string, program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd: folder, encoding: "utf8", timeout: PATIENCE_MS });
}

/** Packs a copy, so that the checkout is only read. Returns the paths in the tarball. */
function install(): string[] {
  const copy = scratchPath("source/client/web");
  const filter = (path: string) => !["node_modules", "generated"].includes(basename(path));
  cpSync(join(source, "client/web"), copy, { recursive: true, filter });
  cpSync(join(source, "proto"), scratchPath("source/proto"), { recursive: true });
  symlinkSync(packages, join(copy, "node_modules"));
  const printed = run(copy, "npm", "pack", "--offline", "--silent", "--cache", scratchPath("npm"));
  const target = join(user, "node_modules/sightline");
  mkdirSync(target, { recursive: true });
  for (const name of ["@bufbuild/protobuf", "ws"]) link(name);
  const tarball = join(copy, printed.trim());
  return run(target, "tar", "-xvzf", tarball, "--strip-components=1").trim().split("\n");
}

function link(name: string): void {
  const path = join(user, "node_modules", name);
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(join(packages, name), path);
}

/** The example in the package's README that has `word`. The manual must have the same. */
function example(word: string, server: Server): string {
  const readme = readFileSync(join(user, "node_modules/sightline/README.md"), "utf8");
  const code = readme.split(/```(?:js)?/).find((part, i) => i % 2 === 1 && part.includes(word));
  assert(code && readFileSync(join(source, "docs/embedding.md"), "utf8").includes(code));
  return code.replace(DOCUMENTED_SERVER, server.host);
}

async function servePage(t: TestContext, script: () => string): Promise<string> {
  const page = '<body style="margin:0"><link rel="icon" href="data:,">';
  const site = createServer(({ url }, response) => {
    response.setHeader("Content-Type", url === "/" ? "text/html" : "text/javascript");
    response.end(url === "/" ? `${page}<script type="module" src="app.js"></script>` : script());
  }).listen(0, "127.0.0.1");
  t.after(() => site.close());
  await once(site, "listening");
  return `http://127.0.0.1:${(site.address() as AddressInfo).port}`;
}

const packed = install();

await test("the package holds its build and no sources, and runs in Node alone", async (t) => {
  const isNeeded = /^package\/(package\.json|README\.md|dist\/\w+\.js|dist\/types\/.*\.d\.ts)$/;
  assert.deepEqual(packed.filter((path) => !isNeeded.test(path)), []);
  const server = await Server.start(t, generateCity(300));
  writeFileSync(join(user, "main.mjs"), example("decodeMesh", server));
  assert.match(run(user, process.execPath, "main.mjs"), /^[1-9]\d+ [1-9]\d+ {\s+feature: \d+/);

  const bare = `import * as all from "sightline";
    delete globalThis.WebSocket;
    try { new all.Client("http://${server.host}"); } catch ({ message }) { console.log(message); }
    console.log(Object.keys(all).join());`;
  const printed = run(user, process.execPath, "--input-type=module", "--eval", bare);
  assert.match(printed, /no global WebSocket.*\nApi,ApiError,Client,decodeMesh\n$/);
});

for (const name of ["three", "@types/three", "@types/ws"]) link(name);

await test("its types stand alone", () => {
  writeFileSync(join(user, "typed.mts"), TYPED_PROGRAM);
  const ts = createRequire(import.meta.url)("typescript") as typeof TypeScript;
  const options = { strict: true, module: ts.ModuleKind.Node16, target: ts.ScriptTarget.ES2022 };
  const program = ts.createProgram([join(user, "typed.mts")], { ...options, types: [] });
  // As tsc does, but for the linked libraries, whose own check takes three times as long.
  const files = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(user));
  assert.equal(files.length, 1 + packed.filter((path) => path.endsWith(".d.ts")).length);
  const faults = files.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  assert.equal(ts.formatDiagnostics(faults, ts.createCompilerHost(options)), "");
});

await test("the documented page draws textures and colours, from another origin", async (t) => {
  let script = "";
  const origin = await servePage(t, () => script);
  const server = await Server.start(t, importGallery(), 0, "--allow-origins", origin);
  const probe = `import { Api } from "sightline";
    camera.position.set(0, 0, 0);
    camera.lookAt(0, 0, -1);
    // Frames are slow on a processor, so from here on they are drawn on demand.
    renderer.setAnimationLoop(() => {
      if (city.update(camera, renderer)) renderer.render(scene, camera);
    });
    document.title = (await new Api("http://${server.host}").attributes([0])).length;`;
  writeFileSync(join(user, "app.js"), example("THREE", server) + probe);
  const flags = ["--bundle", "--format=esm", "--outdir=site", "--log-level=warning"];
  run(user, join(packages, ".bin/esbuild"), "app.js", ...flags);
  script = readFileSync(join(user, "site/app.js"), "utf8");
  const browser = await launchChromium();
  const tab = await Tab.create(t, browser);
  t.after(() => browser.close());
  await tab.page.goto(origin);
  await until("the page has read the API", async () => (await tab.page.title()) === "1");

  let colorAt = await tab.photograph();
  const colorOf = (panel: Panel, across: number, down: number) => {
    const x = VIEWPORT.width / 2 + (PANELS[panel][0] + across * PANEL_SIDE_M) * PIXELS_PER_M;
    const y = VIEWPORT.height / 2 - (PANELS[panel][1] - down * PANEL_SIDE_M) * PIXELS_PER_M;
    return colorAt(Math.round(x), Math.round(y));
  };
  const hues = (panel: Panel, places: number[][]) =>
    places.map(([across, down]) => {
      const bright = Object.entries(colorOf(panel, across, down)).filter(([, value]) => value > 60);
      return bright.map(([channel]) => channel[0]).join("");
    });
  const quarters = [0.25, 0.75].flatMap((down) => [0.25, 0.75].map((across) => [across, down]));
  await until("both textures are drawn", async () => {
    colorAt = await tab.photograph();
    return tab.textures.length === 2 && hues("opaque", quarters)[0] === "r";
  });
  assert.deepEqual(hues("opaque", quarters), ["r", "g", "b", "rg"]);
  assert.deepEqual(hues("mask", quarters), ["r", "g", "b", ""]);
  assert.deepEqual(hues("blend", quarters), ["r", "g", "b", ""]);
  assert(colorOf("blend", 0.25, 0.25).red < 0.7 * colorOf("opaque", 0.25, 0.25).red);
  const stripes = [1, 3, 5, 7].map((eighths) => [eighths / 8, 0.25]);
  assert.deepEqual(hues("mirror", stripes), ["r", "g", "g", "r"]);
  const [texture, color] = [colorOf("greyTexture", 0.3, 0.5), colorOf("greyColor", 0.3, 0.5)];
  assert(color.green > 60 && Math.abs(texture.green - color.green) <= 3);
  assert.deepEqual(tab.errors, []);
});
