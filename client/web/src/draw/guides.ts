// Shows, in the picture, what a frozen set was made for: its eye, viewcell and virtual occluders.
import {
  BufferGeometry,
  DoubleSide,
  GLSL3,
  Group,
  InterleavedBuffer,
  InterleavedBufferAttribute,
  Mesh,
  RawShaderMaterial,
  Vector2,
  Vector3,
} from "three";

import type { Box, Vec3 } from "../stream";
import { GUIDE_COLORS, type Polygon } from "./occluders";
import air from "./shaders/air.glsl";
import fragment from "./shaders/guide.frag.glsl";
import vertex from "./shaders/guide.vert.glsl";
import light from "./shaders/light.glsl";

/** Each one's name and its number of floats, in the order that `Sketch` writes them. */
const ATTRIBUTES = Object.entries({ position: 3, otherEnd: 3, shiftPx: 2, paint: 4 });
const FLOATS_PER_VERTEX = 12;
/** After glass and names. */
const RENDER_ORDER = 1000;
/** In widths of the cell: how far off the occluders fade, and how far the eye's sight is drawn. */
const REACH_CELLS = 16;
const SIGHT_CELLS = 1.5;
/** With more, each is fainter, or together they would cover all. */
const MOST_FULL_OCCLUDERS = 16;
const SIGHT_COLOR = 0xffffff;

interface Ink {
  /** sRGB, as 0xRRGGBB. */
  readonly color: number;
  readonly faceOpacity: number;
  /** In CSS pixels. */
  readonly linePx: number;
}

const OCCLUDER_INK: Ink = { color: GUIDE_COLORS.occluder, faceOpacity: 0.36, linePx: 1.75 };
const CELL_INK: Ink = { color: GUIDE_COLORS.cell, faceOpacity: 0.22, linePx: 2 };
const SIGHT_INK: Ink = { color: SIGHT_COLOR, faceOpacity: 0.12, linePx: 1.5 };

export interface FrozenView {
  readonly eye: Vec3;
  readonly look: Vec3;
  readonly cell: Box;
  readonly occluders: readonly Polygon[];
}

/** Gathers outlined faces, measured from `origin` so that floats hold them anywhere. */
class Sketch {
  private readonly floats: number[] = [];

  constructor(private readonly origin: Vec3) {}

  add(polygons: readonly Polygon[], { color, faceOpacity, linePx }: Ink): this {
    const rgb = [color >> 16, (color >> 8) & 0xff, color & 0xff].map((byte) => byte / 0xff);
    const cornerLists = polygons.map((polygon) =>
      polygon.map((corner) => new Vector3().subVectors(corner, this.origin).toArray()),
    );
    for (const corners of cornerLists) this.addFace(corners, [...rgb, faceOpacity]);
    for (const corners of cornerLists) this.addOutline(corners, [...rgb, 1], linePx / 2);
    return this;
  }

  toGeometry(): BufferGeometry {
    const buffer = new InterleavedBuffer(new Float32Array(this.floats), FLOATS_PER_VERTEX);
    const geometry = new BufferGeometry();
    let offset = 0;
    for (const [name, size] of ATTRIBUTES) {
      geometry.setAttribute(name, new InterleavedBufferAttribute(buffer, size, offset));
      offset += size;
    }
    return geometry;
  }

  private addFace(corners: readonly number[][], paint: readonly number[]): void {
    for (let i = 2; i < corners.length; i++) {
      for (const corner of [corners[0], corners[i - 1], corners[i]]) {
        this.floats.push(...corner, ...corner, 0, 0, ...paint);
      }
    }
  }

  private addOutline(corners: readonly number[][], paint: readonly number[], halfPx: number): void {
    corners.forEach((from, i) => {
      const to = corners[(i + 1) % corners.length];
      const start = (side: number) => [...from, ...to, side * halfPx, halfPx, ...paint];
      const end = (side: number) => [...to, ...from, -side * halfPx, halfPx, ...paint];
      this.floats.push(...start(1), ...start(-1), ...end(1), ...end(1), ...start(-1), ...end(-1));
    });
  }
}

function facesOf({ min, max }: Box): Polygon[] {
  const ring = (z: number): Vec3[] => [
    { x: min.x, y: min.y, z },
    { x: max.x, y: min.y, z },
    { x: max.x, y: max.y, z },
    { x: min.x, y: max.y, z },
  ];
  const [foot, top] = [ring(min.z), ring(max.z)];
  return [top, ...foot.map((_, i) => [foot[i], foot[(i + 1) % 4], top[(i + 1) % 4], top[i]])];
}

/** A pyramid from the eye, as a camera is usually drawn. */
function sightOf(eye: Vec3, look: Vec3, lengthM: number): Polygon[] {
  const ahead = new Vector3().copy(look).setLength(lengthM);
  const right = new Vector3(look.y, -look.x, 0).setLength(lengthM / 2);
  const up = new Vector3().crossVectors(right, ahead).setLength(lengthM / 3);
  const corner = (across: number, above: number) =>
    ahead.clone().addScaledVector(right, across).addScaledVector(up, above).add(eye);
  const rim = [corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)];
  return rim.map((point, i) => [eye, point, rim[(i + 1) % 4]]);
}

export class Guides {
  readonly group = new Group();
  private readonly uniforms = {
    origin: { value: new Vector3() },
    viewportPx: { value: new Vector2() },
    reachM: { value: 1 },
  };
  private readonly occluders = this.addMesh(true);
  /** Walls do not cover these, or a cell in a street or a room could not be found. */
  private readonly spot = this.addMesh(false);
  private view: FrozenView | undefined;

  constructor() {
    this.group.visible = false;
  }

  show(view: FrozenView | undefined): void {
    this.view = view;
    this.group.visible = view !== undefined;
    for (const { geometry } of [this.occluders, this.spot]) geometry.dispose();
    if (!view) return;
    const { eye, look, cell, occluders } = view;
    const widthM = cell.max.x - cell.min.x;
    this.uniforms.reachM.value = REACH_CELLS * widthM;
    const thinning = Math.min(MOST_FULL_OCCLUDERS / occluders.length, 1);
    const ink = { ...OCCLUDER_INK, faceOpacity: thinning * OCCLUDER_INK.faceOpacity };
    this.occluders.geometry = new Sketch(eye).add(occluders, ink).toGeometry();
    this.spot.geometry = new Sketch(eye)
      .add(facesOf(cell), CELL_INK)
      .add(sightOf(eye, look, SIGHT_CELLS * widthM), SIGHT_INK)
      .toGeometry();
  }

  place(eye: Vec3, { clientWidth, clientHeight }: HTMLCanvasElement): void {
    if (!this.view) return;
    this.uniforms.origin.value.subVectors(this.view.eye, eye);
    this.uniforms.viewportPx.value.set(clientWidth, clientHeight);
  }

  private addMesh(depthTest: boolean): Mesh {
    const material = new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: vertex,
      fragmentShader: air + light + fragment,
      uniforms: this.uniforms,
      transparent: true,
      side: DoubleSide,
      forceSinglePass: true,
      depthWrite: false,
      depthTest,
    });
    const mesh = new Mesh(new BufferGeometry(), material);
    mesh.frustumCulled = false;
    mesh.renderOrder = RENDER_ORDER + this.group.children.length;
    this.group.add(mesh);
    return mesh;
  }
}
