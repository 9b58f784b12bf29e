import { InputError } from '../base/errors.ts';
import { formatCount } from '../base/format.ts';
import { named } from '../base/spelling.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import type { Source } from '../trace/source.ts';
import type { ParsedWorkloadOptions } from '../trace/source-options.ts';
import { discard, type Recording, record } from '../workload/recording.ts';
import { syntheticWorkload } from '../workload/synthetic.ts';
import { readRestartably, type Workload } from '../workload/workload.ts';
import { inlineRunner, threadRunner } from './local.ts';
import type { ParsedSweepOptions } from './options.ts';
import { checkForQueue, checkForSample, loadPolicies, withOwnPolicy } from './own-policy.ts';
import type { Runner } from './runner.ts';

/** Below this many events in all, starting threads takes longer than it saves. */
const EVENTS_WORTH_THREADS = 8e6;

/** The source's events. A synthetic one is drawn long enough for this warm-up before its counted requests. */
export function eventsOf(source: Source, warmup: number): Workload {
  if (source.kind === 'trace') return source.workload;
  const { traffic, requests, seed, summary } = source;
  const drawn = syntheticWorkload(traffic, { requests: warmup + requests, seed, drawn: 'first' });
  return { ...drawn, summary: () => summary };
}

export function checkWarmup(warmup: number, requests: number): void {
  if (warmup < requests) return;
  const all = formatCount(requests);
  throw new InputError(`${named('warmup', warmup)} leaves none of the trace's ${all} requests to count; lower it.`);
}

export interface Sweep {
  readonly recording: Recording;
  readonly runner: Runner;
  /** Adds the user's policy that a setup names. The runner does so itself; a replay that bypasses it needs this. */
  withPolicy(setup: ReplaySetup): ReplaySetup;
}

export interface SweepNeeds {
  readonly workload: Workload;
  /** The longest warm-up of any replay. */
  readonly warmup: number;
  /** About how many replays there will be. */
  readonly replays: number;
}

/** Parses the workload once, and lends `work` the recording and a runner for its replays. */
export async function withSweep<Answer>(
  options: ParsedWorkloadOptions & ParsedSweepOptions & { readonly policy?: readonly unknown[] },
  { workload, warmup, replays }: SweepNeeds,
  work: (sweep: Sweep) => Promise<Answer>,
): Promise<Answer> {
  const threads = Math.min(options.threads, replays);
  if (options.queue !== undefined) checkForQueue(options.policy);
  await loadPolicies(options.policy);
  let runner: Runner | undefined;
  let recording: Recording | undefined;
  try {
    // The queue is reached first, so that a wrong address is found before a long read.
    if (options.queue !== undefined)
      runner = await (await import('./queue.ts')).queueRunner(options.queue, options, warmup);
    recording = await readRestartably(workload, () =>
      record(workload, () => options.onProgress?.({ stage: 'reading', share: workload.progress() })),
    );
    checkWarmup(warmup, recording.requests);
    const parallel = threads > 1 && recording.events * replays >= EVENTS_WORTH_THREADS;
    runner ??= parallel ? await threadRunner(threads) : inlineRunner();
    const chosen = runner;
    const withPolicy = (setup: ReplaySetup): ReplaySetup => withOwnPolicy(setup, options.policy, workload.keyName);
    const replay: Runner['replay'] = (events, setup) => {
      const complete = withPolicy(setup);
      if (events.keyStride > 1) checkForSample(complete);
      return chosen.replay(events, complete);
    };
    return await work({ recording, withPolicy, runner: { replay, close: () => chosen.close() } });
  } finally {
    await runner?.close();
    if (recording) discard(recording);
  }
}
