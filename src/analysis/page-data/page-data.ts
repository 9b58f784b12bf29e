// What a page shows beyond a run's report.
import type { PlanResult } from '../../planner/answer.ts';
import type { OnProgress } from '../../sweep/options.ts';
import type { Source } from '../../trace/source.ts';
import type { Trace } from '../../trace/trace.ts';
import { discard, play, record } from '../../workload/recording.ts';
import type { Result } from '../../workload/results.ts';
import type { Traffic } from '../../workload/traffic.ts';
import type { TraceProfile } from './trace-profile.ts';

export interface PageData {
  /** A synthetic workload, or the one that has a trace's rates. */
  readonly traffic: Traffic;
  readonly trace?: TraceProfile;
  readonly instances: number;
  /** From `predict`: whether its TTLs were spread about their means. */
  readonly ttlVaries?: boolean;
  /** From `plan`: the recommended policy and size at evenly spread TTLs and renewed counts. */
  readonly ladders?: readonly (Result | PlanResult)[];
}

export interface WithPageData<Report> {
  readonly report: Report;
  readonly pageData: PageData;
}

interface PageOptions {
  readonly instances?: number;
  readonly onProgress?: OnProgress;
}

/** Profiles a trace during the run's own reading of it, since a pipe can be read only once. */
export async function withPageData<Report>(
  source: Source,
  { instances = 1, onProgress }: PageOptions,
  run: (source: Source) => Promise<Report>,
): Promise<WithPageData<Report>> {
  if (source.kind === 'synthetic') {
    return { report: await run(source), pageData: { traffic: source.traffic, instances } };
  }
  // The wrappers that add times and updates keep the trace's own functions.
  const trace = source.workload as Trace;
  let profile: TraceProfile | undefined;
  async function* batches(): ReturnType<Trace['batches']> {
    const recording = await record(trace, () => onProgress?.({ stage: 'reading', share: trace.progress() }));
    try {
      onProgress?.({ stage: 'fitting the models' });
      const { profileTrace } = await import('./trace-profile.ts');
      profile = profileTrace(trace, recording, instances, source.seed);
      yield* play(recording);
    } finally {
      discard(recording);
    }
  }
  const report = await run({ ...source, workload: { ...trace, batches } });
  if (!profile) throw new Error('The run did not read its trace.');
  return { report, pageData: { traffic: profile.traffic, trace: profile, instances } };
}
