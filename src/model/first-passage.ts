// LRU where updates remove copies.
//
// A copy is evicted the first time that the keys requested after it, less those removed since, fill the cache. That
// total is a sum of independent keys, so it is nearly normal, and Zheng et al. take the time at which its mean reaches
// the capacity. Near saturation the mean levels off and chance decides, so we find the distribution of that time.
import { normalTail } from '../base/normal.ts';
import type { CachedKeys } from './cache-case.ts';
import { NEVER_FULL } from './holes.ts';
import { LRU } from './lru.ts';
import { inverseMillsRatio, solveRising } from './numeric.ts';
import { type Occupancy, occupancyAt, presence, shortestFill } from './occupancy.ts';
import type { Removal } from './residency.ts';

/** The steps in time aim to lower the chance of survival by about this much, and the headroom by this many deviations. */
const SURVIVAL_STEP = 0.1;
const HEADROOM_STEP = 0.8;
const LEAST_SURVIVAL = 1e-4;
const MOST_STEPS = 200;
const LONGEST_STRIDE = 0.7;
/** Gauss-Hermite points for a standard normal variable, each with its weight. */
const HERMITE_POINTS = [
  [-2.85697, 0.011257],
  [-1.355626, 0.222076],
  [0, 0.533334],
  [1.355626, 0.222076],
  [2.85697, 0.011257],
];

/** The chance that a copy outlasts this idle time, for a key that is never part of the total and one that always is. */
export interface Outlasting {
  readonly time: number;
  readonly chances: readonly [rare: number, frequent: number];
}

/** The deviations from the mean up to a level, on the scale that makes a skewed sum normal (Wilson and Hilferty). */
function headroom({ mean, variance, skew }: Occupancy, level: number): number {
  const deviation = Math.sqrt(variance);
  const plain = Math.max(-40, Math.min(40, (level - mean) / deviation || 0));
  const bend = Math.max(-1, Math.min(1, skew / (variance * deviation) || 0)) / 2;
  return Math.abs(bend) < 1e-6 ? plain : (3 * (Math.cbrt(1 + bend * plain) - 1)) / bend + bend / 3;
}

/**
 * How often, for each correlation time, a total that has stayed below a level touches it and falls back. The rate for
 * a total that sweeps through the level is exact. That for one which lingers is the least eigenvalue of an absorbed
 * Ornstein-Uhlenbeck process, by Rayleigh's quotient with the trial function 1 - e^(-steepness × distance).
 */
function touchRate(deviations: number, sweep: number): number {
  if (deviations > NEVER_FULL + 1) return 0;
  const ratio = inverseMillsRatio(deviations);
  const steepness = Math.max(deviations, 0.1);
  const once = ratio / inverseMillsRatio(deviations - steepness);
  const twice = ratio / inverseMillsRatio(deviations - 2 * steepness);
  const lingering = (steepness * steepness * twice) / (1 - 2 * once + twice);
  const sweeping = ratio * (deviations + ratio);
  return sweeping + (lingering - sweeping) / (1 + sweep);
}

/** Follows the chance that the total has never reached a level. */
class Barrier {
  survival = 1;
  private readonly capacity: number;
  private readonly side: number;
  private last: Occupancy;
  /** Keys that are never removed only add up, so each point stands for a run that has more or fewer of them. */
  private readonly touches = HERMITE_POINTS.map(() => 0);

  constructor(capacity: number, side: number, first: Occupancy) {
    this.capacity = capacity;
    this.side = side;
    this.last = first;
  }

