import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test, type TestContext } from "node:test";

import { decodeMesh } from "../../client/web/src/stream";
import { connect, HIGH_ABOVE, visit } from "./support/client";
import { generateCity, scratchPath, Server, sightline } from "./support/sightline";

/** For each object id, the coordinates of its triangles' corners in turn. */
function exportedCorners(scene: string): Map<number, number[]> {
  const path = scratchPath("export.obj");
  sightline("export", scene, "-o", path);
  const objects = new Map<number, number[]>();
  const vertices: number[][] = [];
  let corners: number[] = [];
  for (const line of readFileSync(path, "utf8").split("\n")) {
    const [keyword, ...fields] = line.split(" ");
    if (keyword === "o") objects.set(Number(fields[0]), (corners = []));
    if (keyword === "v") vertices.push(fields.map(Number));
    if (keyword === "f") corners.push(...fields.flatMap((field) => vertices[parseInt(field) - 1]));
  }
  return objects;
}

/** Returns the geometry of each object. */
async function assertDecodesAsExported(t: TestContext, scene: string): Promise<Uint8Array[]> {
  const client = await connect(t, await Server.start(t, scene));
  await visit(client, HIGH_ABOVE);
  const expected = exportedCorners(scene);
  const objects = [...client.holdings.objects.values()];
  assert.equal(objects.length, expected.size);
  for (const { id, geometry } of objects) {
    const { vertices, indices } = decodeMesh(geometry);
    const corners = indices.flatMap((index) => vertices.slice(3 * index, 3 * index + 3));
    assert.deepEqual(corners, expected.get(id), `object ${id}`);
  }
  return objects.map((object) => object.geometry);
}

function importFootprints(): string {
  const square = (west: number, size: number) =>
    [0, 1, 2, 3, 0].map((corner) => [
      139.77 + west + (corner === 1 || corner === 2 ? size : -size),
      35.69 + (corner >= 2 ? size : -size),
    ]);
  const features = [
    { rings: [square(0, 2e-4), square(0, 1e-4).reverse()], properties: { height: 21.5 } },
    { rings: [square(1e-3, 1e-4)], properties: { height: 30, min_height: 12 } },
  ].map(({ rings, properties }) => ({
    type: "Feature",
    properties,
    geometry: { type: "Polygon", coordinates: rings },
  }));
  const [source, scene] = [scratchPath("footprints.geojson"), scratchPath("footprints.sight")];
  writeFileSync(source, JSON.stringify({ type: "FeatureCollection", features }));
  sightline("import", source, "-o", scene);
  return scene;
}

test("a generated city decodes to the triangles that export writes", async (t) => {
  await assertDecodesAsExported(t, generateCity(150));
});

test("so do extrusions with courtyards and floors, and no part of one decodes", async (t) => {
  const geometries = await assertDecodesAsExported(t, importFootprints());
  const extrusions = geometries.filter(([encoding]) => encoding === 2);
  assert.equal(extrusions.length, 2);
  for (const bytes of extrusions) {
    for (let length = 0; length < bytes.length; length++) {
      assert.throws(() => decodeMesh(bytes.subarray(0, length)), /cut short/);
    }
  }
});

test("numbers past 32 bits keep their value and sign", () => {
  const plusTwoTo34 = [0x80, 0x80, 0x80, 0x80, 0x80, 0x01];
  const minusTwoTo34 = [0xff, 0xff, 0xff, 0xff, 0x7f];
  const head = [1, 6, ...plusTwoTo34, ...minusTwoTo34, 0];
  const corners = [0, 0, 0, 0, 0, 2, 0, 0, 0, 0, ...plusTwoTo34, 1];
  const mesh = decodeMesh(Uint8Array.from([...head, 1, 7, 1, ...corners]));
  assert.deepEqual(mesh, {
    vertices: [
      ...[17179.869184, -17179.869184, 0],
      ...[17179.869185, -17179.869184, 0],
      ...[17179.869185, 0, -0.000001],
    ],
    indices: [0, 1, 2],
    materials: [7],
    uvs: undefined,
    isExtrusion: false,
  });
});

test("an unknown encoding and a corner from before the first vertex are refused", () => {
  assert.throws(() => decodeMesh(Uint8Array.of(9, 2, 0, 0, 0)), /encoding 9 needs a newer/);
  assert.throws(() => decodeMesh(Uint8Array.of(1, 2, 0, 0, 0, 1, 0, 1, 1, 1, 1)), /damaged/);
});
