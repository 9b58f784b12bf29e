// Rows for the questions that no equation or sample answers.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { chooseRenewed } from '../../freshness/auto-renewed.ts';
import { isBriefFetch } from '../../model/fetch-time.ts';
import { resultOf } from '../../model/result.ts';
import { type Query, TrafficModel } from '../../model/traffic-model.ts';
import { replayAll } from '../../replay/replay.ts';
import { replayResult } from '../../replay/result.ts';
import { checkWarmup, eventsOf } from '../../sweep/sweep.ts';
import type { Source, SyntheticSource } from '../../trace/source.ts';
import { discard, play, record } from '../../workload/recording.ts';
import { columnsOf } from '../../workload/synthetic.ts';
import { defaultWarmup } from '../../workload/warmup.ts';
import { checkColumns } from '../configurations.ts';
import { fetchTimeOf } from '../fetch-time.ts';
import { withChecks } from './check.ts';
import { type Questions, queriesOf, withTtl } from './questions.ts';
import { finiteOrNull, type PredictedResult, type PredictReport } from './results.ts';
import { chooseTtl, withRenewed } from './trace.ts';
import { OFFLINE_BOUND_NOTE, offlineBound } from './trace-bound.ts';
import { spellScheme } from './trace-replays.ts';

/** The policies that store every miss, so that a fetch's first requests would have been hits. */
const STORE_EVERY_MISS = ['lru', 'fifo', 'random'];

function fetchesAreBrief({ traffic }: SyntheticSource, questions: Questions, fetchTime: number): boolean {
  const { model: name, ttlSpread, policy: policies, maxStale } = questions;
  if (name !== 'default' || ttlSpread || !policies.every((policy) => STORE_EVERY_MISS.includes(policy))) return false;
  checkColumns(questions.size, questions.freshness, columnsOf(traffic));
  const model = new TrafficModel(traffic);
  return queriesOf(questions, traffic.popularity.keys).every((asked) => {
    const ttl = chooseTtl(asked, maxStale, (query) => model.predict(query).stale);
    const query = ttl === undefined ? asked : withTtl(asked, ttl);
    const cache = model.solve({ ...query, fetchTime: undefined }, model.predict(query).renewed);
    return isBriefFetch(cache, cache.solution, fetchTime);
  });
}

export function needsWholeReplays(source: Source, questions: Questions): boolean {
  const { fetchTime, value } = questions;
  if (source.kind === 'trace') return Boolean(fetchTime || value);
  return fetchTime ? !fetchesAreBrief(source, questions, fetchTime) : false;
}

function refuseEquations({ fetchTime, policy, model, ttlSpread, perKey }: Questions): void {
  const cause = named(fetchTime ? 'fetchTime' : 'value');
  if (fetchTime && policy.includes('bound')) {
    throw new InputError(`bound takes a fetch to be instant; leave out it or ${cause}.`);
  }
  const asked = model !== 'default' ? 'model' : ttlSpread ? 'ttlSpread' : perKey > 0 && 'perKey';
  if (asked)
    throw new InputError(`${named(asked)} needs equations, and none cover ${cause} here; leave one of them out.`);
}

export async function fromReplays(
  source: Source,
  questions: Questions,
  isModelled: (query: Query) => boolean,
): Promise<Pick<PredictReport, 'workload' | 'results' | 'warnings'>> {
  refuseEquations(questions);
  const { instances, maxStale } = questions;
  const drawn = source.kind === 'synthetic' ? source : undefined;
  const warmupOf = ({ size }: Query): number =>
    questions.warmup ?? (drawn ? defaultWarmup(drawn.traffic, size, instances, drawn.requests) : 0);
  const longestWarmup = queriesOf(questions, drawn?.summary.keys ?? 1).reduce(
    (most, query) => Math.max(most, warmupOf(query)),
    0,
  );
  const workload = eventsOf(source, longestWarmup);
  checkColumns(questions.size, questions.freshness, workload.columns);
  const run = {
    ...fetchTimeOf({ fetchTime: questions.fetchTime }, workload.columns),
    instances,
    seed: source.seed,
    requests: drawn?.requests,
  };
  const recording = await record(workload);

  const replay = (query: Query): PredictedResult => {
    const { policy, size, freshness } = query;
    const warmup = warmupOf(query) + (recording.hints.warmRequests ?? 0);
    if (policy === 'bound') {
      const rate = recording.seconds > 0 ? recording.requests / recording.seconds : null;
      return { ...resultOf(query, offlineBound(recording, query, warmup, source.seed), rate), method: 'offline-bound' };
    }
    const setup = { ...run, policy, size, freshness: spellScheme(freshness, 1), warmup };
    const { counted } = replayAll(setup, recording.hints, () => play(recording));
    return { ...replayResult({ ...setup, freshness: freshness.text }, counted, recording.columns), method: 'replay' };
  };
  const answer = (asked: Query): PredictedResult => {
    const { freshness } = asked;
    if (freshness.scheme === 'renew-top' && freshness.renewed === 'auto') {
      const renewed = chooseRenewed(recording.keyLimit, (count) => replay(withRenewed(asked, count)).hitRatio);
      return { ...replay(withRenewed(asked, renewed)), renewed };
    }
    const ttl = chooseTtl(asked, maxStale, (query) => replay(query).staleRatio);
    return ttl === undefined ? replay(asked) : { ...replay(withTtl(asked, ttl)), ttl: finiteOrNull(ttl) };
  };
  try {
    const summary = workload.summary();
    if (!drawn) checkWarmup(longestWarmup, summary.requests);
    const rows = queriesOf(questions, summary.keys).filter(isModelled).map(answer);
    const notes = questions.policy.includes('bound') ? [OFFLINE_BOUND_NOTE] : [];
    // Each row is its own replay already.
    const results = questions.check ? await withChecks(rows, async (_policy, _scheme, same) => same) : rows;
    return { workload: summary, results, warnings: [...workload.warnings(), ...notes] };
  } finally {
    discard(recording);
  }
}
