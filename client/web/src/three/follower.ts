import type { Eye } from "sightline";
import { Vector3 } from "three";

/** A camera that has not been heard of for this long is at rest. */
const LONGEST_FRAME_MS = 250;
/** Clocks in browsers are about this coarse. */
const SHORTEST_FRAME_MS = 1;

/** Turns where a camera is in each frame into eyes, with the velocity that sizes the prefetch. */
export class Follower {
  private last: { position: Vector3; look: Vector3; ms: number; speed: number } | undefined;
  private restTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly report: (eye: Eye) => void) {}

  /** It keeps both vectors. */
  follow(position: Vector3, look: Vector3, ms: number): void {
    const last = this.last;
    const velocity = new Vector3();
    if (last && ms - last.ms < LONGEST_FRAME_MS) {
      const seconds = Math.max(ms - last.ms, SHORTEST_FRAME_MS) / 1000;
      velocity.subVectors(position, last.position).divideScalar(seconds);
    }
    this.last = { position, look, ms, speed: velocity.length() };
    if (last?.speed === 0 && last.position.equals(position) && last.look.equals(look)) return;
    // A jump lasts one frame, and is no velocity.
    this.report({ position, look, velocity: velocity.clampLength(0, last?.speed ?? 0) });
    clearTimeout(this.restTimer);
    // A page that draws only on demand has no frame in which to be seen to stop.
    if (velocity.lengthSq() === 0) return;
    this.restTimer = setTimeout(() => this.report({ position, look }), LONGEST_FRAME_MS);
  }

  /** The next frame is reported whatever it is. */
  reset(): void {
    clearTimeout(this.restTimer);
    this.last = undefined;
  }
}
