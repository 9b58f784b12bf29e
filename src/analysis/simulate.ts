import { countFrom, type Given, type Parsed } from '../base/options.ts';
import type { Size } from '../base/quantities.ts';
import { searchRenewed } from '../freshness/auto-renewed.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import type { PolicySpec } from '../policy/catalog.ts';
import { type ReplayResult, replayResult } from '../replay/result.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import type { Server } from '../server/server.ts';
import { checkFreshness } from '../server/servers.ts';
import { SWEEP_OPTIONS } from '../sweep/options.ts';
import { replayStream } from '../sweep/stream.ts';
import { checkWarmup, eventsOf, type Sweep, withSweep } from '../sweep/sweep.ts';
import { openSource, type Source } from '../trace/source.ts';
import { WORKLOAD_OPTIONS } from '../trace/source-options.ts';
import { RESULTS_VERSION, type Report } from '../workload/results.ts';
import { defaultWarmup } from '../workload/warmup.ts';
import type { Workload } from '../workload/workload.ts';
import { CONFIGURATION_OPTIONS, checkColumns, checkCombinations, refusePerKeyOfTrace } from './configurations.ts';
import { parseAnalysisOptions } from './options.ts';
import { type WithPageData, withPageData } from './page-data/page-data.ts';
import { type KeyResult, replayPerKey } from './per-key.ts';
import { checkServerColumns, meanKeyBytes, SERVER_OPTION, serverOf, serverRows } from './server-option.ts';

/** About how many replays it takes to choose the count for `renew-top:auto`. */
const REPLAYS_TO_CHOOSE = 20;
const MOST_KEYS_LISTED = 100_000;

const OWN_OPTIONS = {
  /** Also give the figures of this many of the most popular keys of a synthetic workload. */
  perKey: {
    parse: countFrom(0, MOST_KEYS_LISTED),
    default: 0,
    value: 'count',
    help: 'also the figures of this many of the most popular synthetic keys',
  },
};

export const SIMULATE_OPTIONS: typeof SERVER_OPTION &
  typeof CONFIGURATION_OPTIONS &
  typeof WORKLOAD_OPTIONS &
  typeof SWEEP_OPTIONS &
  typeof OWN_OPTIONS = {
  ...SERVER_OPTION,
  ...CONFIGURATION_OPTIONS,
  ...WORKLOAD_OPTIONS,
  ...SWEEP_OPTIONS,
  ...OWN_OPTIONS,
};

export interface SimulateOptions extends Given<typeof SIMULATE_OPTIONS> {}

/** One of ours, or of a server's. */
type NamedPolicy = Pick<PolicySpec, 'text' | 'name'> & Partial<Pick<PolicySpec, 'foresees'>>;

interface ParsedOptions extends Omit<Parsed<typeof SIMULATE_OPTIONS>, 'for' | 'policy'> {
  readonly policy: readonly NamedPolicy[];
  readonly server?: Server;
}

interface Configuration {
  readonly policy: NamedPolicy;
  readonly size: Size;
  readonly freshness: FreshnessSpec;
}

export interface SimulatedResult extends ReplayResult {
  readonly keys?: readonly KeyResult[];
}

function parseSimulateOptions(options: SimulateOptions): ParsedOptions {
  const server = serverOf(options);
  if (!server) return parseAnalysisOptions('simulate', SIMULATE_OPTIONS, options);
  const parsed = parseAnalysisOptions('simulate', { ...SIMULATE_OPTIONS, ...serverRows(server) }, options);
  for (const scheme of parsed.freshness) checkFreshness(server, scheme);
  return { ...parsed, given: options, server };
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
  if (source.kind === 'trace' || !isAuto(freshness)) return setup;
  const [{ hasModel }, { TrafficModel }] = await Promise.all([
    import('../model/solvers.ts'),
    import('../model/traffic-model.ts'),
  ]);
  if (!hasModel(policy.name, freshness)) return setup;
  const query = { policy: policy.name, size, freshness, instances: setup.instances };
  return { ...setup, autoRenewed: new TrafficModel(source.traffic).predict(query).renewed };
}

/** Adds what is known only once the workload has been read. */
function completed(setup: ReplaySetup, workload: Workload, { server }: ParsedOptions, keyLimit: number): ReplaySetup {
  return server ? { ...setup, server: { name: server.name, meanKeyBytes: meanKeyBytes(workload, keyLimit) } } : setup;
}

async function stream(setup: ReplaySetup, workload: Workload, options: ParsedOptions): Promise<ReplayResult> {
  const { counted } = await replayStream(() => setup, workload, options);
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
  if (perKey > 0 && source.kind === 'trace') refusePerKeyOfTrace();
  const configurations = combinations(options);
  const drafts = configurations.map((configuration) => setupOf(configuration, options, source));
  const warmup = drafts.reduce((longest, setup) => Math.max(longest, setup.warmup), 0);
  const workload = eventsOf(source, warmup);
  if (server) checkServerColumns(server, workload.columns);
  checkColumns(server ? [] : options.size, options.freshness, workload.columns);

  const setups = await Promise.all(
    drafts.map((draft, index) => withModelledCount(draft, configurations[index], source)),
  );
  const choosing = configurations.map(
    ({ freshness }, index) => isAuto(freshness) && setups[index].autoRenewed === undefined,
  );
  const replays = choosing.reduce((sum, chooses) => sum + (chooses ? REPLAYS_TO_CHOOSE : 1), 0);
  const replayAll = (sweep: Sweep): Promise<SimulatedResult[]> => {
    let done = 0;
    const { keys } = workload.summary();
    const replayEach = async (draft: ReplaySetup, index: number): Promise<SimulatedResult> => {
      const setup = completed(draft, workload, options, sweep.recording.keyLimit);
      const result = await (choosing[index] ? replayChoosingRenewed(sweep, setup, keys) : replayOne(sweep, setup));
      options.onProgress?.({ stage: 'replaying', share: ++done / setups.length });
      if (perKey === 0) return result;
      const chosen = { ...setup, autoRenewed: result.renewed };
      return { ...result, keys: replayPerKey(chosen, sweep.recording, Math.min(perKey, keys)) };
    };
    options.onProgress?.({ stage: 'replaying', share: 0 });
    return Promise.all(setups.map(replayEach));
  };
  const readsAhead = perKey > 0 || server !== undefined || configurations[0].policy.foresees;
  const streams = replays === 1 && !readsAhead && options.queue === undefined;
  const results = streams
    ? [await stream(setups[0], workload, options)]
    : await withSweep(options, { workload, warmup, replays }, replayAll);
  return { version: RESULTS_VERSION, workload: workload.summary(), results, warnings: workload.warnings() };
}

/**
 * Replays a trace or a synthetic workload through every combination of the given configurations.
 *
 * @example
 * const { results } = await simulate({ trace: 'access.log', size: ['1k', '10k'], freshness: 'ttl-miss:60s,remove' });
 */
export async function simulate(options: SimulateOptions = {}): Promise<Report<SimulatedResult>> {
  const parsed = parseSimulateOptions(options);
  return simulateSource(await openSource(parsed), parsed);
}

export async function simulateForPage(options: SimulateOptions): Promise<WithPageData<Report<SimulatedResult>>> {
  const parsed = parseSimulateOptions(options);
  return withPageData(await openSource(parsed), parsed, (source) => simulateSource(source, parsed));
}
