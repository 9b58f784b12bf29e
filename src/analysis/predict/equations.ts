// One row from the equations.
import { sumOf } from '../../base/arrays.ts';
import { caveats } from '../../model/caveats.ts';
import { clampShare } from '../../model/numeric.ts';
import { resultOf } from '../../model/result.ts';
import { saturatingRenewed } from '../../model/saturation.ts';
import type { Figures, Query, TrafficModel } from '../../model/traffic-model.ts';
import { validity } from '../../model/update-law.ts';
import { type Answer, finiteOrNull, type KeyPrediction, type PredictedResult } from './results.ts';

function firstKeysOf(model: TrafficModel, query: Query, { renewed }: Figures, count: number): KeyPrediction[] {
  const { population, traffic } = model;
  const { solution, between } = model.solve(query, renewed);
  return Array.from({ length: Math.min(count, population.keys) }, (_, rank) => {
    const { rate = 0, updates } = population.between(rank, rank + 1)[0] ?? {};
    const [stored] = between(rank, rank + 1);
    const { hit = 0, stale = 0 } = stored ? solution.figuresOf(stored) : {};
    return {
      rank: rank + 1,
      requestShare: rate / traffic.rate,
      hitRatio: clampShare(hit),
      staleRatio: clampShare(stale),
      validity: validity(rate / (query.instances ?? 1), updates),
    };
  });
}

/** Zheng et al.'s figures that describe the workload more than the cache. */
function updateFigures({ population, traffic }: TrafficModel, query: Query): Partial<PredictedResult> {
  const { size, freshness, instances = 1 } = query;
  const groups = population.between(0, population.keys);
  if (!groups.some(({ updates }) => updates)) return {};
  const valid = sumOf(groups, ({ keys, rate, updates }) => keys * rate * validity(rate / instances, updates));
  const removes = freshness.scheme === 'remove' || freshness.scheme === 'renew-top';
  return {
    validity: Math.min(1, valid / traffic.rate),
    ...(removes &&
      size.unit === 'entries' && { saturatingRenewed: saturatingRenewed(population, size.amount, instances) }),
  };
}

/** For a synthetic workload, of which a replay would run this many requests. */
export function answerFromEquations(model: TrafficModel, query: Query, perKey: number, requests: number): Answer {
  const figures = model.predict(query);
  const { characteristicTime } = figures;
  const result: PredictedResult = {
    ...resultOf(query, figures, model.traffic.rate),
    method: 'equations',
    ...(characteristicTime !== undefined && { characteristicTime: finiteOrNull(characteristicTime) }),
    ...updateFigures(model, query),
    ...(perKey > 0 && { keys: firstKeysOf(model, query, figures, perKey) }),
  };
  return { result, caveats: caveats(model, query, figures, requests) };
}
