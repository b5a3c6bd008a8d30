// Traces what an object looks like on the map: from above, or cut at a height as in a floor plan.
import { Box3, Vector3 } from "three";

import { crossing } from "../../draw/occluders";
import { type Block, decodeBlocks, decodeMesh, type SceneObject, type Vec3 } from "../../stream";
import type { Point } from "./frame";

/** A triangle that covers less of the map than this is upright. */
const LEAST_AREA_M2 = 1e-4;
/** What is not a building, and is this much wider than high, is shown as ground. */
const FLAT_WIDTHS_PER_HEIGHT = 10;
/** How far under a cut the floors are shown: less than a storey. */
const FLOOR_DEPTH_M = 2.2;

type Triangle = readonly [Vec3, Vec3, Vec3];

/** Its paths are in metres. */
export interface Footprint {
  readonly bounds: Box3;
  readonly floor?: Path2D;
  readonly solid?: Path2D;
  /** Those that have no thickness. */
  readonly walls?: Path2D;
  /** Roughly how many edges the paths have, which is what they cost to paint. */
  readonly edgeCount: number;
}

/** Positive if it runs counter-clockwise from above. */
function areaOf([a, b, c]: Triangle): number {
  return ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) / 2;
}

function isUpright(triangle: Triangle): boolean {
  return Math.abs(areaOf(triangle)) < LEAST_AREA_M2;
}

function addLine(path: Path2D, [first, ...rest]: readonly Point[]): void {
  path.moveTo(first.x, first.y);
  for (const { x, y } of rest) path.lineTo(x, y);
}

/** For each point, where its edges lead. Edges that two triangles share cancel out. */
function boundaryOf(triangles: readonly Triangle[]): Map<Point, Point[]> {
  // A vertex of the roof and the one under it are the same point of the map.
  const points = new Map<string, Point>();
  const boundary = new Map<Point, Point[]>();
  const pointAt = ({ x, y }: Vec3): Point => {
    const key = `${x} ${y}`;
    const point = points.get(key) ?? { x, y };
    points.set(key, point);
    return point;
  };
  for (const triangle of triangles) {
    const corners = triangle.map(pointAt);
    if (areaOf(triangle) < 0) corners.reverse();
    corners.forEach((from, i) => {
      const to = corners[(i + 1) % 3];
      const back = boundary.get(to) ?? [];
      if (back.includes(from)) back.splice(back.indexOf(from), 1);
      else boundary.set(from, [...(boundary.get(from) ?? []), to]);
    });
  }
  return boundary;
}

/** Loops round what the triangles cover. As many edges leave a point as reach it, so all close. */
function outlineOf(triangles: readonly Triangle[]): Path2D | undefined {
  const boundary = boundaryOf(triangles.filter((triangle) => !isUpright(triangle)));
  if (boundary.size === 0) return undefined;
  const path = new Path2D();
  for (const [start, exits] of boundary) {
    if (exits.length === 0) continue;
    const loop: Point[] = [];
    for (let at: Point | undefined = start; at; at = boundary.get(at)?.pop()) loop.push(at);
    addLine(path, loop);
  }
  return path;
}

function pathThrough(lines: readonly (readonly Point[])[]): Path2D | undefined {
  if (lines.length === 0) return undefined;
  const path = new Path2D();
  for (const line of lines) addLine(path, line);
  return path;
}

/** Where a flat, convex shape meets a level: two points, or none. */
export function cutAt(corners: readonly Vec3[], z: number): Vec3[] {
  return corners.flatMap((from, i) => {
    const to = corners[(i + 1) % corners.length];
    return from.z < z === to.z < z ? [] : crossing(from, to, from.z - z, to.z - z);
  });
}

function traceBlocks(blocks: readonly Block[]): Footprint {
  const bounds = new Box3();
  const solid = new Path2D();
  for (const { x, y, z, turnRad, length, width } of blocks) {
    const [cosine, sine] = [Math.cos(turnRad) / 2, Math.sin(turnRad) / 2];
    const corner = (along: number, across: number) =>
      new Vector3(x + along * cosine - across * sine, y + along * sine + across * cosine, z);
    const corners = [
      corner(-length, -width),
      corner(length, -width),
      corner(length, width),
      corner(-length, width),
    ];
    addLine(solid, corners);
    for (const each of corners) bounds.expandByPoint(each);
  }
  return { bounds, solid, edgeCount: 4 * blocks.length };
}

function isFlat({ kind }: SceneObject, { min, max }: Box3): boolean {
  if (kind !== "other") return kind === "ground";
  return Math.min(max.x - min.x, max.y - min.y) > FLAT_WIDTHS_PER_HEIGHT * (max.z - min.z);
}

function traceFromAbove(object: SceneObject, triangles: Triangle[], bounds: Box3): Footprint {
  const edgeCount = triangles.length;
  const outline = outlineOf(triangles);
  if (isFlat(object, bounds)) return { bounds, floor: outline, edgeCount };
  const wallsAreUnderRoof = outline && object.kind === "building";
  const walls = wallsAreUnderRoof ? undefined : pathThrough(triangles.filter(isUpright));
  return { bounds, solid: outline, walls, edgeCount };
}

function traceCut(triangles: Triangle[], bounds: Box3, cutZ: number): Footprint {
  const cuts = triangles.map((each) => cutAt(each, cutZ)).filter((cut) => cut.length > 0);
  const under = triangles.filter((each) => each.every(({ z }) => z < cutZ && reaches(z, cutZ)));
  const edgeCount = cuts.length + under.length;
  return { bounds, walls: pathThrough(cuts), floor: outlineOf(under), edgeCount };
}

function reaches(z: number, cutZ: number): boolean {
  return z > cutZ - FLOOR_DEPTH_M;
}

function trace(object: SceneObject, cutZ: number | undefined): Footprint {
  const blocks = object.members && cutZ === undefined && decodeBlocks(object.geometry);
  if (blocks) return traceBlocks(blocks);
  const { vertices, indices } = decodeMesh(object.geometry);
  const corner = (i: number) => new Vector3().fromArray(vertices, 3 * indices[i]);
  const triangles: Triangle[] = [];
  for (let i = 0; i < indices.length; i += 3) {
    triangles.push([corner(i), corner(i + 1), corner(i + 2)]);
  }
  const bounds = new Box3().setFromArray(vertices);
  if (cutZ === undefined) return traceFromAbove(object, triangles, bounds);
  return traceCut(triangles, bounds, cutZ);
}

/** Keeps each object's footprint for as long as the object is held. */
export class Footprints {
  private readonly known = new WeakMap<SceneObject, { cutZ?: number; footprint: Footprint }>();

  /** @param cutZ The height to cut at. Without one, the object is seen from above. */
  of(object: SceneObject, cutZ: number | undefined): Footprint {
    const known = this.known.get(object);
    if (known && known.cutZ === cutZ) return known.footprint;
    if (known && cutZ !== undefined) {
      const { bounds } = known.footprint;
      if (bounds.min.z > cutZ || !reaches(bounds.max.z, cutZ)) return { bounds, edgeCount: 0 };
    }
    const footprint = trace(object, cutZ);
    this.known.set(object, { cutZ, footprint });
    return footprint;
  }
}
