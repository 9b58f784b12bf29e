// Lets a page learn about a workload from the run's own reading of it, since a pipe can be read only once.
import { parseCount } from '../../base/quantities.ts';
import type { PlanResult } from '../../planner/answer.ts';
import type { SweepOptions } from '../../sweep/options.ts';
import { openSource, type Source, type TraceSource } from '../../trace/source.ts';
import type { WorkloadOptions } from '../../trace/source-options.ts';
import type { Trace } from '../../trace/trace.ts';
import { discard, play, record } from '../../workload/recording.ts';
import type { Result } from '../../workload/results.ts';
import type { Traffic } from '../../workload/traffic.ts';
import type { ConfigurationOptions } from '../configurations.ts';
import type { TraceProfile } from './trace-profile.ts';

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

type RunOptions = WorkloadOptions & SweepOptions & Pick<ConfigurationOptions, 'instances'> & Observed;

function observed(source: TraceSource, observations: Observations, options: RunOptions): TraceSource {
  const { onProgress } = options;
  const instances = parseCount(options.instances ?? 1, '--instances');
  // The wrappers that add times and updates keep the trace's own functions.
  const trace = source.workload as Trace;
  async function* batches(): ReturnType<Trace['batches']> {
    const recording = await record(trace, () => onProgress?.({ stage: 'reading', share: trace.progress() }));
    try {
      onProgress?.({ stage: 'fitting the models' });
      const { profileTrace } = await import('./trace-profile.ts');
      observations.trace = profileTrace(trace, recording, instances, source.seed);
      observations.traffic = observations.trace.traffic;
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
