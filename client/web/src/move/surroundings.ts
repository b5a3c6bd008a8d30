import { Box3, Triangle, Vector3 } from "three";

import { type Box, decodeMesh, type IdSet, type SceneObject, type Vec3 } from "../stream";

/** The list of near objects reaches this far past a query, and lasts until the eye leaves it. */
const MARGIN = new Vector3(24, 24, Infinity);

export class Face extends Triangle {
  isGround = false;
}

function facesOf(object: SceneObject): Face[] {
  const { vertices, indices, materials } = decodeMesh(object.geometry);
  const vertex = (corner: number) => new Vector3().fromArray(vertices, 3 * indices[corner]);
  const isGround = object.kind === "ground";
  return materials
    .map((_, i) => new Face(vertex(3 * i), vertex(3 * i + 1), vertex(3 * i + 2)))
    .filter((face) => face.getArea() > 0)
    .map((face) => Object.assign(face, { isGround }));
}

/**
 * Finds the held triangles round the eye, other than those of stand-ins. Only objects that a query
 * has touched stay decoded.
 */
export class Surroundings {
  /** The set of the eye's cell. */
  set: IdSet | undefined;
  private readonly standIns = new Map<SceneObject, Box3>();
  private readonly bounds = new Map<SceneObject, Box3>();
  private near = new Map<SceneObject, { bounds: Box3; faces?: Face[] }>();
  private readonly nearRegion = new Box3();

  add(object: SceneObject, { min, max }: Box): void {
    const bounds = new Box3(new Vector3().copy(min), new Vector3().copy(max));
    (object.members ? this.standIns : this.bounds).set(object, bounds);
    if (!object.members && bounds.intersectsBox(this.nearRegion)) this.near.set(object, { bounds });
  }

  drop(objects: readonly SceneObject[]): void {
    for (const object of objects) {
      this.bounds.delete(object);
      this.near.delete(object);
      this.standIns.delete(object);
    }
  }

  /** The faces whose bounds meet `region`, which may reach up or down without end. */
  facesIn(region: Box3): Face[] {
    if (!this.nearRegion.containsBox(region)) this.gatherNear(region);
    const found: Face[] = [];
    const box = new Box3();
    for (const [object, entry] of this.near) {
      if (!entry.bounds.intersectsBox(region)) continue;
      entry.faces ??= facesOf(object);
      for (const face of entry.faces) {
        box.set(face.a, face.a).expandByPoint(face.b).expandByPoint(face.c);
        if (box.intersectsBox(region)) found.push(face);
      }
    }
    return found;
  }

  /** The height of the highest stand-in of the set that is below `eye`, or -Infinity. */
  standInTopBelow({ x, y, z }: Vec3): number {
    let topM = -Infinity;
    for (const [{ id }, { min, max }] of this.standIns) {
      const isBelow = min.x <= x && x <= max.x && min.y <= y && y <= max.y && max.z <= z;
      if (isBelow && this.set?.has(id)) topM = Math.max(topM, max.z);
    }
    return topM;
  }

  /** The lowest point of the objects round the column through `eye`, if any are held. */
  groundUnder(eye: Vec3): number | undefined {
    const point = new Box3().expandByPoint(new Vector3().copy(eye));
    if (!this.nearRegion.containsBox(point)) this.gatherNear(point);
    let lowestM = Infinity;
    for (const { bounds } of this.near.values()) lowestM = Math.min(lowestM, bounds.min.z);
    return lowestM < Infinity ? lowestM : undefined;
  }

  private gatherNear(region: Box3): void {
    this.nearRegion.copy(region).expandByVector(MARGIN);
    const before = this.near;
    this.near = new Map();
    this.bounds.forEach((bounds, object) => {
      if (!bounds.intersectsBox(this.nearRegion)) return;
      this.near.set(object, before.get(object) ?? { bounds });
    });
  }
}
