import { Box3, Triangle, Vector3 } from "three";

import { type Box, decodeMesh, type IdSet, type SceneObject, type Vec3 } from "../stream";
import { type Cast, Caster, type Thing } from "./rays";
import { levelDistance, vector } from "./viewpoint";

/** The list of near objects reaches this far past a query, and lasts until the eye leaves it. */
const MARGIN = new Vector3(24, 24, Infinity);

export class Face extends Triangle {
  isGround = false;
}

interface Held extends Thing {
  readonly bounds: Box3;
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

function column(point: Vec3, radiusM: number): Box3 {
  return new Box3(vector(point), vector(point)).expandByVector(
    new Vector3(radiusM, radiusM, Infinity),
  );
}

/** What is held, for those who move among it. Only what a query has touched is decoded. */
export class Surroundings {
  /** What is drawn, unless that is all that is held. */
  shown: IdSet | undefined;
  indoors = false;
  /** The height of the ground where none of it is held. */
  usualGroundM = 0;
  private readonly held = new Map<SceneObject, Held>();
  private readonly caster = new Caster();
  /** No stand-in is among these. */
  private near = new Map<SceneObject, { bounds: Box3; faces?: Face[] }>();
  private readonly nearRegion = new Box3();

  /** Takes stand-ins too. */
  add(object: SceneObject, { min, max }: Box): void {
    const bounds = new Box3(vector(min), vector(max));
    this.held.set(object, { object, bounds });
    if (!object.members && bounds.intersectsBox(this.nearRegion)) this.near.set(object, { bounds });
  }

  drop(objects: readonly SceneObject[]): void {
    for (const object of objects) {
      this.held.delete(object);
      this.near.delete(object);
      this.caster.forget(object);
    }
  }

  /** Meets what is drawn. */
  readonly pick: Cast = (origin, direction, reachM) => {
    const things = this.thingsThat(({ object }) => this.isShown(object));
    return this.caster.cast(things, origin, direction, reachM);
  };

  /** Meets all that is known to be there: every object, and the stand-ins that are drawn. */
  readonly cast: Cast = (origin, direction, reachM) => {
    const things = this.thingsThat(({ object }) => this.isThere(object));
    return this.caster.cast(things, origin, direction, reachM);
  };

  /** A quicker `cast` for many rays, which knows only the column round `point`. */
  castAround(point: Vec3, radiusM: number): Cast {
    const region = column(point, radiusM);
    const things = this.thingsThat(
      ({ object, bounds }) => bounds.intersectsBox(region) && this.isThere(object),
    );
    return (origin, direction, reachM) => this.caster.cast(things, origin, direction, reachM);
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

  /** How far `point` is from the nearest face, up to `mostM`. */
  clearanceAt(point: Vec3, mostM: number): number {
    const [centre, closest] = [vector(point), new Vector3()];
    return this.facesIn(new Box3().expandByPoint(centre).expandByScalar(mostM)).reduce(
      (leastM, face) =>
        Math.min(leastM, face.closestPointToPoint(centre, closest).distanceTo(centre)),
      mostM,
    );
  }

  /** The height of the highest stand-in that is drawn below `eye`, or -Infinity. */
  standInTopBelow(eye: Vec3): number {
    const region = column(eye, 0);
    let topM = -Infinity;
    for (const { object, bounds } of this.held.values()) {
      const isBelow = object.members && bounds.max.z <= eye.z && bounds.intersectsBox(region);
      if (isBelow && this.isShown(object)) topM = Math.max(topM, bounds.max.z);
    }
    return topM;
  }

  /** The lowest point of the objects round the column through `point`. */
  groundUnder(point: Vec3): number {
    const region = column(point, 0);
    if (!this.nearRegion.containsBox(region)) this.gatherNear(region);
    let lowestM = Infinity;
    for (const { bounds } of this.near.values()) lowestM = Math.min(lowestM, bounds.min.z);
    return lowestM < Infinity ? lowestM : this.usualGroundM;
  }

  heightOf(point: Vec3): number {
    return point.z - this.groundUnder(point);
  }

  /** The distance over the map from `point` within which that share of what is drawn lies. */
  radiusOfShown(point: Vec3, share: number): number {
    const centre = new Vector3();
    const distancesM = this.thingsThat(({ object }) => this.isShown(object))
      .map(({ bounds }) => levelDistance(bounds.getCenter(centre), point))
      .sort((a, b) => a - b);
    return distancesM.at(Math.floor(share * (distancesM.length - 1))) ?? 0;
  }

  private isShown({ id }: SceneObject): boolean {
    return this.shown?.has(id) ?? true;
  }

  private isThere(object: SceneObject): boolean {
    return !object.members || this.isShown(object);
  }

  private thingsThat(test: (thing: Held) => boolean): Held[] {
    const things: Held[] = [];
    for (const thing of this.held.values()) if (test(thing)) things.push(thing);
    return things;
  }

  private gatherNear(region: Box3): void {
    this.nearRegion.copy(region).expandByVector(MARGIN);
    const before = this.near;
    this.near = new Map();
    for (const { object, bounds } of this.held.values()) {
      if (object.members || !bounds.intersectsBox(this.nearRegion)) continue;
      this.near.set(object, before.get(object) ?? { bounds });
    }
  }
}
