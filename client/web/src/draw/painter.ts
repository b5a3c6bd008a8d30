import { Box3, Frustum, Matrix4, type PerspectiveCamera, Vector3 } from "three";

import type { Holdings, Order, Vec3 } from "../stream";
import { backToFront } from "./back-to-front";
import { coloringOf, type Scheme } from "./coloring";
import { DrawList } from "./draw-list";
import { Plan, type Stroke } from "./plan";
import { Skins } from "./skins";
import type { Thing } from "./store";
import type { Surfaces } from "./surfaces";

/** An order for a place farther off than this is no guide, as after a jump or with a frozen set. */
const ORDER_REACH_M = 30;

export interface Manner extends Scheme {
  readonly seeThrough: boolean;
}

/** Keeps the draw list up with what is shown, how it should look, the order and the camera. */
export class Painter {
  readonly skins: Skins;
  readonly list: DrawList;
  private manner: Manner = { seeThrough: false, colorByLayer: false };
  private things: readonly Thing[] = [];
  private order: Order | undefined;
  /** Absent when it is out of date. */
  private plan: Plan | undefined;
  private blended: { eye: Vector3; strokes: readonly Stroke[] } | undefined;

  constructor(
    holdings: Holdings,
    private readonly surfaces: Surfaces,
    private readonly requestFrame: () => void,
  ) {
    this.skins = new Skins(holdings, surfaces, () => this.restyle({}));
    this.list = new DrawList(surfaces);
  }

  get isStale(): boolean {
    return !this.plan || !this.blended;
  }

  /** One thing of glass has nothing to be sorted against. */
  get needsOrder(): boolean {
    return this.manner.colorByLayer || this.manner.seeThrough || this.planned().blended.size > 1;
  }

  restyle(change: Partial<Manner>): void {
    this.manner = { ...this.manner, ...change };
    this.plan = undefined;
    this.requestFrame();
  }

  show(things: readonly Thing[], order: Order | undefined): void {
    if (order !== this.order) this.blended = undefined;
    if (things !== this.things || (order !== this.order && this.manner.colorByLayer)) {
      this.plan = undefined;
    }
    this.things = things;
    this.order = order;
  }

  /** @param camera It stays at the origin. */
  fillList(eye: Vec3, camera: PerspectiveCamera): void {
    const toClip = new Matrix4().makeTranslation(-eye.x, -eye.y, -eye.z);
    toClip.premultiply(camera.matrixWorldInverse).premultiply(camera.projectionMatrix);
    const frustum = new Frustum().setFromProjectionMatrix(toClip);
    // There is no far plane, so the near one takes its place.
    frustum.planes[4].copy(frustum.planes[5]);
    const box = new Box3();
    const isInView = ({ thing: { shape } }: Stroke): boolean => {
      box.min.copy(shape.bounds.min);
      box.max.copy(shape.bounds.max);
      return frustum.intersectsBox(box);
    };
    this.list.fill(this.planned().solid.concat(this.sortBlended(eye)).filter(isInView));
  }

  private planned(): Plan {
    if (this.plan) return this.plan;
    const { things, surfaces, skins, manner } = this;
    this.blended = undefined;
    const coloring = coloringOf(manner, this.order);
    this.plan = new Plan(things, surfaces, skins, coloring, manner.seeThrough);
    return this.plan;
  }

  /** An order holds all round, so turning needs no new one. */
  private sortBlended(from: Vec3): readonly Stroke[] {
    const { blended } = this.planned();
    if (this.blended?.eye.equals(from)) return this.blended.strokes;
    const eye = new Vector3().copy(from);
    const { order } = this;
    const layers = order && eye.distanceTo(order.eye) <= ORDER_REACH_M ? order.layers : [];
    const things = backToFront([...blended.keys()], layers, eye);
    this.blended = { eye, strokes: things.flatMap((thing) => blended.get(thing) ?? []) };
    return this.blended.strokes;
  }
}
