import assert from "node:assert/strict";
import { test } from "node:test";

import { classify } from "../../client/web/src/page/classes";
import { formatOutline, isNested } from "../../client/web/src/page/format";
import { parsePlace } from "../../client/web/src/page/place-text";

function labelsOf(sample: unknown[]): string[] {
  return classify(sample).list.map(({ label }) => label);
}

test("measures fall into ranges with round ends and about equal shares", () => {
  const heights = Array.from({ length: 600 }, (_, i) => 0.05 + i / 10);
  const { list, colorOf } = classify([...heights, null, "unknown"]);
  assert.deepEqual(
    list.map(({ label }) => label),
    ["under 10", "10 to 20", "20 to 30", "30 to 40", "40 to 50", "50 and over"],
  );
  assert.deepEqual(
    [9.9, 10, "10.5", 1e9].map(colorOf),
    [0, 1, 1, 5].map((i) => list[i].color),
  );
  assert.deepEqual([null, "", "unknown", undefined].map(colorOf), Array(4).fill(undefined));
});

test("years keep their digits, and a value that most features have makes no empty range", () => {
  const years = Array.from({ length: 120 }, (_, i) => 1900 + i);
  assert.equal(labelsOf(years)[1], "1920 to 1940");
  const storeys = [...Array<number>(100).fill(2), ...Array.from({ length: 30 }, (_, i) => 3 + i)];
  assert.deepEqual(labelsOf(storeys), ["under 10", "10 and over"]);
});

test("the commonest of other values get colours, and the rest share one", () => {
  const rare = Array.from({ length: 20 }, (_, i) => `rare ${i}`);
  const { list, colorOf } = classify([...rare, "shop", "shop", true, true, [1], [1]]);
  assert.equal(new Set(list.map(({ color }) => color)).size, 8);
  assert.equal(new Set(["shop", true, [1], "never seen"].map(colorOf)).size, 4);
  assert.equal(colorOf("rare 19"), list[7].color);
});

test("places are read as map sites write them", () => {
  const near = (text: string, latitude: number, longitude: number) => {
    const place = parsePlace(text);
    assert(
      place && Math.hypot(place.latitude - latitude, place.longitude - longitude) < 1e-9,
      text,
    );
  };
  near("35.69, 139.77", 35.69, 139.77);
  near(" (-33.9 −70.6) ", -33.9, -70.6);
  near("35°41'24\"N 139°46'12\"E", 35.69, 139.77);
  near("74.0° W, 40.7° N", 40.7, -74);
  near("12.5s; 45w", -12.5, -45);
  for (const text of ["", "1234", "way/12 34", "1, 2, 3"])
    assert.equal(parsePlace(text), undefined);
});

test("a nested value is an outline, and a plain list is one line", () => {
  const parts = { east: { storeys: [1, 2], roof: null }, doors: [{ use: "exit" }] };
  const lines = [
    "east",
    "    storeys: [1,2]",
    "    roof: null",
    "doors",
    "    0",
    "        use: exit",
  ];
  assert.equal(formatOutline(parts), lines.join("\n"));
  assert.deepEqual([parts, [1, 2], {}, null, "text"].filter(isNested), [parts]);
});
