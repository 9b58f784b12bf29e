// Hasslinger et al., Section 5.4: no cache of M entries beats one that always holds the M most popular valid keys.
// In bytes, none beats one that holds the valid keys with the most requests a byte, and may hold part of the last.
// For a bound on value, each request counts for its key's value.
import { firstIndex } from '../base/arrays.ts';
import { normalDensity, normalTail } from '../base/normal.ts';
import type { CacheCase, CachedKeys, Solution } from './cache-case.ts';
import { LRU } from './lru.ts';
import { clampShare } from './numeric.ts';
import { solveAt } from './refined.ts';

/** Up to this capacity the number of valid keys is followed exactly. Beyond, it is as good as normal. */
const MOST_EXACT = 64;

/** Takes in keys that are each valid with some chance, and returns the mean weight held so far. */
type Filling = (keys: number, valid: number, weight: number) => number;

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
  return (keys, valid, weight) => {
    mean += keys * weight * valid;
    variance += keys * weight * weight * valid * (1 - valid);
    if (variance <= 0) return Math.min(mean, capacity);
    const deviation = Math.sqrt(variance);
    const distance = Math.abs(capacity - mean) / deviation;
    return Math.min(mean, capacity) - deviation * (normalDensity(distance) - distance * normalTail(distance));
  };
}

/** The groups must be narrow in rank, since the keys within one are not ordered. */
export function solveBound(cache: CacheCase): Solution {
  const { capacity, byValue } = cache;
  const density = ({ rate, weight, value = 1 }: CachedKeys): number => (byValue ? rate * value : rate) / weight;
  const inBytes = cache.groups.some(({ weight }) => weight > 1);
  const groups = inBytes || byValue ? [...cache.groups].sort((a, b) => density(b) - density(a)) : cache.groups;
  const nearest = (keys: CachedKeys): CachedKeys =>
    groups[firstIndex(groups.length - 1, (index) => density(groups[index]) <= density(keys))];
  const unbounded = solveAt(LRU, cache, Number.POSITIVE_INFINITY);
  const fill = capacity <= MOST_EXACT && !inBytes ? exactFilling(capacity) : normalFilling(capacity);
  const heldShares = new Map<CachedKeys, number>();
  let filled = 0;
  for (const group of groups) {
    const valid = unbounded.figuresOf(group).hit;
    const now = valid > 0 && filled < capacity ? fill(group.keys, valid, group.weight) : filled;
    heldShares.set(group, clampShare((now - filled) / (group.keys * group.weight * valid) || 0));
    filled = now;
  }
  return {
    figuresOf(keys) {
      const share = heldShares.get(heldShares.has(keys) ? keys : nearest(keys)) ?? 0;
      const { hit, stale } = unbounded.figuresOf(keys);
      return { hit: hit * share, stale: stale * share, notices: 0 };
    },
  };
}
