// Hasslinger et al., Eq. 9: where a TTL varies from one reset to the next, a key's figures are those of each fixed TTL,
// weighted by the requests that fall under it.
import { sumOf } from '../base/arrays.ts';
import { hasTtl, resetOf } from '../freshness/spec.ts';
import type { CacheCase, CachedKeys, Solution, Solver } from './cache-case.ts';
import type { Shape } from './update-law.ts';

/**
 * The paper weights each TTL by its length, which is right for a periodic reset. A TTL that a miss begins also covers
 * the wait for the next miss, so its requests are one over its miss ratio. `published` leaves that out.
 */
export function solveVariedTtl(solve: Solver, cache: CacheCase, shape: Shape, published: boolean): Solution {
  const { freshness } = cache;
  if (!hasTtl(freshness)) return solve(cache);
  const { ttl: mean, scheme } = freshness;
  const parts = shape.lengths.map((length, index) => {
    const chance = shape.weights[index];
    if (mean === 'given') return { length, chance, span: length, solution: solve(cache) };
    const inRequests = mean.unit === 'requests';
    const amount = length === 0 ? 0 : inRequests && published ? Math.round(mean.amount * length) : mean.amount * length;
    // A period of R requests spans R + 1 of them.
    const span = inRequests && !published ? amount + 1 : length;
    return {
      length,
      chance,
      span,
      solution: solve({ ...cache, freshness: { ...freshness, ttl: { ...mean, amount } } }),
    };
  });
  const byMisses = !published && resetOf(scheme) === 'ttl-miss';
  return {
    characteristicTime: parts[0].solution.characteristicTime,
    figuresOf(keys: CachedKeys) {
      const weighted = parts.map(({ length, chance, span, solution }) => {
        const { hit, stale } = solution.figuresOf({ ...keys, ttl: length === 0 ? 0 : keys.ttl * length });
        return { hit, stale, requests: chance * (byMisses ? 1 / Math.max(1 - hit, Number.EPSILON) : span) };
      });
      const all = sumOf(weighted, ({ requests }) => requests);
      const meanOf = (figure: 'hit' | 'stale'): number => sumOf(weighted, (part) => part.requests * part[figure]) / all;
      return { hit: meanOf('hit'), stale: meanOf('stale'), notices: 0 };
    },
  };
}
