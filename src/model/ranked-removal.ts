// Perfect LFU where updates remove copies, so that less popular keys fill the holes.
//
// A key is admitted unless the cache is full of more popular ones, and evicts only a less popular one. So the first k
// keys never notice the rest, and their copies are a loss system of their own: its occupancy is that of a cache with no
// limit, given that it fits. What each further key adds to that mean is the share of time that it is held.
import type { CacheCase, CachedKeys, Solution } from './cache-case.ts';
import { LRU } from './lru.ts';
import { clampShare, inverseMillsRatio } from './numeric.ts';
import { presence } from './occupancy.ts';
import { groupOf } from './population.ts';
import { solveAt } from './refined.ts';

/** The groups must be narrow in rank, since the keys within one are not ordered. */
export function solveRankedRemoval(cache: CacheCase): Solution {
  const { groups, capacity } = cache;
  const unbounded = solveAt(LRU, cache, Number.POSITIVE_INFINITY);
  const heldShares = new Map<CachedKeys, number>();
  let mean = 0;
  let variance = 0;
  let filled = 0;
  for (const group of groups) {
    const { held } = presence(LRU, group, Number.POSITIVE_INFINITY);
    const wanted = group.keys * group.weight * held;
    mean += wanted;
    variance += wanted * group.weight * (1 - held);
    const deviation = Math.sqrt(Math.max(0, variance));
    // Occupancy moves in whole entries, so the normal variable is cut off half an entry above the capacity.
    const lost = deviation > 1e-6 ? deviation * inverseMillsRatio((capacity + group.weight / 2 - mean) / deviation) : 0;
    const now = Math.max(filled, Math.min(capacity, mean - lost));
    heldShares.set(group, clampShare((now - filled) / wanted || 0));
    filled = now;
  }
  return {
    figuresOf(keys) {
      const share = heldShares.get(heldShares.has(keys) ? keys : groupOf(groups, keys)) ?? 0;
      const { hit, notices } = unbounded.figuresOf(keys);
      return { hit: hit * share, stale: 0, notices: notices * share };
    },
  };
}
