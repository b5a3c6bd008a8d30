import { Glide } from "./glide";
import type { Journey, Leg } from "./journeys";
import type { Limits, Viewpoint } from "./viewpoint";

export interface Conditions {
  readonly limits: Limits;
  /** Whether all that can be seen from the eye is held. */
  readonly isLoaded: boolean;
  readonly prefersJumps: boolean;
  readonly groundM: number;
}

export function hasRules({ topSpeed, climbSpeed }: Limits): boolean {
  return Math.min(topSpeed, climbSpeed) < Infinity;
}

/** A journey that is under way. */
export class Trip {
  isOver = false;
  private leg: Leg | undefined;
  private glide: Glide | undefined;

  constructor(private readonly journey: Journey) {}

  get isGliding(): boolean {
    return this.glide !== undefined;
  }

  /** Whether to stop here would leave a walker in the air, or anyone in an unknown place. */
  isCommitted({ mode }: Viewpoint): boolean {
    const path = this.leg?.path ?? "jump";
    return path === "jump" || (path === "arc" && mode === "walk");
  }

  /** Where the eye is next. With nothing, the trip is over or waits for the view to load. */
  advance(view: Viewpoint, seconds: number, conditions: Conditions): Viewpoint | undefined {
    const { limits, isLoaded, prefersJumps, groundM } = conditions;
    if (!this.glide) {
      if (this.leg && !isLoaded) return undefined;
      const next = this.journey.next();
      if (next.done) {
        this.isOver = true;
        return undefined;
      }
      this.leg = next.value;
      const { to, path } = this.leg;
      // A room with rules would refuse a jump.
      if ((path === "jump" || prefersJumps) && !hasRules(limits)) return to;
      this.glide = new Glide(view, to, path === "jump" ? "straight" : path, groundM);
    }
    const next = this.glide.advance(seconds, limits);
    if (this.glide.isDone) this.glide = undefined;
    return next;
  }
}
