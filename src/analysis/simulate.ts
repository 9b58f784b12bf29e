import { searchRenewed } from '../freshness/auto-renewed.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import type { Recommendation } from '../planner/answer.ts';
import type { ReplayOutcome } from '../replay/replay.ts';
import { type ReplayResult, replayResult } from '../replay/result.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { loadPolicies, withOwnPolicy } from '../sweep/own-policy.ts';
import { replayStream } from '../sweep/stream.ts';
import { checkWarmup, eventsOf, type Sweep, withSweep } from '../sweep/sweep.ts';
import { openSource, type Source } from '../trace/source.ts';
import { RESULTS_VERSION, type Report } from '../workload/results.ts';
import { hasValues } from '../workload/values.ts';
import { defaultWarmup } from '../workload/warmup.ts';
import { readRestartably, type Workload } from '../workload/workload.ts';
import { type ClassResult, classesOf, replayByClass } from './by-class.ts';
import { checkColumns, checkCombinations, refusePerKeyOfTrace } from './configurations.ts';
import { fetchTimeOf } from './fetch-time.ts';
import { type WithPageData, withPageData } from './page-data/page-data.ts';
import { type KeyResult, replayPerKey } from './per-key.ts';
import { checkServerColumns, meanKeyBytes } from './server-option.ts';
import {
  type Configuration,
  type ParsedOptions,
  parseSimulateOptions,
  type SimulateOptions,
} from './simulate-options.ts';

export { SIMULATE_OPTIONS, type SimulateOptions } from './simulate-options.ts';

/** About how many replays it takes to choose the count for `renew-top:auto`. */
const REPLAYS_TO_CHOOSE = 20;

export interface SimulatedResult extends ReplayResult {
  readonly keys?: readonly KeyResult[];
  /** With `byClass`, the most requested keys first. */
  readonly classes?: readonly ClassResult[];
}

export interface SimulationReport extends Report<SimulatedResult> {
  /** With `plan`: what it expected. */
  readonly planned?: Pick<Recommendation, 'hitRatio' | 'staleRatio' | 'hitRatioRange'>;
}

function isAuto(freshness: FreshnessSpec): boolean {
  return freshness.scheme === 'renew-top' && freshness.renewed === 'auto';
}

function setupOf(
  { policy, size, freshness }: Configuration,
  { instances, warmup }: ParsedOptions,
  source: Source,
): ReplaySetup {
  const setup = { policy: policy.text, size, freshness: freshness.text, instances, seed: source.seed };
  if (source.kind === 'trace') return { ...setup, warmup: warmup ?? 0 };
  const { traffic, requests } = source;
  return { ...setup, warmup: warmup ?? defaultWarmup(traffic, size, instances, requests), requests };
}

/** Fills in the count for `renew-top:auto` where a model can choose it, which saves the replays. */
async function withModelledCount(
  setup: ReplaySetup,
  { policy, size, freshness }: Configuration,
  source: Source,
): Promise<ReplaySetup> {
  if (source.kind === 'trace' || setup.fetchTime || !isAuto(freshness)) return setup;
  const [{ hasModel }, { TrafficModel }] = await Promise.all([
    import('../model/solvers.ts'),
    import('../model/traffic-model.ts'),
  ]);
  if (!hasModel(policy.name, freshness)) return setup;
  const query = { policy: policy.name, size, freshness, instances: setup.instances };
  return { ...setup, autoRenewed: new TrafficModel(source.traffic).predict(query).renewed };
}

/** A capture of a warm server begins with requests that only load the cache. That is known once it is being read. */
function afterLoading(setup: ReplaySetup, workload: Workload): ReplaySetup {
  return { ...setup, warmup: setup.warmup + (workload.hints().warmRequests ?? 0) };
}

async function stream(setup: ReplaySetup, workload: Workload, options: ParsedOptions): Promise<ReplayResult> {
  await loadPolicies(options.policy);
  const complete = withOwnPolicy(setup, options.policy, workload.keyName);
  const replay = (): Promise<ReplayOutcome> => replayStream(() => afterLoading(complete, workload), workload, options);
  // A user's code may keep state of its own, so it must see the events only once.
  const { counted } = await (complete.ownPolicy ? replay() : readRestartably(workload, replay));
  if (counted.requests === 0) checkWarmup(setup.warmup, workload.summary().requests);
  return replayResult(setup, counted, workload.columns);
}

async function replayOne({ recording, runner }: Sweep, setup: ReplaySetup): Promise<ReplayResult> {
  return replayResult(setup, (await runner.replay(recording, setup)).counted, recording.columns);
}

async function replayChoosingRenewed(sweep: Sweep, setup: ReplaySetup, keys: number): Promise<ReplayResult> {
  const tried = new Map<number, ReplayResult>();
  const hitRatioAt = async (autoRenewed: number): Promise<number> => {
    const result = await replayOne(sweep, { ...setup, autoRenewed });
    tried.set(autoRenewed, result);
    return result.hitRatio;
  };
  const search = searchRenewed(keys);
  let step = search.next();
  while (!step.done) step = search.next(await Promise.all(step.value.map(hitRatioAt)));
  return tried.get(step.value) as ReplayResult;
}

