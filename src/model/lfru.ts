// Bilal and Kang's hit rate for LFRU (Eqs. 22-33), with each key weighted by its requests.
import type { CacheCase, CachedKeys, Solution } from './cache-case.ts';
import { LRU } from './lru.ts';
import { fillingTime, fitsWhole } from './occupancy.ts';
import { groupOf } from './population.ts';
import { solveAt } from './refined.ts';

/** The paper's settings: the unprivileged share of the cache, and the error of the window's counts. */
const UNPRIVILEGED = 0.2;
const WINDOW_ERROR = 0.01;

/**
 * Each privileged sub-partition follows Che's approximation (Eqs. 27-28) over the keys that the others lack, which
 * makes them one LRU of their total size. The unprivileged partition has the most popular of the rest, except when the
 * window misjudges them (Eq. 24). The groups must be narrow in rank, since the keys within one are not ordered.
 */
export function solveLfru(cache: CacheCase): Solution {
  const { groups, capacity } = cache;
  if (fitsWhole(groups, capacity)) return solveAt(LRU, cache, Number.POSITIVE_INFINITY);
  const unprivileged = Math.max(1, Math.round(capacity * UNPRIVILEGED));
  const time = unprivileged < capacity ? fillingTime(LRU, groups, capacity - unprivileged) : 0;
  const wanted = groups.map(({ keys, weight, rate }) => keys * weight * Math.exp(-rate * time));
  const counted = new Map<CachedKeys, number>();
  let room = unprivileged;
  for (const [index, group] of groups.entries()) {
    const taken = Math.min(room, wanted[index]);
    counted.set(group, taken === wanted[index] ? 1 : taken / wanted[index]);
    room -= taken;
  }
  return {
    figuresOf(keys) {
      const recent = LRU.held(keys.rate, time);
      const share = counted.get(counted.has(keys) ? keys : groupOf(groups, keys)) ?? 0;
      const hit = recent + (1 - recent) * share * (1 - WINDOW_ERROR);
      const renews = keys.onUpdate === 'renew';
      // Under `none`, the paper has no figure for stale reads, and this is the most that there can be.
      const stale = keys.updates && !renews ? hit : 0;
      return { hit, stale, notices: keys.updates && renews ? hit / keys.updates.mean : 0 };
    },
  };
}
