import { parseTtl, type Quantity } from '../base/quantities.ts';
import { type FreshnessSpec, parseFreshness } from '../freshness/spec.ts';
import type { Plan } from '../planner/answer.ts';
import { planByReplay } from '../planner/by-replay.ts';
import { type Evidence, type Goal, type GoalOptions, Judge, parseGoal } from '../planner/goal.ts';
import { ttlLadder } from '../planner/ladders.ts';
import { type Search, ttlSpec } from '../planner/search.ts';
import { entries } from '../planner/size.ts';
import { type Family, parseFamilies, type Space, searchSpace } from '../planner/space.ts';
import { parseThreads } from '../sweep/local.ts';
import type { SweepOptions } from '../sweep/options.ts';
import { eventsOf, withSweep } from '../sweep/sweep.ts';
import type { Source } from '../trace/source.ts';
import type { WorkloadOptions } from '../trace/source-options.ts';
import type { Columns } from '../workload/batch.ts';
import { updatesKnown } from '../workload/describe.ts';
import { takeCensus } from '../workload/key-sample.ts';
import { defaultWarmup } from '../workload/warmup.ts';
import type { WorkloadSummary } from '../workload/workload.ts';
import { type Choices, type ConfigurationOptions, checkColumns, parseChoices } from './configurations.ts';
import { checkOptions } from './known-options.ts';
import { OBSERVATIONS, type Observed, openObserved } from './page-data/observer.ts';

/** About how many replays a search makes. */
const SEARCH_REPLAYS = 500;

const pageLadders = (): Promise<typeof import('./page-data/ladders.ts')> => import('./page-data/ladders.ts');

export interface PlanOptions extends WorkloadOptions, ConfigurationOptions, GoalOptions, SweepOptions {
  /** The TTL of the LRU cache that the plan is set beside. Default: the trace's own, or `maxAge`, or 60s. */
  readonly baselineTtl?: Quantity;
  /** Replay a synthetic workload, which includes the policies that have no model. */
  readonly replay?: boolean;
  /** Replay all the keys, and tune every policy, however long that takes. */
  readonly exact?: boolean;
  /** Give curves for every policy and for the limit, not only for the winner and LRU. */
  readonly allCurves?: boolean;
}

function evidenceOf(summary: WorkloadSummary): Evidence {
  const { updates, updateInterval, catalogUpdates, updatesInferred, duration, requests } = summary;
  const length = { seconds: duration ?? 0, requests };
  const added = updateInterval !== undefined && updateInterval.toLowerCase() !== 'none';
  if (!updatesKnown(summary)) return { ...length, updates: 'unknown' };
  if (!updates && !added && !catalogUpdates) return { ...length, updates: 'declared none' };
  return { ...length, updates: updatesInferred && !added ? 'inferred' : 'known' };
}

function baselineScheme({ baselineTtl }: PlanOptions, { maxAge }: Goal, columns: Columns): FreshnessSpec {
  if (baselineTtl !== undefined) return ttlSpec('ttl-miss', parseTtl(baselineTtl, '--baseline-ttl'));
  if (!columns.times) return ttlSpec('ttl-miss', { amount: 10_000, unit: 'requests' });
  if (columns.ttls) return parseFreshness('ttl-miss:given', '--freshness');
  return ttlSpec('ttl-miss', { amount: maxAge || 60, unit: 'seconds' });
}

function searchOf(judge: Judge, timed: boolean, keys: number): Omit<Search, 'trials'> {
  const { evidence, goal } = judge;
  const ttls = timed
    ? ttlLadder('seconds', evidence.seconds, goal.maxAge)
    : ttlLadder('requests', evidence.requests, null);
  return { judge, ttls, keys };
}

/** One warm-up for every size, so that all are counted on the same requests. */
function warmupOf(source: Source, { warmup, sizes, instances }: Choices): number {
  if (source.kind === 'trace') return warmup ?? 0;
  const { traffic, requests } = source;
  const considered = sizes ?? [entries(traffic.popularity.keys)];
  return warmup ?? Math.max(...considered.map((size) => defaultWarmup(traffic, size, instances, requests)));
}

/**
 * Searches policies, sizes and freshness schemes, and recommends one configuration. Options narrow the search.
 *
 * @example
 * const { recommended } = await plan({ trace: 'access.log', maxStale: '1%' });
 * if (recommended) cache = await createCache({ ...recommended.config, load });
 */
export async function plan(options: PlanOptions = {}): Promise<Plan> {
  checkOptions('plan', options);
  const goal = parseGoal(options);
  const choices = parseChoices({ ...options, freshness: undefined });
  const families: Family[] | undefined = options.freshness === undefined ? undefined : parseFamilies(options.freshness);
  parseThreads(options.threads);
  const source = await openObserved(options);
  const warmup = warmupOf(source, choices);
  const workload = eventsOf(source, warmup);
  const baseline = baselineScheme(options, goal, workload.columns);
  const fixedSchemes = (families ?? []).filter((family) => typeof family !== 'string');
  checkColumns({ ...choices, schemes: [...fixedSchemes, baseline] }, workload.columns);

  const { policies, sizes, instances } = choices;
  const observations = (options as Observed)[OBSERVATIONS];
  const extras = { baseline, allCurves: options.allCurves ?? false };
  /** What can be worked out only once the workload has been read. */
  const prepare = (summary: WorkloadSummary, keys: number): { space: Space; search: Omit<Search, 'trials'> } => {
    const judge = new Judge(goal, evidenceOf(summary));
    const space = searchSpace({ policies, families, sizes }, judge.evidence, goal);
    return { space, search: searchOf(judge, workload.columns.times, keys) };
  };
  const finish = ({ version, warnings, ...found }: Omit<Plan, 'workload'>): Plan => ({
    version,
    workload: workload.summary(),
    ...found,
    warnings: [...workload.warnings(), ...warnings],
  });

  if (source.kind === 'synthetic' && !options.replay && !options.exact && options.queue === undefined) {
    const { isModelled, planByModel } = await import('../planner/by-model.ts');
    // The equations describe a steady state, which outlasts any TTL.
    const prepared = prepare({ ...source.summary, duration: Number.POSITIVE_INFINITY }, source.summary.keys);
    if (policies?.every(isModelled) ?? true) {
      const modelled = finish(await planByModel({ ...extras, ...prepared, traffic: source.traffic, instances }));
      if (observations)
        observations.ladders = (await pageLadders()).modelledLadders(modelled, source.traffic, instances);
      return modelled;
    }
  }
  return withSweep(options, { workload, warmup, replays: SEARCH_REPLAYS }, async (sweep) => {
    const census = takeCensus(sweep.recording);
    const prepared = prepare(workload.summary(), census.requestedKeys);
    const run = { instances, seed: source.seed, warmup };
    const { exact = false, onProgress } = options;
    const planning = { ...extras, ...prepared, sweep, census, run, exact, onProgress };
    const replayed = finish(await planByReplay(planning));
    if (observations) observations.ladders = await (await pageLadders()).replayedLadders(replayed, planning);
    return replayed;
  });
}
