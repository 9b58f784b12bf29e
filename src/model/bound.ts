// Hasslinger et al., Section 5.4: no cache of M entries beats one that always holds the M most popular valid keys.
import { normalDensity, normalTail } from '../base/normal.ts';
import type { CacheCase, CachedKeys, Solution } from './cache-case.ts';
import { LRU } from './lru.ts';
import { clampShare } from './numeric.ts';
import { groupOf } from './population.ts';
import { solveAt } from './refined.ts';

/** Up to this capacity the number of valid keys is followed exactly. Beyond, it is as good as normal. */
const MOST_EXACT = 64;

/** Takes in keys that are each valid with some chance, and returns the mean number of entries filled so far. */
type Filling = (keys: number, valid: number) => number;

/** The paper's recurrence, a binomial at a time. */
function exactFilling(capacity: number): Filling {
  let chances: number[] = Array.from({ length: capacity }, (_, count) => Number(count === 0));
  return (keys, valid) => {
    const trials = Math.ceil(keys - 1e-9);
    const chance = Math.min((valid * keys) / trials, 1 - 1e-12);
    const next = chances.map(() => 0);
    let logChance = trials * Math.log1p(-chance);
    for (let added = 0; added < capacity && added <= trials; added++) {
      const weight = Math.exp(logChance);
      for (let count = added; count < capacity; count++) next[count] += weight * chances[count - added];
      logChance += Math.log(((trials - added) / (added + 1)) * (chance / (1 - chance)));
    }
    chances = next;
    return chances.reduce((filled, share, count) => filled - share * (capacity - count), capacity);
  };
}

function normalFilling(capacity: number): Filling {
  let mean = 0;
  let variance = 0;
  return (keys, valid) => {
    mean += keys * valid;
    variance += keys * valid * (1 - valid);
    if (variance <= 0) return Math.min(mean, capacity);
    const deviation = Math.sqrt(variance);
    const distance = Math.abs(capacity - mean) / deviation;
    return Math.min(mean, capacity) - deviation * (normalDensity(distance) - distance * normalTail(distance));
  };
}

/** The groups must be narrow in rank, since the keys within one are not ordered. */
export function solveBound(cache: CacheCase): Solution {
  const { groups, capacity } = cache;
  const unbounded = solveAt(LRU, cache, Number.POSITIVE_INFINITY);
  const fill = capacity <= MOST_EXACT ? exactFilling(capacity) : normalFilling(capacity);
  const heldShares = new Map<CachedKeys, number>();
  let filled = 0;
  for (const group of groups) {
    const valid = unbounded.figuresOf(group).hit;
    const now = valid > 0 && filled < capacity ? fill(group.keys, valid) : filled;
    heldShares.set(group, clampShare((now - filled) / (group.keys * valid) || 0));
    filled = now;
  }
  return {
    figuresOf(keys) {
      const share = heldShares.get(heldShares.has(keys) ? keys : groupOf(groups, keys)) ?? 0;
      const { hit, stale } = unbounded.figuresOf(keys);
      return { hit: hit * share, stale: stale * share, notices: 0 };
    },
  };
}
