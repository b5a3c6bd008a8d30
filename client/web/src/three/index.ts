// All that the package exports as "sightline/three". This folder uses only what "sightline" does.
import { Client, type ClientOptions, type SceneObject, type Vec3 } from "sightline";
import {
  type Camera,
  Group,
  type Intersection,
  Matrix3,
  type Matrix4,
  type Object3D,
  type Raycaster,
  Vector2,
  Vector3,
} from "three";

import { Follower } from "./follower";
import { Model } from "./model";

const USUAL_BUDGET_BYTES = 32e6;
const USUAL_TEXTURE_BUDGET_BYTES = 256e6;

/**
 * Settings for a `SightlineGroup`, which passes them on to its `Client`. Here the budgets are 32 MB
 * of geometry and 256 MB of textures unless given, and `detail.focalPixels` follows the camera.
 */
export interface SightlineGroupOptions extends ClientOptions {
  /** The group's upward axis. With "y", the default, east is +X and north is -Z. */
  readonly up?: "y" | "z";
  /** How fast the camera may set off without notice, in the scene's metres a second. */
  readonly topSpeed?: number;
}

function vectorOf({ x, y, z }: Vec3): Vector3 {
  return new Vector3(x, y, z);
}

/** A server's scene as a three.js object. It holds what one camera may see, and no more. */
export class SightlineGroup extends Group {
  /** The connection, for its state, the scene's credit line and rooms. The group sets its eye. */
  readonly client: Client;
  readonly #options: SightlineGroupOptions;
  readonly #model: Model;
  readonly #follower: Follower;
  readonly #objectsHit = new WeakMap<Intersection, SceneObject>();

  /** @param url The server's address, such as `http://localhost:7447`. */
  constructor(url: string | URL, options: SightlineGroupOptions = {}) {
    super();
    this.#options = options;
    this.client = new Client(url, this.#clientOptions());
    this.#model = new Model(this.client.holdings, () => options.onChange?.());
    const { topSpeed } = options;
    this.#follower = new Follower((eye) => this.client.setEye({ ...eye, topSpeed }));
    // Exactly a quarter turn, which an angle in radians is not.
    const frame = this.#model.group;
    frame.matrixAutoUpdate = false;
    if (options.up !== "z") frame.matrix.set(1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1);
    this.add(frame);
  }

  /**
   * Call this before each render. It tells the server where `camera` is, and takes in what has
   * come. Returns whether the group may look different.
   * @param camera One with a perspective: visibility is from a point.
   * @param renderer Its size decides the detail.
   */
  update(camera: Camera, renderer: { getSize(target: Vector2): Vector2 }): boolean {
    const projection = camera.projectionMatrix.elements;
    if (projection[15] !== 0) throw new TypeError("Sightline needs a perspective camera");
    if (this.client.state.name === "closed") return false;
    const toWorld = this.#sceneToWorld();
    // A group that is scaled to nothing has no place for an eye.
    if (toWorld.determinant() === 0) return false;
    camera.updateWorldMatrix(true, false);
    const pose = toWorld.clone().invert().multiply(camera.matrixWorld);
    // A group that is stretched one way magnifies errors by as much.
    const scales = new Vector3().setFromMatrixScale(toWorld).toArray();
    const stretch = Math.max(...scales) / Math.min(...scales);
    const focal = (stretch * Math.abs(projection[5]) * renderer.getSize(new Vector2()).y) / 2;
    const focalPixels = Math.round(focal);
    if (focalPixels > 0) this.client.setDetail({ focalPixels, ...this.#options.detail });
    const look = new Vector3(0, 0, -1).transformDirection(pose);
    this.#follower.follow(new Vector3().setFromMatrixPosition(pose), look, performance.now());
    return this.#model.update();
  }

  /** Waits for the server, and puts `camera` at the scene's start, in a street or a room. */
  async placeAtStart(camera: Object3D): Promise<void> {
    const { startEye, startLook } = await this.client.whenReady();
    const eye = this.toWorld(startEye);
    camera.parent?.updateWorldMatrix(true, false);
    camera.position.copy(camera.parent?.worldToLocal(eye) ?? eye);
    camera.lookAt(this.toWorld(vectorOf(startEye).add(vectorOf(startLook))));
  }

  /** Takes a point from scene coordinates, which are metres with Z up, to the world's. */
  toWorld(point: Vec3): Vector3 {
    return vectorOf(point).applyMatrix4(this.#sceneToWorld());
  }

  /** The reverse of `toWorld`. */
  toScene(point: Vec3): Vector3 {
    return vectorOf(point).applyMatrix4(this.#sceneToWorld().invert());
  }

  /** The object or stand-in that a `Raycaster` met, if it is of this group. */
  objectOf(hit: Intersection | undefined): SceneObject | undefined {
    return hit && this.#objectsHit.get(hit);
  }

  /** For a `Raycaster`. A hit has this group as its `object`, and a `normal` in its coordinates. */
  override raycast(raycaster: Raycaster, hits: Intersection[]): void {
    const toWorld = this.#sceneToWorld();
    const ray = raycaster.ray.clone();
    // What lies before `near` must not hide the rest of its object.
    ray.recast(raycaster.near).applyMatrix4(toWorld.clone().invert());
    const toGroup = new Matrix3().setFromMatrix4(this.#model.group.matrix);
    for (const { object, point, normal } of this.#model.hits(ray)) {
      const distance = point.applyMatrix4(toWorld).distanceTo(raycaster.ray.origin);
      if (distance > raycaster.far) continue;
      if (normal.dot(ray.direction) > 0) normal.negate();
      const hit = { object: this, distance, point, normal: normal.applyMatrix3(toGroup) };
      this.#objectsHit.set(hit, object);
      hits.push(hit);
    }
  }

  /** Closes the connection, frees all that the graphics card holds, and leaves its parent. */
  override dispose(): void {
    this.#follower.reset();
    this.client.close();
    this.#model.dispose();
    this.removeFromParent();
    // Older versions of three.js have none.
    (Group.prototype as Partial<Group>).dispose?.call(this);
  }

  #sceneToWorld(): Matrix4 {
    this.updateWorldMatrix(true, false);
    return this.matrixWorld.clone().multiply(this.#model.group.matrix);
  }

  #clientOptions(): ClientOptions {
    const options = this.#options;
    const staling =
      <Thing>(listener?: (thing: Thing) => void) =>
      (thing: Thing) => {
        this.#model.isStale = true;
        listener?.(thing);
      };
    const canDecode = "createImageBitmap" in globalThis;
    const { textureBudgetBytes = USUAL_TEXTURE_BUDGET_BYTES } = options;
    return {
      ...options,
      budgetBytes: options.budgetBytes ?? USUAL_BUDGET_BYTES,
      textureBudgetBytes: canDecode ? textureBudgetBytes : 0,
      onDropped: staling(options.onDropped),
      onTextureAdded: staling(options.onTextureAdded),
      onTextureDropped: staling(options.onTextureDropped),
      onScene: (scene) => {
        this.#follower.reset();
        options.onScene?.(scene);
      },
    };
  }
}