/** Every combination, in the order typed. */
function combinations({ policy: policies, size: sizes, freshness: schemes }: ParsedOptions): Configuration[] {
  checkCombinations([policies.length, sizes.length, schemes.length], 'configurations');
  return policies.flatMap((policy) =>
    sizes.flatMap((size) => schemes.map((freshness) => ({ policy, size, freshness }))),
  );
}

export async function simulateSource(source: Source, options: ParsedOptions): Promise<Report<SimulatedResult>> {
  const { perKey, server } = options;
  if (perKey > 0 && source.kind === 'trace') refusePerKeyOfTrace(options.turnover);
  const classes = options.byClass ? classesOf(source) : undefined;
  const configurations = combinations(options);
  const drafts = configurations.map((configuration) => setupOf(configuration, options, source));
  const warmup = drafts.reduce((longest, setup) => Math.max(longest, setup.warmup), 0);
  const workload = eventsOf(source, warmup);
  const fetching = fetchTimeOf(options, workload.columns, server?.name);
  if (server) checkServerColumns(server, workload.columns);
  checkColumns(server ? [] : options.size, options.freshness, workload.columns);

  const planned = options.plan !== undefined && hasValues(workload.hints()) && { hidesValues: true };
  const setups = await Promise.all(
    drafts.map((draft, index) =>
      withModelledCount({ ...draft, ...fetching, ...planned }, configurations[index], source),
    ),
  );
  const choosing = configurations.map(
    ({ freshness }, index) => isAuto(freshness) && setups[index].autoRenewed === undefined,
  );
  const replays = choosing.reduce((sum, chooses) => sum + (chooses ? REPLAYS_TO_CHOOSE : 1), 0);
  const replayAll = (sweep: Sweep): Promise<SimulatedResult[]> => {
    let done = 0;
    const { keys, requests } = workload.summary();
    if (source.kind === 'trace') checkWarmup(warmup, requests);
    const model = server && {
      server: { name: server.name, meanKeyBytes: meanKeyBytes(workload, sweep.recording.keyLimit) },
    };
    const replayEach = async (draft: ReplaySetup, index: number): Promise<SimulatedResult> => {
      const setup = { ...afterLoading(draft, workload), ...model };
      const result = await (choosing[index] ? replayChoosingRenewed(sweep, setup, keys) : replayOne(sweep, setup));
      options.onProgress?.({ stage: 'replaying', share: ++done / setups.length });
      const chosen = sweep.withPolicy({ ...setup, autoRenewed: result.renewed });
      return {
        ...result,
        ...(perKey > 0 && { keys: replayPerKey(chosen, sweep.recording, Math.min(perKey, keys)) }),
        ...(classes && { classes: replayByClass(chosen, sweep.recording, classes) }),
      };
    };
    options.onProgress?.({ stage: 'replaying', share: 0 });
    return Promise.all(setups.map(replayEach));
  };
  const readsAhead =
    perKey > 0 || classes || options.value || server !== undefined || configurations[0].policy.foresees;
  const streams = replays === 1 && !readsAhead && options.queue === undefined;
  const results = streams
    ? [await stream(setups[0], workload, options)]
    : await withSweep(options, { workload, warmup, replays }, replayAll);
  return { version: RESULTS_VERSION, workload: workload.summary(), results, warnings: workload.warnings() };
}

interface Run {
  readonly options: ParsedOptions;
  replay(source: Source): Promise<SimulationReport>;
}

async function prepare(given: SimulateOptions): Promise<Run> {
  const parsed = parseSimulateOptions(given);
  if (parsed.plan === undefined) return { options: parsed, replay: (source) => simulateSource(source, parsed) };
  const { readPlan, underPlannedRules, withPlannedCache } = await import('./saved-plan.ts');
  const plan = await readPlan(parsed.plan);
  const options = parseSimulateOptions(withPlannedCache(given, plan));
  const { hitRatio, staleRatio, hitRatioRange } = plan.recommended;
  const planned = { hitRatio, staleRatio, ...(hitRatioRange && { hitRatioRange }) };
  return {
    options,
    replay: async (source) => ({
      ...(await simulateSource(underPlannedRules(source, plan, options), options)),
      planned,
    }),
  };
}

/**
 * Replays a trace or a synthetic workload through every combination of the given configurations.
 *
 * @example
 * const { results } = await simulate({ trace: 'access.log', size: ['1k', '10k'], freshness: 'ttl-miss:60s,remove' });
 */
export async function simulate(given: SimulateOptions = {}): Promise<SimulationReport> {
  const { options, replay } = await prepare(given);
  return replay(await openSource(options));
}

export async function simulateForPage(given: SimulateOptions): Promise<WithPageData<SimulationReport>> {
  const { options, replay } = await prepare(given);
  return withPageData(await openSource(options), options, replay);
}
