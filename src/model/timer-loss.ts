// A timer beside an invalidation scheme. An expired entry stays until it is fetched again, so the timer changes neither
// what the cache holds nor the notices that it gets. It only turns some hits into misses.
import type { Reset } from '../freshness/spec.ts';
import { FIFO } from './fifo.ts';
import { staleShare, TAIL_LENGTHS } from './hit-ages.ts';
import { LRU } from './lru.ts';
import { clampShare, GAUSS_POINTS, oddsToShare } from './numeric.ts';
import type { Residency } from './residency.ts';
import { ExponentialLaw, type UpdateLaw, validity } from './update-law.ts';

const GAP_MARKS = [1 / 16, 1 / 4, 1 / 2, 1, 2, 4, 8];
/** A loss below this share of the hits is mostly rounding error. */
const NEGLIGIBLE = 1e-6;

/** One key in one cache, whose characteristic time is `time`. */
export interface TimedKey {
  readonly policy: Residency;
  readonly rate: number;
  readonly time: number;
  readonly ttl: number;
}

/** Under these resets, whether a copy has expired depends only on the gap since the request before. */
function byGap({ policy, rate, time, ttl }: TimedKey, reset: Reset, updates: UpdateLaw): number {
  const scale = Math.min(1 / rate, time, updates.mean);
  const last = Math.min(TAIL_LENGTHS * Math.min(1 / rate, time), updates.horizon);
  const edges = [...GAP_MARKS.map((mark) => mark * scale), 4 / rate, time, ttl].filter((gap) => gap < last);
  let all = 0;
  let unexpired = 0;
  let from = 0;
  for (const to of [...edges.sort((a, b) => a - b), last]) {
    for (const [position, weight] of GAUSS_POINTS) {
      const gap = from + (to - from) * position;
      const found = Math.exp(-rate * gap) * policy.outlasts(rate, time, gap) * (1 - updates.changed(gap));
      all += (to - from) * weight * found;
      if (gap < ttl) unexpired += (to - from) * weight * found * (reset === 'ttl-periodic' ? 1 - gap / ttl : 1);
    }
    from = to;
  }
  return all > 0 ? unexpired / all : 1;
}

/** With exponential updates, each miss begins a life whose hits are the fresh ones that the timer alone would get. */
function byLife({ policy, rate, time, ttl }: TimedKey, updates: UpdateLaw): number {
  const hitWithin = (life: number): number => {
    const ages = policy.ages['ttl-miss'](rate, time, life);
    return oddsToShare((ages.hit - staleShare(ages, updates)) / (1 - ages.hit));
  };
  // A hot key's copy can last so long without updates that it never misses, to a double's precision.
  const share = hitWithin(ttl) / hitWithin(Math.max(ttl, updates.horizon));
  return Number.isNaN(share) ? 1 : share;
}

/** Where nothing is evicted, each interval between updates holds a run of lives, as it holds FIFO's stays. */
function lossWithoutEviction({ rate, ttl }: TimedKey, updates: UpdateLaw): number {
  return clampShare(1 - FIFO.removed(rate, ttl, updates).held / validity(rate, updates) || 0);
}

/** Of the hits that the invalidation scheme alone would get, the share that the timer leaves. `updates` are those that end a copy. */
export function unexpiredShare(key: TimedKey, reset: Reset, updates: UpdateLaw | undefined): number {
  const { policy, rate, time, ttl } = key;
  if (ttl === 0) return 0;
  if (ttl === Number.POSITIVE_INFINITY) return 1;
  if (!updates) return clampShare(policy.ages[reset](rate, time, ttl).hit / policy.held(rate, time) || 0);
  if (reset !== 'ttl-miss') return byGap(key, reset, updates);
  if (!updates.shape) return clampShare(byLife(key, updates));
  // Under LRU, a copy that has not yet expired cannot have been idle for longer than its TTL.
  if (policy === LRU && ttl <= time) {
    return clampShare(FIFO.removed(rate, ttl, updates).held / LRU.revalidated(rate, time, updates) || 0);
  }
  // Otherwise, eviction is taken to spare the same part of the timer's loss as it does with exponential updates.
  const memoryless = new ExponentialLaw(updates.mean);
  const whole = lossWithoutEviction(key, memoryless);
  const left = whole > NEGLIGIBLE ? clampShare((1 - byLife(key, memoryless)) / whole) : 1;
  return 1 - left * lossWithoutEviction(key, updates);
}
