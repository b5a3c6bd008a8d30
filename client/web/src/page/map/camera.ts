import { MathUtils } from "three";

import { contains, type Extent, Frame, type Point } from "./frame";

/** Across the map's shorter side. */
const SPAN_M = { least: 4, most: 400_000 };
/** Of the map's shorter side: what a fit leaves free at each edge. */
const MARGIN_SHARE = 0.05;

/** Which part of the map is shown. It follows the eye, until the person chooses otherwise. */
export class MapCamera {
  private chosenCentre: Point | undefined;
  private chosenSpanM: number | undefined;
  private usualSpanM = SPAN_M.least;
  private eye: Point = { x: 0, y: 0 };
  /** In pixels. */
  private size = { width: 1, height: 1, ratio: 1 };

  get frame(): Frame {
    const { width, height, ratio } = this.size;
    const pxPerM = Math.min(width, height) / this.spanM;
    return new Frame(this.chosenCentre ?? this.eye, pxPerM, width, height, ratio);
  }

  resize(widthPx: number, heightPx: number, pixelRatio: number): void {
    this.size = { width: widthPx, height: heightPx, ratio: pixelRatio };
  }

  /** An eye that moves off the map takes it along. */
  track(eye: Point, usualSpanM = this.usualSpanM): void {
    const hasMoved = eye.x !== this.eye.x || eye.y !== this.eye.y;
    this.eye = eye;
    this.usualSpanM = usualSpanM;
    if (hasMoved && !contains(this.frame.extent, { min: eye, max: eye })) {
      this.chosenCentre = undefined;
    }
  }

  follow(): void {
    this.chosenCentre = this.chosenSpanM = undefined;
  }

  /** @param offset In CSS pixels, right and down from the middle. */
  pointAt(offset: Point): Point {
    const { centre, dotM } = this.frame;
    return { x: centre.x + offset.x * dotM, y: centre.y - offset.y * dotM };
  }

  drag(by: Point): void {
    this.chosenCentre = this.pointAt({ x: -by.x, y: -by.y });
  }

  /** What is at the offset `about` stays there. */
  zoom(factor: number, about: Point): void {
    const lastSpanM = this.spanM;
    this.setSpan(lastSpanM / factor);
    const slip = 1 - lastSpanM / this.spanM;
    if (about.x !== 0 || about.y !== 0) this.drag({ x: slip * about.x, y: slip * about.y });
  }

  fit({ min, max }: Extent): void {
    const { width, height } = this.size;
    const mPerPx = Math.max((max.x - min.x) / width, (max.y - min.y) / height);
    this.setSpan((mPerPx * Math.min(width, height)) / (1 - 2 * MARGIN_SHARE));
    this.chosenCentre = { x: (min.x + max.x) / 2, y: (min.y + max.y) / 2 };
  }

  private get spanM(): number {
    return this.chosenSpanM ?? this.usualSpanM;
  }

  private setSpan(spanM: number): void {
    this.chosenSpanM = MathUtils.clamp(spanM, SPAN_M.least, SPAN_M.most);
  }
}
