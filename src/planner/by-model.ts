// Plans a synthetic workload from the equations.

import { listed } from '../base/text.ts';
import { parseFreshness } from '../freshness/spec.ts';
import { caveats } from '../model/caveats.ts';
import { resultOf } from '../model/result.ts';
import { hasModel } from '../model/solvers.ts';
import { TrafficModel } from '../model/traffic-model.ts';
import { parsePolicy } from '../policy/catalog.ts';
import type { Traffic } from '../workload/traffic.ts';
import type { Plan } from './answer.ts';
import { choose } from './choose.ts';
import { conclude, type Extras } from './conclude.ts';
import type { Search } from './search.ts';
import type { Space } from './space.ts';
import { type PolicyChoice, Trials } from './trial.ts';

export interface ModelledPlanning extends Extras {
  readonly traffic: Traffic;
  readonly instances: number;
  readonly space: Space;
  readonly search: Omit<Search, 'trials'>;
}

/** A policy that has a model has one under every scheme. */
export function isModelled({ name }: PolicyChoice): boolean {
  return hasModel(name, parseFreshness('remove'));
}

function modelledTrials(model: TrafficModel, instances: number): Trials {
  return new Trials(async ({ policy, size, freshness }) => {
    const query = { policy: policy.name, size, freshness, instances };
    const figures = model.predict(query);
    const { hit, stale, wait, pushes, signals } = figures;
    const rates = { hits: hit, stale, waits: wait, bodies: 1 - hit + pushes, signals, valueHits: figures.valueHit };
    return { method: 'model', rates, result: resultOf(query, figures, model.traffic.rate) };
  });
}

export async function planByModel(planning: ModelledPlanning): Promise<Omit<Plan, 'workload'>> {
  const { traffic, instances } = planning;
  const left = planning.space.policies.filter((policy) => !isModelled(policy)).map(({ text }) => text);
  const space = { ...planning.space, policies: planning.space.policies.filter(isModelled) };
  const model = new TrafficModel(traffic);
  const search = { ...planning.search, trials: modelledTrials(model, instances) };
  const choice = await choose(search, space, Number.POSITIVE_INFINITY, true);
  const { policy, size, freshness } = choice.finalists[0];
  const searches = { explored: search, confirmed: search, exploredSize: size };
  const limit = parsePolicy('static');
  const plan = await conclude({ space, choice, ...searches, limit, timed: true }, planning);
  const omission = `${listed(left, 'and')} have no model, so they were left out; --replay includes them.`;
  const query = { policy: policy.name, size, freshness, instances };
  const doubts = caveats(model, query, model.predict(query)).map((doubt) => doubt.replace('--check', '--replay'));
  return { ...plan, warnings: [...(left.length > 0 ? [omission] : []), ...doubts, ...plan.warnings] };
}
