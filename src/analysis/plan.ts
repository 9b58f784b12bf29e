import { type FreshnessSpec, parseFreshness } from '../freshness/spec.ts';
import type { Plan } from '../planner/answer.ts';
import { planByReplay } from '../planner/by-replay.ts';
import { type Evidence, type Goal, Judge } from '../planner/goal.ts';
import { ttlLadder } from '../planner/ladders.ts';
import { type Search, ttlSpec } from '../planner/search.ts';
import { entries } from '../planner/size.ts';
import { type Space, searchSpace } from '../planner/space.ts';
import { eventsOf, withSweep } from '../sweep/sweep.ts';
import { openSource, type Source } from '../trace/source.ts';
import type { Columns } from '../workload/batch.ts';
import { updatesKnown } from '../workload/describe.ts';
import { takeCensus } from '../workload/key-sample.ts';
import { defaultWarmup } from '../workload/warmup.ts';
import type { WorkloadSummary } from '../workload/workload.ts';
import { checkColumns, checkCombinations } from './configurations.ts';
import { parseAnalysisOptions } from './options.ts';
import { type PageData, type WithPageData, withPageData } from './page-data/page-data.ts';
import { type ParsedPlanOptions, PLAN_OPTIONS, type PlanOptions } from './plan/options.ts';

/** About how many replays a search makes. */
const SEARCH_REPLAYS = 500;

type LadderMakers = typeof import('./page-data/ladders.ts');

interface Planned extends Pick<PageData, 'ladders'> {
  readonly plan: Plan;
}

function goalOf({ maxStale, maxAge, targetHit, optimize, signalCost }: ParsedPlanOptions): Goal {
  return { maxStale, maxAge: maxAge ?? null, targetHit: targetHit ?? null, optimize, signalCost };
}

function evidenceOf(summary: WorkloadSummary): Evidence {
  const { updates, updateInterval, catalogUpdates, updatesInferred, duration, requests } = summary;
  const length = { seconds: duration ?? 0, requests };
  const added = updateInterval !== undefined && updateInterval.toLowerCase() !== 'none';
  if (!updatesKnown(summary)) return { ...length, updates: 'unknown' };
  if (!updates && !added && !catalogUpdates) return { ...length, updates: 'declared none' };
  return { ...length, updates: updatesInferred && !added ? 'inferred' : 'known' };
}

function baselineScheme({ baselineTtl, maxAge }: ParsedPlanOptions, columns: Columns): FreshnessSpec {
  if (baselineTtl !== undefined) return ttlSpec('ttl-miss', baselineTtl);
  if (!columns.times) return ttlSpec('ttl-miss', { amount: 10_000, unit: 'requests' });
  if (columns.ttls) return parseFreshness('ttl-miss:given');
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
function warmupOf(source: Source, { warmup, size: sizes, instances }: ParsedPlanOptions): number {
  if (source.kind === 'trace') return warmup ?? 0;
  const { traffic, requests } = source;
  const considered = sizes ?? [entries(traffic.popularity.keys)];
  return warmup ?? Math.max(...considered.map((size) => defaultWarmup(traffic, size, instances, requests)));
}

/** With `ladders`, it also measures what a page needs, while the recording is still there. */
async function planSource(source: Source, options: ParsedPlanOptions, ladders?: LadderMakers): Promise<Planned> {
  const { policy: policies, size: sizes, freshness: families, instances, allCurves } = options;
  checkCombinations([policies?.length ?? 1, sizes?.length ?? 1], 'configurations');
  const goal = goalOf(options);
  const warmup = warmupOf(source, options);
  const workload = eventsOf(source, warmup);
  const baseline = baselineScheme(options, workload.columns);
  const fixedSchemes = (families ?? []).filter((family) => typeof family !== 'string');
  checkColumns(sizes ?? [], [...fixedSchemes, baseline], workload.columns);

  const extras = { baseline, allCurves };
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
      return { plan: modelled, ladders: ladders?.modelledLadders(modelled, source.traffic, instances) };
    }
  }
  return withSweep(options, { workload, warmup, replays: SEARCH_REPLAYS }, async (sweep) => {
    const census = takeCensus(sweep.recording);
    const prepared = prepare(workload.summary(), census.requestedKeys);
    const run = { instances, seed: source.seed, warmup };
    const { exact, onProgress } = options;
    const planning = { ...extras, ...prepared, sweep, census, run, exact, onProgress };
    const replayed = finish(await planByReplay(planning));
    return { plan: replayed, ladders: await ladders?.replayedLadders(replayed, planning) };
  });
}

/**
 * Searches policies, sizes and freshness schemes, and recommends one configuration. Options narrow the search.
 *
 * @example
 * const { recommended } = await plan({ trace: 'access.log', maxStale: '1%' });
 * if (recommended) cache = await createCache({ ...recommended.config, load });
 */
export async function plan(options: PlanOptions = {}): Promise<Plan> {
  const parsed = parseAnalysisOptions('plan', PLAN_OPTIONS, options);
  return (await planSource(await openSource(parsed), parsed)).plan;
}

export async function planForPage(options: PlanOptions): Promise<WithPageData<Plan>> {
  const parsed = parseAnalysisOptions('plan', PLAN_OPTIONS, { ...options, allCurves: true });
  const ladders = await import('./page-data/ladders.ts');
  const { report, pageData } = await withPageData(await openSource(parsed), parsed, (source) =>
    planSource(source, parsed, ladders),
  );
  return { report: report.plan, pageData: { ...pageData, ladders: report.ladders } };
}
