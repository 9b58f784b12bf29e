// Lets a page learn about a workload from the run's own reading of it, since a pipe can be read only once.
import { parseCount } from '../base/quantities.ts';
import { type FreshnessSpec, parseFreshness } from '../freshness/spec.ts';
import { TraceFit } from '../model/trace-fit.ts';
import { openSource, type Source, type TraceSource } from '../workload/open.ts';
import type { WorkloadOptions } from '../workload/options.ts';
import { discard, play, type Recording, record } from '../workload/recording.ts';
import { fitZipf, KeyStatistics } from '../workload/trace/statistics.ts';
import type { Reading, Trace } from '../workload/trace/trace.ts';
import type { Traffic } from '../workload/traffic.ts';
import type { ConfigurationOptions } from './configurations.ts';
import type { HotKey } from './inspect.ts';
import type { PlanResult } from './planner/answer.ts';
import { type CurvePoint, countPoints } from './predict-curves.ts';
import type { Result } from './results.ts';
import type { SweepOptions } from './sweep/options.ts';
import { type CountedGrid, type CountedRates, idleTtl, roundCounts, roundTtls } from './what-if-steps.ts';

const HOT_KEYS = 15;
/** Beyond this many keys, LRU's figures are counted on a sample. */
const FOLLOWED_KEYS = 200_000;
/** Requests a second, for a trace with no times. */
export const ASSUMED_RATE = 1000;

export interface TraceProfile extends Reading {
  readonly hottest: readonly HotKey[];
  readonly zipf: number | null;
  readonly seenOnceRatio: number;
  /** The length that the fitted rates were counted over. */
  readonly seconds: number;
}

/** What a run leaves for its page. */
export interface Observations {
  /** A synthetic workload, or the one that has a trace's rates. */
  traffic?: Traffic;
  trace?: TraceProfile;
  counted?: CountedGrid;
  /** From `plan`: the recommended policy and size at evenly spread TTLs and renewed counts. */
  ladders?: readonly (Result | PlanResult)[];
}

/** The key, among a run's options, of the object to fill. It is a symbol so that it is no part of the public options. */
export const OBSERVATIONS = Symbol('observations');

export interface Observed {
  readonly [OBSERVATIONS]?: Observations;
}

type RunOptions = WorkloadOptions & SweepOptions & Pick<ConfigurationOptions, 'instances'> & Observed;

function countGrid(recording: Recording, { rate, popularity }: Traffic, instances: number, seed: number): CountedGrid {
  const sizes = roundCounts(1, popularity.keys);
  const ttls = roundTtls(rate, recording.requests / rate);
  const timed = (seconds: number): FreshnessSpec => {
    const inRequests = parseFreshness(`ttl-request:${Math.round((seconds * rate) / instances)}req`, 'freshness');
    return recording.seconds > 0 ? idleTtl(seconds) : { ...inRequests, text: idleTtl(seconds).text };
  };
  const schemes = [...['reactive', 'renew'].map((text) => parseFreshness(text, 'freshness')), ...ttls.map(timed)];
  const pointsOf = (freshness: FreshnessSpec): CurvePoint[] =>
    sizes.map((amount) => ({ freshness, size: { amount, unit: 'entries' } }));
  const counted = countPoints(recording, schemes.flatMap(pointsOf), { instances, seed, sampleKeys: FOLLOWED_KEYS });
  const ratesAt = (point: CurvePoint): CountedRates => {
    const { hits, staleHits, pushes, requests } = counted(point).counts;
    const each = (count: number): number => Number((count / requests).toPrecision(5));
    return [each(hits), each(staleHits), each(pushes)];
  };
  const rates = Object.fromEntries(schemes.map((scheme) => [scheme.text, pointsOf(scheme).map(ratesAt)]));
  return { instances, sizes, ttls, rates };
}

function profile(trace: Trace, recording: Recording, instances: number, seed: number): Observations {
  const statistics = new KeyStatistics();
  const fit = new TraceFit(recording.keyLimit, recording.hints.timeline);
  for (const batch of play(recording)) {
    statistics.add(batch);
    fit.feed(batch);
  }
  const counts = statistics.descendingCounts();
  const hottest = statistics.hottest(HOT_KEYS).map((key) => ({
    key: trace.keyName(key),
    requests: statistics.requests[key],
    share: statistics.requests[key] / recording.requests,
    updates: statistics.updates[key],
  }));
  const seconds = recording.seconds || recording.requests / ASSUMED_RATE;
  const seenOnceRatio = counts.reduce((once, count) => once + Number(count === 1), 0) / counts.length;
  const traffic = fit.traffic(seconds);
  return {
    traffic,
    counted: countGrid(recording, traffic, instances, seed),
    trace: { ...trace.reading(), hottest, zipf: fitZipf(counts), seenOnceRatio, seconds },
  };
}

function observed(source: TraceSource, observations: Observations, options: RunOptions): TraceSource {
  const { onProgress } = options;
  const instances = parseCount(options.instances ?? 1, '--instances');
  // The wrappers that add times and updates keep the trace's own functions.
  const trace = source.workload as Trace;
  async function* batches(): ReturnType<Trace['batches']> {
    const recording = await record(trace, () => onProgress?.({ stage: 'reading', share: trace.progress() }));
    try {
      onProgress?.({ stage: 'fitting the models' });
      Object.assign(observations, profile(trace, recording, instances, source.seed));
      yield* play(recording);
    } finally {
      discard(recording);
    }
  }
  return { ...source, workload: { ...trace, batches } };
}

/** Opens the workload, and fills the options' observations, if they have any, as it is read. */
export async function openObserved(options: RunOptions): Promise<Source> {
  const source = await openSource(options);
  const observations = options[OBSERVATIONS];
  if (!observations) return source;
  if (source.kind === 'trace') return observed(source, observations, options);
  observations.traffic = source.traffic;
  return source;
}
