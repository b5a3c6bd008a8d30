import { decodeMesh, type Holdings, type IdSet, type SceneObject } from "sightline";
import {
  DoubleSide,
  Group,
  type Material,
  MeshStandardMaterial,
  type MeshStandardMaterialParameters,
  type Ray,
} from "three";

import { Batch, type Hit } from "./batch";
import { type Paint, piecesOf } from "./piece";
import { Skins } from "./skins";

/** For a material that the server never described. */
const GREY = 0x808080ff;
/** Leaves room for rounding in filters. */
const SOLID_ALPHA = 0.99;
/** What has left the set stays built, in case it comes back, up to about 30 MB. */
const MOST_IDLE_TRIANGLES = 500_000;
const BLENDED = { transparent: true, depthWrite: false, forceSinglePass: true };

/** What an object has been made into. */
interface Built {
  readonly batches: readonly Batch[];
  readonly triangles: number;
  /** Those that it shows, or would once they are decoded. */
  readonly textures: readonly number[];
}

/** Real data has flipped faces, so both sides are drawn. */
function materialWith(parameters: MeshStandardMaterialParameters): Material {
  const shared = { vertexColors: true, flatShading: true, side: DoubleSide };
  return new MeshStandardMaterial({ ...shared, ...parameters });
}

/** What a client shows, as meshes in scene coordinates. An object is built when it first shows. */
export class Model {
  readonly group = new Group();
  /** Set this when objects are dropped, or textures come or go. */
  isStale = false;
  private readonly batches = new Map<string, Batch>();
  private readonly built = new Map<SceneObject, Built>();
  private readonly skins: Skins;
  private shown: IdSet | undefined;

  constructor(
    private readonly holdings: Holdings,
    onChange: () => void,
  ) {
    this.skins = new Skins(() => {
      this.isStale = true;
      onChange();
    });
  }

  /** Returns whether the picture may have changed. */
  update(): boolean {
    const { shown, objects } = this.holdings;
    if (shown === this.shown && !this.isStale) return false;
    this.sweep(shown);
    this.shown = shown;
    this.isStale = false;
    for (const id of shown) {
      const object = objects.get(id);
      if (object && !this.built.has(object)) this.build(object);
    }
    for (const batch of this.batches.values()) batch.show(shown);
    return true;
  }

  *hits(ray: Ray): Generator<Hit> {
    for (const batch of this.batches.values()) yield* batch.hits(ray);
  }

  dispose(): void {
    for (const batch of this.batches.values()) batch.dispose();
    this.batches.clear();
    this.built.clear();
    this.skins.follow(new Map());
  }

  /** Unbuilds what was dropped, what needs other paints, and what there is too much of. */
  private sweep(shown: IdSet): void {
    const changed = this.skins.follow(this.holdings.textures);
    let idle = 0;
    for (const [object, { batches, textures, triangles }] of [...this.built].reverse()) {
      const isHeld = this.holdings.objects.get(object.id) === object;
      const isShown = shown.has(object.id);
      if (isHeld && !isShown) idle += triangles;
      const isWanted = isHeld && (isShown || idle <= MOST_IDLE_TRIANGLES);
      if (isWanted && !textures.some((id) => changed.has(id))) continue;
      for (const batch of batches) batch.drop(object);
      this.built.delete(object);
    }
    for (const [name, batch] of this.batches) {
      if (!batch.isEmpty) continue;
      batch.dispose();
      this.batches.delete(name);
    }
  }

  private build(object: SceneObject): void {
    const mesh = decodeMesh(object.geometry);
    const textures = new Set<number>();
    const pieces = piecesOf(mesh, (material) => {
      const texturing = mesh.uvs && this.holdings.texturings.get(material);
      if (texturing) textures.add(texturing.texture);
      if (texturing && this.skins.mapFor(texturing)) {
        const { texture, alpha, cutoff, wrap, tint } = texturing;
        return { name: [texture, alpha, cutoff, ...wrap].join(), color: tint, texturing };
      }
      const color = this.holdings.colors.get(material) ?? GREY;
      return { name: (color & 0xff) === 0xff ? "solid" : "glass", color };
    });
    const batches = pieces.map((piece) => {
      const batch = this.batchFor(piece.paint);
      batch.add(object, piece);
      return batch;
    });
    this.built.set(object, { batches, triangles: mesh.materials.length, textures: [...textures] });
  }

  private batchFor(paint: Paint): Batch {
    const known = this.batches.get(paint.name);
    if (known) return known;
    const batch = new Batch(this.materialsFor(paint), paint.texturing !== undefined);
    this.batches.set(paint.name, batch);
    this.group.add(batch.group);
    return batch;
  }

  /** Where a blended texture is solid it writes depth, or its far side would show through it. */
  private materialsFor({ name, texturing }: Paint): Material[] {
    if (!texturing) return [materialWith(name === "glass" ? BLENDED : {})];
    const map = this.skins.mapFor(texturing);
    const alphaTest = { opaque: 0, mask: texturing.cutoff, blend: SOLID_ALPHA }[texturing.alpha];
    const solid = materialWith({ map, alphaTest });
    return texturing.alpha === "blend" ? [solid, materialWith({ map, ...BLENDED })] : [solid];
  }
}
