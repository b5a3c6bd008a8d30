// Names are painted, so they cannot be markup, and are in the picture, so walls cover them.
import {
  CanvasTexture,
  GLSL3,
  Group,
  MathUtils,
  Mesh,
  NearestFilter,
  PlaneGeometry,
  RawShaderMaterial,
  Vector2,
  Vector3,
} from "three";

import type { Peer, Vec3 } from "../stream";
import air from "./shaders/air.glsl";
import fragment from "./shaders/label.frag.glsl";
import vertex from "./shaders/label.vert.glsl";
import light from "./shaders/light.glsl";

/** More would hide the street. */
const MOST_LABELS = 24;
const FADE_M = { from: 45, to: 60 };
const ABOVE_HEAD_M = 0.12;
/** In CSS pixels. A longer name is squeezed. */
const LABEL_PX = { font: 12, height: 20, padding: 7, widestText: 240 };

const QUAD = new PlaneGeometry();

function paintName(name: string, pixelRatio: number): HTMLCanvasElement {
  const canvas = document.createElement("canvas");
  const pen = canvas.getContext("2d");
  if (!pen) return canvas;
  const font = `600 ${LABEL_PX.font * pixelRatio}px system-ui, sans-serif`;
  pen.font = font;
  const textPx = Math.min(pen.measureText(name).width, LABEL_PX.widestText * pixelRatio);
  canvas.width = Math.ceil(textPx + 2 * LABEL_PX.padding * pixelRatio);
  canvas.height = Math.ceil(LABEL_PX.height * pixelRatio);
  pen.fillStyle = "rgb(16 23 33 / 78%)";
  pen.roundRect(0, 0, canvas.width, canvas.height, canvas.height / 2);
  pen.fill();
  Object.assign(pen, { font, fillStyle: "#fff", textAlign: "center", textBaseline: "middle" });
  pen.fillText(name, canvas.width / 2, canvas.height / 2 + pixelRatio / 2, textPx);
  return canvas;
}

class Label {
  readonly mesh: Mesh<PlaneGeometry, RawShaderMaterial>;
  private readonly uniforms;

  constructor(
    readonly name: string,
    readonly pixelRatio: number,
  ) {
    const image = paintName(name, pixelRatio);
    const map = new CanvasTexture(image);
    map.generateMipmaps = false;
    map.minFilter = NearestFilter;
    this.uniforms = {
      map: { value: map },
      sizePx: { value: new Vector2(image.width, image.height) },
      viewportPx: { value: new Vector2() },
      anchor: { value: new Vector3() },
      opacity: { value: 1 },
    };
    const material = new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: vertex,
      fragmentShader: air + light + fragment,
      uniforms: this.uniforms,
      transparent: true,
      depthWrite: false,
    });
    this.mesh = new Mesh(QUAD, material);
    this.mesh.frustumCulled = false;
  }

  place(anchor: Vector3, { width, height }: HTMLCanvasElement): void {
    const distanceM = anchor.length();
    this.uniforms.anchor.value.copy(anchor);
    this.uniforms.viewportPx.value.set(width, height);
    this.uniforms.opacity.value = 1 - MathUtils.smoothstep(distanceM, FADE_M.from, FADE_M.to);
    this.mesh.renderOrder = 1 + FADE_M.to - distanceM; // After glass, and the nearest on top.
  }

  dispose(): void {
    this.mesh.removeFromParent();
    this.mesh.material.dispose();
    this.uniforms.map.value.dispose();
  }
}

function anchorOf({ position, heightM, eyeHeightM }: Peer, eye: Vec3): Vector3 {
  return new Vector3(0, 0, heightM - eyeHeightM + ABOVE_HEAD_M).add(position).sub(eye);
}

/** The names of the nearest peers, over their heads. */
export class Labels {
  readonly group = new Group();
  private labels = new Map<Peer, Label>();

  get names(): string[] {
    return Array.from(this.labels.values(), ({ name }) => name).sort();
  }

  place(peers: readonly Peer[], eye: Vec3, canvas: HTMLCanvasElement): void {
    const pixelRatio = Math.round((4 * canvas.height) / Math.max(canvas.clientHeight, 1)) / 4;
    const nearest = peers
      .map((peer) => ({ peer, anchor: anchorOf(peer, eye) }))
      .filter(({ peer, anchor }) => peer.name !== "" && anchor.length() < FADE_M.to)
      .sort((a, b) => a.anchor.lengthSq() - b.anchor.lengthSq())
      .slice(0, MOST_LABELS);
    const last = this.labels;
    this.labels = new Map();
    for (const { peer, anchor } of nearest) {
      let label = last.get(peer);
      if (label?.name === peer.name && label.pixelRatio === pixelRatio) {
        last.delete(peer);
      } else {
        label = new Label(peer.name, pixelRatio);
        this.group.add(label.mesh);
      }
      label.place(anchor, canvas);
      this.labels.set(peer, label);
    }
    for (const label of last.values()) label.dispose();
  }
}
