import { Group } from "three";

import {
  decodeMesh,
  type Holdings,
  type IdSet,
  type Mesh,
  type SceneObject,
  type Texture,
} from "../stream";
import { BlockSets } from "./block-sets";
import { Pass } from "./pass";
import { Skin } from "./skin";
import type { Surfaces } from "./surfaces";

/** Batches double in size, so that a street takes one small one and a whole city about twenty. */
const SMALLEST_BATCH_VERTICES = 3 * 2 ** 15;
/** 0xfe marks a surface that must not occlude, though it looks solid. */
const SOLID_ALPHA = 0xfe;
/** For a material that the server never described. */
const PLAIN_COLOR = 0xccccccff;
const AS_STORED: ImageBitmapOptions = { premultiplyAlpha: "none", colorSpaceConversion: "none" };

/**
 * All that is held, in draw calls. Until its texture is decoded, a triangle is drawn in its flat
 * colour in a batch that it shares with many. So draw calls grow only with the textures held.
 */
export class Model {
  readonly group = new Group();
  readonly blockSets: BlockSets;
  private readonly flatPasses: Pass[];
  private readonly skins = new Map<number, Skin>();
  private readonly usersOf = new Map<number, Set<SceneObject>>();
  private readonly texturesOf = new Map<SceneObject, Set<number>>();
  /** Objects that have gained or lost a skin since the flat passes last took them. */
  private readonly reskinned = new Set<SceneObject>();

  /** @param onDecoded Told when a texture is ready to be drawn. */
  constructor(
    private readonly holdings: Holdings,
    private readonly surfaces: Surfaces,
    private readonly onDecoded: () => void,
  ) {
    this.flatPasses = [false, true].map((transparent) => {
      const colorOf = (material: number, mesh: Mesh) => this.flatColor(material, mesh, transparent);
      return new Pass(surfaces.flat(transparent), { colorOf }, SMALLEST_BATCH_VERTICES);
    });
    this.blockSets = new BlockSets(surfaces, (material) => this.colorOf(material));
    this.group.add(this.blockSets.group, ...this.flatPasses.map((pass) => pass.group));
  }

  add(object: SceneObject, mesh: Mesh): void {
    for (const pass of this.flatPasses) pass.add(object, mesh);
    if (!mesh.uvs) return;
    const textures = new Set(
      mesh.materials.flatMap((material) => this.holdings.texturings.get(material)?.texture ?? []),
    );
    this.texturesOf.set(object, textures);
    for (const texture of textures) {
      this.usersOf.set(texture, (this.usersOf.get(texture) ?? new Set()).add(object));
      this.skins.get(texture)?.add(object, mesh);
    }
  }

  drop(objects: readonly SceneObject[]): void {
    this.blockSets.drop(objects);
    for (const pass of this.flatPasses) pass.drop(objects);
    for (const object of objects) {
      for (const texture of this.texturesOf.get(object) ?? []) {
        const users = this.usersOf.get(texture);
        if (users?.delete(object) && users.size === 0) this.usersOf.delete(texture);
        for (const pass of this.skins.get(texture)?.passes ?? []) pass.drop([object]);
      }
      this.texturesOf.delete(object);
      this.reskinned.delete(object);
    }
  }

  /** The browser decodes it on another thread. If it cannot, the flat colours stay. */
  addTexture(texture: Texture): void {
    createImageBitmap(texture.file, AS_STORED).then(
      (bitmap) => this.addSkin(texture, bitmap),
      (error: unknown) => console.warn(`cannot decode texture ${texture.id}:`, error),
    );
  }

  dropTexture({ id }: Texture): void {
    this.skins.get(id)?.dispose();
    this.skins.delete(id);
    for (const object of this.usersOf.get(id) ?? []) this.reskinned.add(object);
  }

  /** Makes every batch again, for a graphics card that has lost them. */
  rebuild(): void {
    const skinPasses = [...this.skins.values()].flatMap((skin) => skin.passes);
    for (const pass of [...this.flatPasses, ...skinPasses]) pass.rebuild(() => true);
  }

  /** Readies the next frame to draw the objects in `selection`, or all. Says if it will differ. */
  select(selection: IdSet | undefined): boolean {
    let changed = this.reskinned.size > 0;
    if (changed) this.renewFlatPieces();
    for (const part of [this.blockSets, ...this.flatPasses, ...this.skins.values()]) {
      changed = part.select(selection) || changed;
    }
    return changed;
  }

  private colorOf(material: number): number {
    return this.holdings.colors.get(material) ?? PLAIN_COLOR;
  }

  private flatColor(material: number, mesh: Mesh, transparent: boolean): number | undefined {
    const texturing = mesh.uvs && this.holdings.texturings.get(material);
    if (texturing && this.skins.has(texturing.texture)) return undefined;
    const color = this.colorOf(material);
    const isSolid = (color & 0xff) >= SOLID_ALPHA;
    return isSolid === transparent ? undefined : color;
  }

  private addSkin(texture: Texture, bitmap: ImageBitmap): void {
    if (this.holdings.textures.get(texture.id) !== texture) return bitmap.close();
    const skin = new Skin(texture.id, bitmap, this.holdings, this.surfaces);
    this.skins.set(texture.id, skin);
    this.group.add(skin.group);
    for (const object of this.usersOf.get(texture.id) ?? []) {
      skin.add(object, decodeMesh(object.geometry));
      this.reskinned.add(object);
    }
    this.onDecoded();
  }

  private renewFlatPieces(): void {
    const objects = [...this.reskinned];
    this.reskinned.clear();
    for (const pass of this.flatPasses) pass.drop(objects);
    for (const object of objects) {
      const mesh = decodeMesh(object.geometry);
      for (const pass of this.flatPasses) pass.add(object, mesh);
    }
  }
}
