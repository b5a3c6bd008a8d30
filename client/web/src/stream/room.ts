import type { MessageInitShape } from "@bufbuild/protobuf";
import type * as wire from "sightline-proto";

import { type Peer, PeerTable } from "./peers";
import type { Vec3 } from "./types";

const MOST_NAME_BYTES = 64;
const FARTHEST_POSE_M = 1e7;
/** A tick of a server's usual length. */
const PUBLISH_INTERVAL_MS = 50;

/** @internal */
export type ClientBody = MessageInitShape<typeof wire.ClientMessageSchema>["body"];

/** What the client says that it is. Lengths are in metres, and speeds in metres a second. */
export interface Profile {
  readonly name: string;
  readonly radius: number;
  readonly height: number;
  readonly eyeHeight: number;
  /** The most that it may move at without notice, over the map and up or down. */
  readonly topSpeed: number;
  readonly climbSpeed: number;
}

/** Where the client is, for others to see. */
export interface Pose {
  /** Its eye. */
  readonly position: Vec3;
  readonly velocity: Vec3;
  /** From +X towards +Y. */
  readonly headingRad: number;
}

/** @internal */
export interface RoomListener {
  send(body: ClientBody): void;
  corrected(position: Vec3): void;
}

/** @internal Cuts a person's or a room's name down to what the protocol takes. */
export function fitName(text: string): string {
  const bytes = new Uint8Array(MOST_NAME_BYTES);
  const { written } = new TextEncoder().encodeInto(text.replace(/\p{Cc}/gu, " ").trim(), bytes);
  return new TextDecoder().decode(bytes.subarray(0, written));
}

/** The client's place among others. What is set here lasts through reconnects. */
export class Room {
  private readonly table = new PeerTable();
  private name: string | undefined;
  private profile: Profile | undefined;
  private pose: Pose | undefined;
  private isConnected = false;
  private joinNumber = 0;
  private answer: wire.Joined | undefined;
  private correction = 0;
  private peersTaken = 0;
  private unsent = { profile: false, pose: false, peersTaken: false };
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** @internal */
  constructor(private readonly listener: RoomListener) {}

  get joined(): boolean {
    return this.answer?.refusal === "";
  }

  /** Why the server will not have the client in the room, or "". */
  get refusal(): string {
    return this.answer?.refusal ?? "";
  }

  /** The room's rules, in metres a second. */
  get limits(): { topSpeed: number; climbSpeed: number } {
    const { topSpeed = 0, climbSpeed = 0 } = this.answer ?? {};
    return { topSpeed: topSpeed || Infinity, climbSpeed: climbSpeed || Infinity };
  }

  /** Where the last `advance` put them. */
  get peers(): Peer[] {
    return this.table.peers;
  }

  get peerCount(): number {
    return this.table.count;
  }

  /** Moves the peers to a time of `performance.now()`. Returns whether they look any different. */
  advance(nowMs: number): boolean {
    return this.table.advance(nowMs);
  }

  /** Enters a room, leaving any other. "" is the default room. */
  join(name: string): void {
    if (fitName(name) === this.name && !this.refusal) return;
    this.name = fitName(name);
    this.sendJoin();
  }

  /** The client is present once it has a profile and a pose. */
  setProfile(profile: Profile): void {
    const fitted = { ...profile, name: fitName(profile.name) };
    this.unsent.profile ||= JSON.stringify(fitted) !== JSON.stringify(this.profile);
    this.profile = fitted;
    this.publish();
  }

  /** Call this as often as the pose changes. One over 10,000 km away is not sent. */
  setPose(pose: Pose): void {
    const { x, y, z } = pose.position;
    if (![x, y, z].every((metres) => Math.abs(metres) <= FARTHEST_POSE_M)) return;
    this.pose = pose;
    this.unsent.pose = true;
    this.publish();
  }

  /** @internal This and the next three are for the `Client`. */
  connect(): void {
    this.isConnected = true;
    this.sendJoin();
  }

  /** @internal */
  disconnect(): void {
    this.isConnected = false;
    this.forget();
  }

  /** @internal */
  takeJoined(joined: wire.Joined): void {
    if (joined.number === this.joinNumber) this.answer = joined;
  }

  /** @internal */
  takePeers(peers: wire.Peers): void {
    if (!this.answer) return;
    this.table.take(peers, performance.now(), this.answer.tickMs);
    this.peersTaken = (this.peersTaken + 1) >>> 0;
    this.unsent.peersTaken = true;
    const { number = 0, position } = peers.correction ?? {};
    if (position) {
      this.correction = number;
      this.pose &&= { ...this.pose, position, velocity: { x: 0, y: 0, z: 0 } };
      this.unsent.pose = true;
      this.listener.corrected(position);
    }
    this.publish();
  }

  private forget(): void {
    clearTimeout(this.timer);
    this.timer = this.answer = undefined;
    this.correction = this.peersTaken = 0;
    this.table.clear();
  }

  private sendJoin(): void {
    if (!this.isConnected || this.name === undefined) return;
    this.forget();
    this.listener.send({ case: "join", value: { number: ++this.joinNumber, room: this.name } });
    this.unsent = { profile: true, pose: true, peersTaken: false };
    this.publish();
  }

  private publish(): void {
    const { profile, pose, unsent, peersTaken, correction } = this;
    if (!this.isConnected || this.name === undefined || !profile || !pose || this.timer) return;
    if (!unsent.profile && !unsent.pose && !unsent.peersTaken) return;
    const { x, y, z } = pose.position;
    const { x: velocityX, y: velocityY, z: velocityZ } = pose.velocity;
    const said = { x, y, z, velocityX, velocityY, velocityZ, heading: pose.headingRad, correction };
    const value = {
      profiles: unsent.profile ? [profile] : [],
      poses: unsent.pose ? [said] : [],
      peersTaken,
    };
    this.listener.send({ case: "publish", value });
    this.unsent = { profile: false, pose: false, peersTaken: false };
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.publish();
    }, PUBLISH_INTERVAL_MS);
  }
}
