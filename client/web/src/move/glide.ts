import { MathUtils } from "three";

import { allowedShare, blend, type Limits, vector, type Viewpoint } from "./viewpoint";

/** A longer way takes a little longer: this much for each tenfold. */
const DURATION = { leastS: 0.35, tenfoldS: 0.25 };
/** Keeps the last metres of a descent from taking as long as the first kilometres. */
const LEAST_HEIGHT_M = 20;
/** On an arc, the way over the map is this power ahead of a descent, or behind a climb. */
const ARC_POWER = 3;
/** An eased path is not linear in time, so a frame is cut down to the rules more than once. */
const MOST_CUTS = 8;

/** An arc keeps to the higher of its two ends for as long as it can, to clear the roofs. */
export type Path = "straight" | "arc";

/** An eased move. Heights change by ratio, so that the ground seems to near at an even pace. */
export class Glide {
  private readonly durationS: number;
  private readonly heightRatio: number;
  private elapsedS = 0;

  constructor(
    private readonly from: Viewpoint,
    private readonly to: Viewpoint,
    private readonly path: Path,
    groundM: number,
  ) {
    const distanceM = vector(from.position).distanceTo(to.position);
    this.durationS = DURATION.leastS + DURATION.tenfoldS * Math.log10(1 + distanceM);
    const heightOf = ({ position }: Viewpoint) => Math.max(position.z - groundM, LEAST_HEIGHT_M);
    this.heightRatio = heightOf(to) / heightOf(from);
  }

  get isDone(): boolean {
    return this.elapsedS >= this.durationS;
  }

  /** Where the rules do not allow its pace, it takes longer. */
  advance(seconds: number, limits: Limits): Viewpoint {
    const { position } = this.at(this.elapsedS);
    let stepS = Math.min(seconds, this.durationS);
    for (let cuts = 0; cuts < MOST_CUTS; cuts++) {
      stepS *= allowedShare(position, this.at(this.elapsedS + stepS).position, limits, seconds);
    }
    this.elapsedS += stepS;
    return this.at(this.elapsedS);
  }

  private at(elapsedS: number): Viewpoint {
    const { from, to, heightRatio: ratio } = this;
    if (elapsedS >= this.durationS) return to;
    const eased = MathUtils.smoothstep(elapsedS, 0, this.durationS);
    const share = Math.abs(ratio - 1) < 0.01 ? eased : (ratio ** eased - 1) / (ratio - 1);
    const isClimb = to.position.z > from.position.z;
    const arcShare = isClimb ? share ** ARC_POWER : 1 - (1 - share) ** ARC_POWER;
    const position = vector(from.position)
      .lerp(to.position, this.path === "arc" ? arcShare : share)
      .setZ(MathUtils.lerp(from.position.z, to.position.z, share));
    return { ...blend(from, to, eased), position };
  }
}
