// What the server has said of others, and where that puts them at any moment.
import { BinaryReader } from "@bufbuild/protobuf/wire";
import type * as wire from "sightline-proto";

import type { Vec3 } from "./types";

const STEPS_PER_M = 128;
const HEADINGS = 256;
const MOST_PLACES = 2 ** 16;
const TURN_RAD = 2 * Math.PI;

/** Another's entity: an upright cylinder. It is the same object for as long as the peer stays. */
export interface Peer {
  readonly id: number;
  /** From another user. Show it as text, never as markup. */
  readonly name: string;
  readonly state: Uint8Array;
  readonly radiusM: number;
  readonly heightM: number;
  readonly eyeHeightM: number;
  /** Its eye. */
  readonly position: Vec3;
  /** From +X towards +Y. */
  readonly headingRad: number;
  /** Over the map. */
  readonly speedMPerS: number;
  readonly travelledM: number;
}

function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

/** It glides from where it was drawn to where it was last said to be, and never runs ahead. */
class GlidingPeer implements Peer {
  id = 0;
  name = "";
  state: Uint8Array = new Uint8Array();
  radiusM = 0;
  heightM = 0;
  eyeHeightM = 0;
  position: Vec3 = { x: 0, y: 0, z: 0 };
  headingRad = 0;
  speedMPerS = 0;
  travelledM = 0;
  /** As last said. The array wraps at 32 bits, as the protocol's sums do. */
  readonly steps = new Int32Array(3);
  heading = 0;
  private from = { position: this.position, headingRad: 0, ms: 0 };
  private untilMs = 0;
  private hasLanded = false;

  /** With no time to take, it jumps. */
  setOff(nowMs: number, durationMs: number): void {
    this.from = { position: this.position, headingRad: this.headingRad, ms: nowMs };
    this.untilMs = nowMs + durationMs;
    this.hasLanded = false;
    if (durationMs === 0) this.advance(nowMs);
  }

  /** Returns whether it was on its way. */
  advance(nowMs: number): boolean {
    if (this.hasLanded) return false;
    const { from, position: last } = this;
    const [x, y, z] = Array.from(this.steps, (steps) => steps / STEPS_PER_M);
    const durationMs = this.untilMs - from.ms;
    this.hasLanded = nowMs >= this.untilMs;
    const share = this.hasLanded ? 1 : (nowMs - from.ms) / durationMs;
    this.position = {
      x: mix(from.position.x, x, share),
      y: mix(from.position.y, y, share),
      z: mix(from.position.z, z, share),
    };
    const turns = this.heading / HEADINGS - from.headingRad / TURN_RAD;
    this.headingRad = from.headingRad + (turns - Math.round(turns)) * TURN_RAD * share;
    const glideM = Math.hypot(x - from.position.x, y - from.position.y);
    this.speedMPerS = this.hasLanded ? 0 : (1000 * glideM) / durationMs;
    this.travelledM += Math.hypot(this.position.x - last.x, this.position.y - last.y);
    return true;
  }
}

/** @internal */
export class PeerTable {
  private readonly places = new Map<number, GlidingPeer>();
  private hasChanged = false;

  get peers(): Peer[] {
    return [...this.places.values()];
  }

  get count(): number {
    return this.places.size;
  }

  clear(): void {
    this.hasChanged ||= this.places.size > 0;
    this.places.clear();
  }

  /** Returns whether any peer has come, gone, changed or moved since the last call. */
  advance(nowMs: number): boolean {
    let changed = this.hasChanged;
    this.hasChanged = false;
    for (const peer of this.places.values()) changed = peer.advance(nowMs) || changed;
    return changed;
  }

  /** Throws on a message that does not fit what came before. */
  take({ left, entered, moves }: wire.Peers, nowMs: number, tickMs: number): void {
    this.hasChanged ||= left.length + entered.length > 0;
    for (const place of left) {
      if (!this.places.delete(place)) throw new Error(`a peer left place ${place}, which is empty`);
    }
    for (const peer of entered) this.enter(peer, nowMs, tickMs);
    const reader = new BinaryReader(moves);
    for (let place = 0; reader.pos < reader.len; place++) {
      const head = reader.uint32();
      place += head >>> 4;
      const peer = this.places.get(place);
      if (!peer) throw new Error(`a move is of place ${place}, which is empty`);
      peer.advance(nowMs);
      for (let axis = 0; axis < 2 + (head & 1); axis++) peer.steps[axis] += reader.sint32();
      if (head & 2) {
        if (reader.pos >= reader.len) throw new Error("a move is cut short");
        peer.heading = moves[reader.pos++];
      }
      // A tick longer than the wait for its next move, so that jitter does not stop it.
      peer.setOff(nowMs, (2 ** ((head >> 2) & 3) + 1) * tickMs);
    }
  }

  private enter(said: wire.Peer, nowMs: number, tickMs: number): void {
    const { place, id, name, state } = said;
    const { radius: radiusM, height: heightM, eyeHeight: eyeHeightM } = said;
    const known = this.places.get(place);
    if (place >= MOST_PLACES || (known && known.id !== id)) {
      throw new Error(`peer ${id} has a bad place`);
    }
    const peer = known ?? new GlidingPeer();
    known?.advance(nowMs);
    Object.assign(peer, { id, name, state, radiusM, heightM, eyeHeightM });
    peer.steps.set([said.x, said.y, said.z]);
    peer.heading = said.heading;
    peer.setOff(nowMs, known ? 2 * tickMs : 0);
    this.places.set(place, peer);
  }
}
