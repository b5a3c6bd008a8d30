import { trimOccluders } from "../../draw/occluders";
import { focalPixelsOf } from "../../draw/picture";
import type { Cell, Client, SceneInfo, Vec3 } from "../../stream";
import { element, make, setText } from "../dom";
import type { Pilot } from "../pilot";
import { MapCamera } from "./camera";
import { type Frame, join, type Point } from "./frame";
import { Gestures, MIDDLE, ZOOM_STEP } from "./gestures";
import { Marks } from "./marks";
import { ObjectLayer } from "./object-layer";
import { PALETTE } from "./palette";

/** Unless the person zooms, the map is this many viewcells across: a few blocks, or rooms. */
const USUAL_SPAN_CELLS = 22;
/** Indoors, walls are cut this far under the eye, in steps so that stairs need few new cuts. */
const CUT_STEP_M = 0.5;
const LONGEST_SCALE_BAR_PX = 90;

/** Each thing's name, its shape in map.css, and its colour. */
const KEY = [
  ["Visible", "solid", PALETTE.visible],
  ["Held, unseen", "hollow", PALETTE.held],
  ["Stand-in", "striped", PALETTE.standIn],
  ["Viewcell", "tinted", PALETTE.cell],
  ["Prefetched cell", "dashed", PALETTE.cell],
  ["Peer", "arrow", PALETTE.peer],
  ["Virtual occluder", "line", PALETTE.occluder],
  ["Its shadow", "shaded", PALETTE.shadow],
  ["Scene’s edge", "dotted", PALETTE.edge],
];

function showKey(): void {
  const items = KEY.map(([name, shape, color]) => {
    const sample = make("span", `swatch ${shape}`);
    sample.style.color = color;
    return make("li", "", sample, name);
  });
  element("map-key").replaceChildren(...items);
}

function showScale({ dotM }: Frame): void {
  const mostM = LONGEST_SCALE_BAR_PX * dotM;
  const power = 10 ** Math.floor(Math.log10(mostM));
  const lengthM = power * ([5, 2].find((digit) => digit * power <= mostM) ?? 1);
  const bar = element("map-scale");
  bar.style.width = `${lengthM / dotM}px`;
  setText(bar, lengthM < 1000 ? `${lengthM} m` : `${lengthM / 1000} km`);
}

function usualSpanOf({ bounds: cell }: Cell, { bounds: scene }: SceneInfo, eye: Point): number {
  // From far off, cells are so large that the scene would be a speck.
  const { min, max } = join(scene, cell);
  const farthestM = Math.max(eye.x - min.x, max.x - eye.x, eye.y - min.y, max.y - eye.y);
  const coveringM = 2 ** Math.ceil(Math.log2(2 * farthestM));
  return Math.min(USUAL_SPAN_CELLS * (cell.max.x - cell.min.x), coveringM);
}

function cutHeightOf({ indoors, bounds }: SceneInfo, eye: Vec3): number | undefined {
  if (!indoors || eye.z > bounds.max.z || eye.z < bounds.min.z) return undefined;
  // Off the round heights at which floors and sills tend to be.
  return (Math.floor(eye.z / CUT_STEP_M) - 0.1) * CUT_STEP_M;
}

function sightWidthRad(): number {
  const picture = element("picture", HTMLCanvasElement);
  return 2 * Math.atan2(picture.clientWidth / 2, focalPixelsOf(picture));
}

/** What the server has sent and why, from above. */
export class VisibilityMap {
  private readonly canvas = element("map", HTMLCanvasElement);
  private readonly camera = new MapCamera();
  private readonly objects: ObjectLayer;
  private isOpen = false;
  private drawIsRequested = false;

