// Lets a page learn about a workload from the run's own reading of it, since a pipe can be read only once.
import { TraceFit } from '../model/trace-fit.ts';
import { openSource, type Source, type TraceSource } from '../workload/open.ts';
import type { WorkloadOptions } from '../workload/options.ts';
import { discard, play, type Recording, record } from '../workload/recording.ts';
import { fitZipf, KeyStatistics } from '../workload/trace/statistics.ts';
import type { Reading, Trace } from '../workload/trace/trace.ts';
import type { Traffic } from '../workload/traffic.ts';
import type { HotKey } from './inspect.ts';
import type { PlanResult } from './planner/answer.ts';
import type { Result } from './results.ts';
import type { SweepOptions } from './sweep/options.ts';

const HOT_KEYS = 15;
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
  /** From `plan`: the recommended policy and size at evenly spread TTLs and renewed counts. */
  ladders?: readonly (Result | PlanResult)[];
}

/** The key, among a run's options, of the object to fill. It is a symbol so that it is no part of the public options. */
export const OBSERVATIONS = Symbol('observations');

export interface Observed {
  readonly [OBSERVATIONS]?: Observations;
}

function profile(trace: Trace, recording: Recording): Observations {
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
  return {
    traffic: fit.traffic(seconds),
    trace: { ...trace.reading(), hottest, zipf: fitZipf(counts), seenOnceRatio, seconds },
  };
}

function observed(source: TraceSource, observations: Observations, { onProgress }: SweepOptions): TraceSource {
  // The wrappers that add times and updates keep the trace's own functions.
  const trace = source.workload as Trace;
  async function* batches(): ReturnType<Trace['batches']> {
    const recording = await record(trace, () => onProgress?.({ stage: 'reading', share: trace.progress() }));
    try {
      Object.assign(observations, profile(trace, recording));
      yield* play(recording);
    } finally {
      discard(recording);
    }
  }
  return { ...source, workload: { ...trace, batches } };
}

/** Opens the workload, and fills the options' observations, if they have any, as it is read. */
export async function openObserved(options: WorkloadOptions & SweepOptions & Observed): Promise<Source> {
  const source = await openSource(options);
  const observations = options[OBSERVATIONS];
  if (!observations) return source;
  if (source.kind === 'trace') return observed(source, observations, options);
  observations.traffic = source.traffic;
  return source;
}
