import { parseFreshness } from '../freshness/spec.ts';
import type { CachedKeys, Solver } from './cache-case.ts';
import { sumOf } from './numeric.ts';
import { solverFor } from './solvers.ts';

/**
 * Each key's hit probability in a cache of this many entries, where nothing is updated and keys have these request
 * rates, in any order. `lru` is Che's approximation, and `lfru` Bilal and Kang's Eqs. 22-33.
 */
export function keyHitRatios(policy: 'lru' | 'lfru', rates: ArrayLike<number>, entries: number): Float64Array {
  const ttl = Number.POSITIVE_INFINITY;
  const byKey = Array.from(rates, (rate): CachedKeys => {
    return { keys: 1, rate, updates: undefined, ttl, size: 0, weight: 1, onUpdate: 'renew' };
  });
  const groups = byKey.filter(({ rate }) => rate > 0).sort((a, b) => b.rate - a.rate);
  const freshness = parseFreshness('renew', 'freshness');
  const solve = solverFor(policy, freshness, 'paper') as Solver;
  const solution = solve({ groups, capacity: entries, freshness, rate: sumOf(groups, ({ rate }) => rate) });
  return Float64Array.from(byKey, (key) => (key.rate > 0 ? solution.figuresOf(key).hit : 0));
}