  constructor(
    private readonly client: Client,
    private readonly pilot: Pilot,
  ) {
    this.objects = new ObjectLayer(client.holdings, () => this.requestDraw());
    showKey();
    new Gestures(this.canvas, {
      dragged: (by) => this.adjust(() => this.camera.drag(by)),
      zoomed: (factor, about) => this.adjust(() => this.camera.zoom(factor, about)),
      picked: (at) => this.visit(at),
    });
    const buttons = {
      "map-in": () => this.camera.zoom(ZOOM_STEP, MIDDLE),
      "map-out": () => this.camera.zoom(1 / ZOOM_STEP, MIDDLE),
      "map-fit": () => this.fitVisible(),
      "map-follow": () => this.camera.follow(),
    };
    for (const [id, action] of Object.entries(buttons)) {
      element(id).addEventListener("click", () => this.adjust(action));
    }
    for (const type of ["focus", "blur", "contextrestored"]) {
      this.canvas.addEventListener(type, () => this.requestDraw());
    }
    new ResizeObserver(() => this.requestDraw()).observe(this.canvas);
  }

  setOpen(isOpen: boolean): void {
    this.isOpen = isOpen;
    if (isOpen) this.requestDraw();
    else this.objects.release();
  }

  beginScene(): void {
    this.objects.release();
    this.camera.follow();
  }

  /** Call this in a frame in which anything may have changed. */
  draw(): void {
    const { scene, holdings } = this.client;
    const pen = this.isOpen && this.canvas.getContext("2d");
    if (!scene || !pen) return;
    const { position } = this.pilot.servedEye;
    const cell = holdings.cellAt(position);
    this.fitCanvas();
    this.camera.track(position, cell && usualSpanOf(cell, scene, position));
    const { frame } = this.camera;
    const marks = new Marks(pen, frame);
    marks.drawScene(scene.bounds);
    if (cell) {
      const occluders = trimOccluders(cell.occluders, cell.bounds, scene.bounds);
      marks.drawOccluders(occluders, cell.bounds, position.z, !scene.indoors);
    }
    this.objects.draw(pen, frame, cutHeightOf(scene, position));
    this.drawCells(marks, cell, position.z);
    this.drawPeople(marks);
    if (this.canvas.matches(":focus-visible")) marks.drawCursor();
    showScale(frame);
    this.canvas.ariaBusy = String(this.objects.isBusy);
  }

  /** Cells at other heights would lie over these. */
  private drawCells(marks: Marks, cell: Cell | undefined, eyeZ: number): void {
    const others = this.client.holdings.cells.filter((each) => each !== cell && !each.outdated);
    const boxes = others.map(({ bounds }) => bounds);
    const level = cell?.bounds ?? { min: { z: eyeZ }, max: { z: eyeZ } };
    const beside = boxes.filter(({ min, max }) => min.z < level.max.z && level.min.z < max.z);
    marks.drawPrefetched(beside);
    if (cell) marks.drawCell(cell.bounds);
  }

  private drawPeople(marks: Marks): void {
    const { eye, servedEye } = this.pilot;
    marks.drawSight(eye.position, eye.look, sightWidthRad());
    marks.drawPeers(this.client.room.peers);
    marks.drawEye(eye.position, false);
    marks.drawEye(servedEye.position, true);
  }

  private fitCanvas(): void {
    const { canvas } = this;
    const width = Math.max(Math.round(canvas.clientWidth * devicePixelRatio), 1);
    const height = Math.max(Math.round(canvas.clientHeight * devicePixelRatio), 1);
    if (width !== canvas.width) canvas.width = width;
    if (height !== canvas.height) canvas.height = height;
    this.camera.resize(width, height, devicePixelRatio);
  }

  private fitVisible(): void {
    const { position } = this.pilot.servedEye;
    const { visibleExtent } = this.objects;
    if (visibleExtent) this.camera.fit(join(visibleExtent, { min: position, max: position }));
  }

  /** The map stays where it is, so that the eye is seen to move and the set to change. */
  private visit(at: Point): void {
    this.camera.drag(MIDDLE);
    this.pilot.visit({ ...this.camera.pointAt(at), z: this.pilot.eye.position.z });
  }

  private adjust(change: () => void): void {
    change();
    this.requestDraw();
  }

  private requestDraw(): void {
    if (this.drawIsRequested || !this.isOpen) return;
    this.drawIsRequested = true;
    requestAnimationFrame(() => {
      this.drawIsRequested = false;
      this.draw();
    });
  }
}
