// Casts rays at held geometry: at bounds first, and then into those that were met, nearest first.
import { Ray, Vector3 } from "three";

import {
  type Block,
  type Box,
  decodeBlocks,
  decodeMesh,
  type Mesh,
  type SceneObject,
  type Vec3,
} from "../stream";
import { vector } from "./viewpoint";

/** More than a search for a street touches, and few enough to weigh little beside the picture. */
const MOST_DECODED = 512;
/** Bounds may have been through single precision, which is this coarse 100 km from the origin. */
const SLACK_M = 0.01;

export interface Thing {
  readonly object: SceneObject;
  readonly bounds: Box;
}

export interface Hit {
  readonly object: SceneObject;
  readonly point: Vec3;
  readonly distanceM: number;
}

/** Finds the first surface along a unit direction. */
export type Cast = (origin: Vec3, direction: Vec3, reachM?: number) => Hit | undefined;

/** The stretch of a ray that lies within a box, narrowed one axis at a time. */
class Stretch {
  nearM = 0;
  farM = 0;

  reset(): this {
    this.nearM = -Infinity;
    this.farM = Infinity;
    return this;
  }

  /** `low` and `high` are from the ray's origin. Says if any of the ray is left. */
  clip(low: number, high: number, pace: number): boolean {
    if (pace === 0) return low <= 0 && high >= 0;
    this.nearM = Math.max(this.nearM, (pace > 0 ? low : high) / pace);
    this.farM = Math.min(this.farM, (pace > 0 ? high : low) / pace);
    return this.nearM <= this.farM && this.farM >= 0;
  }
}

const stretch = new Stretch();

/** Negative from inside the box, and infinite for a miss. */
export function distanceToBox({ min, max }: Box, { x, y, z }: Vec3, direction: Vec3): number {
  const isMet =
    stretch.reset().clip(min.x - x - SLACK_M, max.x - x + SLACK_M, direction.x) &&
    stretch.clip(min.y - y - SLACK_M, max.y - y + SLACK_M, direction.y) &&
    stretch.clip(min.z - z - SLACK_M, max.z - z + SLACK_M, direction.z);
  return isMet ? stretch.nearM : Infinity;
}

/** A block that holds the origin is passed over: it is larger than what it stands for. */
function distanceToBlocks(blocks: readonly Block[], { origin, direction }: Ray): number {
  let nearestM = Infinity;
  for (const { x, y, z, turnRad, length, width, height } of blocks) {
    if (!stretch.reset().clip(z - origin.z, z + height - origin.z, direction.z)) continue;
    const cosine = Math.cos(turnRad);
    const sine = Math.sin(turnRad);
    const along = (x - origin.x) * cosine + (y - origin.y) * sine;
    const across = (y - origin.y) * cosine - (x - origin.x) * sine;
    const paceAlong = direction.x * cosine + direction.y * sine;
    const paceAcross = direction.y * cosine - direction.x * sine;
    const isMet =
      stretch.clip(along - length / 2, along + length / 2, paceAlong) &&
      stretch.clip(across - width / 2, across + width / 2, paceAcross);
    if (isMet && stretch.nearM >= 0) nearestM = Math.min(nearestM, stretch.nearM);
  }
  return nearestM;
}

function distanceToMesh({ vertices, indices }: Mesh, ray: Ray): number {
  const [a, b, c, point] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
  let nearestM = Infinity;
  for (let i = 0; i < indices.length; i += 3) {
    a.fromArray(vertices, 3 * indices[i]);
    b.fromArray(vertices, 3 * indices[i + 1]);
    c.fromArray(vertices, 3 * indices[i + 2]);
    if (!ray.intersectTriangle(a, b, c, false, point)) continue;
    nearestM = Math.min(nearestM, point.distanceTo(ray.origin));
  }
  return nearestM;
}

/** Decodes only what a ray reaches, and keeps the latest of that. */
export class Caster {
  /** In order of use, the latest last. */
  private readonly shapes = new Map<SceneObject, Mesh | Block[]>();

  cast(things: Iterable<Thing>, origin: Vec3, direction: Vec3, reachM = Infinity): Hit | undefined {
    const met: { object: SceneObject; entryM: number }[] = [];
    for (const { object, bounds } of things) {
      const entryM = distanceToBox(bounds, origin, direction);
      if (entryM < reachM) met.push({ object, entryM });
    }
    const ray = new Ray(vector(origin), vector(direction));
    let nearest: SceneObject | undefined;
    let distanceM = reachM;
    for (const { object, entryM } of met.sort((a, b) => a.entryM - b.entryM)) {
      if (entryM >= distanceM) break;
      const shape = this.shapeOf(object);
      const toM = Array.isArray(shape) ? distanceToBlocks(shape, ray) : distanceToMesh(shape, ray);
      if (toM < distanceM) [nearest, distanceM] = [object, toM];
    }
    return nearest && { object: nearest, point: ray.at(distanceM, new Vector3()), distanceM };
  }

  forget(object: SceneObject): void {
    this.shapes.delete(object);
  }

  private shapeOf(object: SceneObject): Mesh | Block[] {
    const { members, geometry } = object;
    const shape =
      this.shapes.get(object) ?? (members && decodeBlocks(geometry)) ?? decodeMesh(geometry);
    this.shapes.delete(object);
    this.shapes.set(object, shape);
    if (this.shapes.size > MOST_DECODED) {
      const [oldest] = this.shapes.keys();
      this.shapes.delete(oldest);
    }
    return shape;
  }
}
