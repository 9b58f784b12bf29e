import { named } from '../base/spelling.ts';
import { type FreshnessSpec, parseFreshness } from '../freshness/spec.ts';
import type { Plan } from '../planner/answer.ts';
import { planByReplay } from '../planner/by-replay.ts';
import { type Evidence, type Goal, Judge, TIMER_ALLOWANCE } from '../planner/goal.ts';
import { ttlLadder } from '../planner/ladders.ts';
import { describedRoutes } from '../planner/routes/routes.ts';
import { usageOf } from '../planner/routes/usage.ts';
import { type Search, ttlSpec } from '../planner/search.ts';
import { entries } from '../planner/size.ts';
import { type Space, searchSpace } from '../planner/space.ts';
import { ownTarget } from '../planner/target.ts';
import type { Server } from '../server/server.ts';
import { SERVERS } from '../server/servers.ts';
import { eventsOf, withSweep } from '../sweep/sweep.ts';
import { openSource, type Source } from '../trace/source.ts';
import type { Trace } from '../trace/trace.ts';
import type { Columns } from '../workload/batch.ts';
import { updatesKnown } from '../workload/describe.ts';
import { takeCensus } from '../workload/key-sample.ts';
import { hasValues } from '../workload/values.ts';
import { defaultWarmup } from '../workload/warmup.ts';
import type { WorkloadSummary } from '../workload/workload.ts';
import { checkColumns, checkCombinations, refuseNoValues } from './configurations.ts';
import { fetchTimeOf } from './fetch-time.ts';
import { type PageData, type WithPageData, withPageData } from './page-data/page-data.ts';
import { checkServerOptions, planServer } from './plan/for-server.ts';
import { type ParsedPlanOptions, type PlanOptions, parsePlanOptions } from './plan/options.ts';
import { withOwnRoutes, withTrafficNotes } from './plan/traffic-notes.ts';

/** About how many replays a search makes. */
const SEARCH_REPLAYS = 200;
const SERVER_REPLAYS = 40;

type LadderMakers = typeof import('./page-data/ladders.ts');

interface Planned extends Pick<PageData, 'ladders'> {
  readonly plan: Plan;
}

function goalOf(options: ParsedPlanOptions, server: Server | undefined): Goal {
  const { maxAge = null, targetHit = null, optimize, signalCost } = options;
  // An HTTP cache runs on timers unless it is asked for purges.
  const { maxStale = server?.keyKind === 'url' ? TIMER_ALLOWANCE : 0 } = options;
  return { maxStale, maxAge, targetHit, optimize, signalCost };
}

