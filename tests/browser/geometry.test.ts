import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test, type TestContext } from "node:test";

import { decodeBlocks, decodeMesh } from "../../client/web/src/stream";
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

/** The example in docs/formats.md: a box of 12 by 8 by 20 m about 10, 0, 0. */
const BLOCK = [3, 0, 20, 0, 0, 2, 1, 3, 4, 1, 0, 0, 0, 0, 0, 6, 4, 10];

test("a block decodes as the manual says, and no part of one decodes", () => {
  const { vertices, indices, materials } = decodeMesh(Uint8Array.from(BLOCK));
  const corners = [
    [4, -4],
    [16, -4],
    [16, 4],
    [4, 4],
  ];
  assert.deepEqual(
    vertices,
    corners.flatMap(([x, y]) => [x, y, 0, x, y, 20]),
  );
  assert.deepEqual(indices.slice(0, 12), [1, 3, 5, 1, 5, 7, 0, 2, 3, 0, 3, 1]);
  assert.deepEqual(materials, [4, 4, 3, 3, 3, 3, 3, 3, 3, 3]);
  for (let length = 0; length < BLOCK.length; length++) {
    assert.throws(() => decodeMesh(Uint8Array.from(BLOCK.slice(0, length))), /cut short/);
  }
});

test("a block may be turned and have a floor, but must have a look", () => {
  const withCode = (code: number) =>
    Uint8Array.of(3, 1, 0, 0, 0, 10, 1, 3, 4, 1, code, 0x80, 0x01, 2, 0, 4, 6, 4, 10);
  const { vertices, indices } = decodeMesh(withCode(1));
  assert.deepEqual(vertices.slice(0, 9), [3, -3, 2, 3, -3, 12, 3, 3, 2]);
  assert.deepEqual(indices.slice(6, 12), [4, 2, 0, 6, 4, 0]);
  const size = { length: 6, width: 4, height: 10 };
  assert.deepEqual(decodeBlocks(withCode(1)), [
    { x: 1, y: 0, z: 2, turnRad: Math.PI / 2, ...size, wall: 3, roof: 4, hasFloor: true },
  ]);
  assert.throws(() => decodeMesh(withCode(2)), /damaged/);
});
