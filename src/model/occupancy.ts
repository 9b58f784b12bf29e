// What a cache holds at a given characteristic time, and the time at which that fills it.
import { sumOf } from '../base/arrays.ts';
import type { CachedKeys } from './cache-case.ts';
import { LRU } from './lru.ts';
import { solveRising } from './numeric.ts';
import type { Removal, Residency } from './residency.ts';

/** Sums over all keys, in the capacity's unit. */
export interface Occupancy {
  readonly mean: number;
  readonly variance: number;
  /** The part of that from keys whose copies are removed. */
  readonly churn: number;
  /** The third central moment. */
  readonly skew: number;
  /** Weight that must be evicted a second: what misses bring, less what updates remove. */
  readonly overflow: number;
  /** Misses and removals a second, each counted by its weight squared. They set how fast the total wanders. */
  readonly risings: number;
  readonly fallings: number;
  /** The weight of a typical miss. */
  readonly step: number;
}

/** Groups' counts of keys are not whole, so their sum can be a rounding error off. */
const ROUNDING = 1 + 1e-12;

export function fitsWhole(groups: readonly CachedKeys[], capacity: number): boolean {
  return sumOf(groups, ({ keys, weight }) => keys * weight) <= capacity * ROUNDING;
}

export function removesCopies({ onUpdate, updates }: CachedKeys): boolean {
  return onUpdate === 'remove' && updates !== undefined;
}

export function presence(policy: Residency, { rate, updates, onUpdate }: CachedKeys, time: number): Removal {
  const residency = time === Number.POSITIVE_INFINITY ? LRU : policy;
  if (onUpdate === 'remove' && updates) return residency.removed(rate, time, updates);
  return { held: residency.held(rate, time), removals: 0 };
}

export function occupancyAt(policy: Residency, groups: readonly CachedKeys[], time: number): Occupancy {
  const sums = { mean: 0, variance: 0, churn: 0, skew: 0, overflow: 0, risings: 0, fallings: 0, step: 1 };
  let arriving = 0;
  for (const group of groups) {
    const { held, removals } = presence(policy, group, time);
    const { weight } = group;
    const total = group.keys * weight;
    const misses = group.rate * (1 - held);
    const variance = total * weight * held * (1 - held);
    sums.mean += total * held;
    sums.variance += variance;
    if (removesCopies(group)) sums.churn += variance;
    sums.skew += variance * weight * (1 - 2 * held);
    sums.overflow += total * (misses - removals);
    sums.risings += total * weight * misses;
    sums.fallings += total * weight * removals;
    arriving += total * misses;
  }
  if (arriving > 0) sums.step = sums.risings / arriving;
  return sums;
}

/** The time in which requests bring this much weight, which no characteristic time is below (Bilal and Kang, Eq. 30). */
export function shortestFill(groups: readonly CachedKeys[], capacity: number): number {
  return capacity / sumOf(groups, ({ keys, weight, rate }) => keys * weight * rate);
}

/** The time at which mean occupancy is the capacity (Che et al.; Zheng et al., Eqs. 3, 21 and 26), or Infinity. */
export function fillingTime(policy: Residency, groups: readonly CachedKeys[], capacity: number): number {
  const meanAt = (time: number): number =>
    sumOf(groups, (group) => group.keys * group.weight * presence(policy, group, time).held);
  if (meanAt(Number.POSITIVE_INFINITY) <= capacity * ROUNDING) return Number.POSITIVE_INFINITY;
  return solveRising((time) => Math.log(meanAt(time) / capacity), shortestFill(groups, capacity));
}