  advance(next: Occupancy, seconds: number): void {
    const { last, touches } = this;
    const [from, to] = [last, next].map((at) => headroom(at, this.capacity + this.side * at.step));
    const correlationTimes = (seconds * (last.fallings + next.fallings)) / (last.churn + next.churn) || 0;
    let below = 0;
    let untouched = 0;
    for (const [index, [offset, weight]] of HERMITE_POINTS.entries()) {
      const [start, end] = [churnHeadroom(last, from, offset), churnHeadroom(next, to, offset)];
      const middle = Math.max(-NEVER_FULL, (start + end) / 2);
      if (correlationTimes > 0)
        touches[index] += correlationTimes * touchRate(middle, Math.abs(start - end) / correlationTimes);
      const share = weight * normalTail(-end);
      below += share;
      untouched += share * Math.exp(-touches[index]);
    }
    this.survival = Math.min(this.survival, normalTail(-to) * (untouched / below || 0));
    this.last = next;
  }
}

/** The headroom in deviations of the churn alone, when the other keys are this many of their own above their mean. */
function churnHeadroom({ variance, churn }: Occupancy, deviations: number, offset: number): number {
  const share = Math.max(churn / variance || 0, 1e-9);
  return Math.max(-40, Math.min(40, (deviations - offset * Math.sqrt(Math.max(0, 1 - share))) / Math.sqrt(share)));
}

/** Ascending times. The first has chances of 1, and the last one's hold for ever. Empty where nothing is evicted. */
export function evictionTimes(groups: readonly CachedKeys[], capacity: number): Outlasting[] {
  const headroomOf = (occupancy: Occupancy): number => headroom(occupancy, capacity - occupancy.step / 2);
  const least = headroomOf(occupancyAt(LRU, groups, Number.POSITIVE_INFINITY));
  if (least >= NEVER_FULL) return [];
  const start = Math.max(4, (least + NEVER_FULL) / 2);
  const shortest = shortestFill(groups, capacity);
  const early = (time: number): number => start - headroomOf(occupancyAt(LRU, groups, time));
  let time = Math.max(solveRising(early, shortest, 1e-2 / Math.sqrt(capacity)), shortest / 100);
  if (time === Number.POSITIVE_INFINITY) return [];

  let last = occupancyAt(LRU, groups, time);
  let stride = Math.min(LONGEST_STRIDE, (HEADROOM_STEP * Math.sqrt(last.variance)) / last.mean);
  const [rare, frequent] = [-0.5, 0.5].map((side) => new Barrier(capacity, side, last));
  const curve: Outlasting[] = [{ time, chances: [1, 1] }];
  while (curve.length < MOST_STEPS && frequent.survival > LEAST_SURVIVAL) {
    const seconds = time * Math.expm1(stride);
    time += seconds;
    const next = occupancyAt(LRU, groups, time);
    const before = rare.survival;
    rare.advance(next, seconds);
    frequent.advance(next, seconds);
    curve.push({ time, chances: frequent.survival > LEAST_SURVIVAL ? [rare.survival, frequent.survival] : [0, 0] });
    const approach = Math.abs(headroomOf(last) - headroomOf(next));
    const haste = Math.max((before - rare.survival) / SURVIVAL_STEP, approach / HEADROOM_STEP, 0.5);
    stride = Math.min(LONGEST_STRIDE, stride / haste);
    last = next;
  }
  return curve;
}

/** A key's figures, averaged over the time of eviction. `counted` is the share of its presence that counts at each. */
export function presenceOver(
  curve: readonly Outlasting[],
  keys: CachedKeys,
  counted: (time: number) => number = () => 1,
): Removal {
  let held = 0;
  let removals = 0;
  let surviving = 1;
  for (let index = 1; index <= curve.length && surviving > 0; index++) {
    const next = curve[index];
    const time = next ? Math.sqrt(curve[index - 1].time * next.time) : Number.POSITIVE_INFINITY;
    const at = presence(LRU, keys, time);
    // The total includes this key, which cannot evict itself.
    const left = next ? Math.min(surviving, next.chances[0] + at.held * (next.chances[1] - next.chances[0])) : 0;
    held += (surviving - left) * at.held * counted(time);
    removals += (surviving - left) * at.removals;
    surviving = left;
  }
  return { held, removals };
}
