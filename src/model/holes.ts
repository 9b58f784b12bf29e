// FIFO and Random where updates remove copies, which leaves holes that keep mean occupancy below the capacity.
import type { CachedKeys } from './cache-case.ts';
import { inverseMillsRatio, solveRising } from './numeric.ts';
import { type Occupancy, occupancyAt, shortestFill } from './occupancy.ts';
import type { Residency } from './residency.ts';

/** A cache this many deviations above its mean occupancy never fills. */
export const NEVER_FULL = 6;

/**
 * Occupancy wanders as a normal variable cut off at the capacity, and the overflow fixes its density there. The mean
 * distance from the cut follows. For equal sizes and exponential updates, this is the limit of Erlang's loss system.
 */
function meanHoles({ variance, overflow, risings, fallings, step }: Occupancy): number {
  if (variance === 0) return 0;
  const deviation = Math.sqrt(variance);
  const density = Math.max((2 * overflow * deviation) / (risings + fallings), 1e-12);
  let cut = density > 1 ? 1 / density - density : Math.sqrt(-2 * Math.log(density));
  for (let round = 0; round < 6 && density < 20; round++) {
    const ratio = inverseMillsRatio(cut);
    cut += Math.log(ratio / density) / (cut + ratio);
  }
  return Math.max(0, deviation * (cut + density) - step / 2);
}

export function timeWithHoles(policy: Residency, groups: readonly CachedKeys[], capacity: number): number {
  const unbounded = occupancyAt(policy, groups, Number.POSITIVE_INFINITY);
  if (capacity >= unbounded.mean + NEVER_FULL * Math.sqrt(unbounded.variance)) return Number.POSITIVE_INFINITY;
  const excess = (time: number): number => {
    const occupancy = occupancyAt(policy, groups, time);
    return Math.log((occupancy.mean + meanHoles(occupancy)) / capacity);
  };
  return solveRising(excess, shortestFill(groups, capacity), 1e-6);
}
