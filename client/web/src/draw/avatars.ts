import {
  type BufferGeometry,
  DynamicDrawUsage,
  GLSL3,
  Group,
  InstancedBufferGeometry,
  InstancedInterleavedBuffer,
  InterleavedBufferAttribute,
  type IUniform,
  Mesh,
  RawShaderMaterial,
} from "three";

import type { Peer, Vec3 } from "../stream";
import { createPerson, createShade, createVehicle } from "./figures";
import air from "./shaders/air.glsl";
import fragment from "./shaders/avatar.frag.glsl";
import vertex from "./shaders/avatar.vert.glsl";
import light from "./shaders/light.glsl";

const FLOATS_EACH = 8;
/** A peer whose radius is more than this share of its height is drawn as a vehicle. */
const WIDEST_PERSON = 0.4;
/** Two steps, as a share of a person's height. */
const STRIDE = 0.85;
const FULL_SWING_RAD = 0.45;
const FULL_SWING_M_PER_S = 1.4;
/** A float holds this many of an id's bits exactly. They choose its colours. */
const LOOK_BITS = 0xffffff;

/** All peers of one shape, in one draw call. */
class Herd {
  readonly mesh: Mesh;
  private readonly geometry = new InstancedBufferGeometry();
  private instances = new InstancedInterleavedBuffer(new Float32Array(), FLOATS_EACH);

  constructor(figure: BufferGeometry, material: RawShaderMaterial) {
    Object.assign(this.geometry.attributes, figure.attributes);
    this.mesh = new Mesh(this.geometry, material);
    this.mesh.frustumCulled = false;
  }

  place(peers: readonly Peer[], eye: Vec3): void {
    this.mesh.visible = peers.length > 0;
    if (peers.length > this.instances.count) this.grow(2 * peers.length);
    peers.forEach((peer, index) => {
      const { position, heightM } = peer;
      const foot = [position.x - eye.x, position.y - eye.y, position.z - peer.eyeHeightM - eye.z];
      const reachRad = FULL_SWING_RAD * Math.min(peer.speedMPerS / FULL_SWING_M_PER_S, 1);
      const strides = heightM > 0 ? peer.travelledM / (STRIDE * heightM) : 0;
      const swingRad = reachRad * Math.sin(2 * Math.PI * strides);
      const build = [peer.radiusM, heightM, peer.headingRad, swingRad, peer.id & LOOK_BITS];
      this.instances.set([...foot, ...build], FLOATS_EACH * index);
    });
    this.instances.needsUpdate = true;
    this.geometry.instanceCount = peers.length;
  }

  private grow(capacity: number): void {
    this.geometry.dispose(); // Frees the old buffer, and has three.js count the instances afresh.
    const floats = new Float32Array(FLOATS_EACH * capacity);
    this.instances = new InstancedInterleavedBuffer(floats, FLOATS_EACH).setUsage(DynamicDrawUsage);
    this.geometry.setAttribute("foot", new InterleavedBufferAttribute(this.instances, 3, 0));
    this.geometry.setAttribute("build", new InterleavedBufferAttribute(this.instances, 4, 3));
    this.geometry.setAttribute("look", new InterleavedBufferAttribute(this.instances, 1, 7));
  }
}

function createMaterial(uniforms: Record<string, IUniform>, isShade: boolean): RawShaderMaterial {
  return new RawShaderMaterial({
    glslVersion: GLSL3,
    vertexShader: vertex,
    fragmentShader: air + light + fragment,
    uniforms,
    defines: { SHADE: isShade },
    transparent: isShade,
    depthWrite: !isShade,
  });
}

/** Draws peers as people who swing their limbs, or as vehicles, coloured by their ids. */
export class Avatars {
  readonly group = new Group();
  private readonly people: Herd;
  private readonly vehicles: Herd;
  private readonly shades: Herd;

  /** @param uniforms Those of the surfaces. */
  constructor(uniforms: Record<string, IUniform>) {
    const solid = createMaterial(uniforms, false);
    this.people = new Herd(createPerson(), solid);
    this.vehicles = new Herd(createVehicle(), solid);
    this.shades = new Herd(createShade(), createMaterial(uniforms, true));
    this.group.add(this.people.mesh, this.vehicles.mesh, this.shades.mesh);
  }

  place(peers: readonly Peer[], eye: Vec3): void {
    const isWide = ({ radiusM, heightM }: Peer) => radiusM > WIDEST_PERSON * heightM;
    const people = peers.filter((peer) => !isWide(peer));
    this.people.place(people, eye);
    this.vehicles.place(peers.filter(isWide), eye);
    this.shades.place(people, eye);
  }
}
