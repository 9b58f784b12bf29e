import { sumOf } from '../../src/base/arrays.ts';
import type { CachedKeys, Solver } from '../../src/model/cache-case.ts';
import { solverFor } from '../../src/model/solvers.ts';
import type { Query } from '../../src/model/traffic-model.ts';
import { UpdateLaws } from '../../src/model/update-law.ts';
import type { Traffic, ZipfPopularity } from '../../src/workload/traffic.ts';

/** The same equations with every Zipf key on its own. */
export function ungroupedFigures(traffic: Traffic, { policy, size, freshness }: Query): { hit: number; stale: number } {
  const { keys, exponent, shift } = traffic.popularity as ZipfPopularity;
  const weights = Array.from({ length: keys }, (_, rank) => (rank + 1 + shift) ** -exponent);
  const scale = traffic.rate / sumOf(weights, (weight) => weight);
  const updates = new UpdateLaws().of(traffic.updates);
  const renewed = freshness.scheme === 'renew-top' ? Number(freshness.renewed) : 0;
  const others = renewed > 0 || freshness.scheme === 'remove' ? 'remove' : 'keep';
  const groups = weights.map((weight, rank): CachedKeys => {
    const onUpdate = rank < renewed ? 'renew' : others;
    return { keys: 1, rate: weight * scale, updates, ttl: Number.POSITIVE_INFINITY, size: 0, weight: 1, onUpdate };
  });
  const solve = solverFor(policy, freshness, 'default') as Solver;
  const solution = solve({ groups, capacity: size.amount, freshness, rate: traffic.rate });
  const figures = groups.map((key) => ({ share: key.rate / traffic.rate, ...solution.figuresOf(key) }));
  return {
    hit: sumOf(figures, ({ share, hit }) => share * hit),
    stale: sumOf(figures, ({ share, stale }) => share * stale),
  };
}