function evidenceOf(summary: WorkloadSummary, tick: number): Evidence {
  const { updates, updateInterval, catalogUpdates, updatesInferred, duration, requests } = summary;
  const length = { seconds: duration ?? 0, requests, tick };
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

function searchOf(judge: Judge, timed: boolean, keys: number, meanSize: number): Omit<Search, 'trials'> {
  const { evidence, goal } = judge;
  const ttls = timed
    ? ttlLadder('seconds', evidence.seconds, goal.maxAge, evidence.tick)
    : ttlLadder('requests', evidence.requests, null);
  return { judge, ttls, keys, target: ownTarget(meanSize) };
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
  const { policy: policies, size: sizes, freshness: families, instances, allCurves, exact, onProgress } = options;
  checkCombinations([policies?.length ?? 1, sizes?.length ?? 1], 'configurations');
  const server = options.for === 'node' ? undefined : SERVERS[options.for];
  const goal = goalOf(options, server);
  const warmup = warmupOf(source, options);
  const workload = eventsOf(source, warmup);
  const { columns } = workload;
  if (server) checkServerOptions(server, options, columns);
  const fetching = fetchTimeOf(options, columns, server?.name);
  const valued = hasValues(workload.hints()) && { hidesValues: true };
  if (goal.optimize === 'value' && !valued) refuseNoValues(named('optimize', 'value'));
  const baseline = baselineScheme(options, server ? { ...columns, ttls: false } : columns);
  checkColumns(sizes ?? [], [...(families ?? []).filter((family) => typeof family !== 'string'), baseline], columns);

  const baselineAssumed = options.baselineTtl === undefined && baseline.text !== 'ttl-miss:given';
  const extras = { baseline, baselineAssumed, allCurves };
  const spaceFor = ({ evidence }: Judge): Space => searchSpace({ policies, families, sizes }, evidence, goal);
  const finish = ({ version, warnings, ...found }: Omit<Plan, 'workload'>): Plan => ({
    version,
    workload: workload.summary(),
    ...found,
    warnings: [...workload.warnings(), ...warnings],
  });

  const needsReplay = server || options.replay || exact || options.queue !== undefined || fetching.fetchTime;
  if (source.kind === 'synthetic' && !needsReplay) {
    const { isModelled, planByModel } = await import('../planner/by-model.ts');
    // The equations describe a steady state, which outlasts any TTL.
    const judge = new Judge(goal, evidenceOf({ ...source.summary, duration: Number.POSITIVE_INFINITY }, 0));
    const planning = { ...extras, space: spaceFor(judge), search: searchOf(judge, true, source.summary.keys, 0) };
    if (policies?.every(isModelled) ?? true) {
      const modelled = finish(await planByModel({ ...planning, traffic: source.traffic, instances }));
      return { plan: modelled, ladders: ladders?.modelledLadders(modelled, source.traffic, instances) };
    }
  }
  return withSweep(options, { workload, warmup, replays: server ? SERVER_REPLAYS : SEARCH_REPLAYS }, async (sweep) => {
    const { recording } = sweep;
    const census = takeCensus(recording);
    const judge = new Judge(goal, evidenceOf(workload.summary(), census.tick));
    const search = searchOf(judge, columns.times, Math.max(1, census.requestedKeys), census.meanSize);
    const run = {
      ...fetching,
      ...valued,
      instances,
      seed: source.seed,
      warmup: warmup + (recording.hints.warmRequests ?? 0),
    };
    const shared = { ...extras, search, sweep, census, run, exact, onProgress };
    // The wrappers that add times and updates keep the trace's own functions.
    const trace = source.kind === 'trace' ? (workload as Trace) : undefined;
    const facts = {
      keyName: workload.keyName,
      evidenceOf: trace?.evidenceOf ?? (() => 0),
      refusals: trace?.refusals?.(),
    };
    const usage = usageOf(recording, { ...facts, keyKind: trace?.reading().keyKind ?? 'key' });
    const noted = (plan: Omit<Plan, 'workload'>): Plan => finish(trace ? withTrafficNotes(plan, usage, trace) : plan);
    if (server) return { plan: noted(await planServer(server, options, shared, usage, !trace)) };

    const planning = { ...shared, space: spaceFor(judge) };
    // These come first, while the threads are still starting.
    const routes = trace && describedRoutes(usage);
    const found = await planByReplay(planning);
    const replayed = noted(routes ? withOwnRoutes(found, planning, usage, routes) : found);
    return { plan: replayed, ladders: await ladders?.replayedLadders(replayed, planning) };
  });
}

/**
 * Searches policies, sizes and freshness schemes, and recommends one configuration. Options narrow the search.
 * With `for`, the plan is for nginx, Varnish, Redis or a CDN, and has the settings to paste.
 *
 * @example
 * const { recommended } = await plan({ trace: 'access.log', maxStale: '1%' });
 * if (recommended) cache = await createCache({ ...recommended.config, load });
 */
export async function plan(options: PlanOptions = {}): Promise<Plan> {
  const parsed = parsePlanOptions(options);
  return (await planSource(await openSource(parsed), parsed)).plan;
}

export async function planForPage(options: PlanOptions): Promise<WithPageData<Plan>> {
  const parsed = parsePlanOptions({ ...options, allCurves: true });
  const ladders = await import('./page-data/ladders.ts');
  const { report, pageData } = await withPageData(await openSource(parsed), parsed, (source) =>
    planSource(source, parsed, ladders),
  );
  return { report: report.plan, pageData: { ...pageData, ladders: report.ladders } };
}
