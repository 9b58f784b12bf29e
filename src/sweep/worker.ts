import { hostname } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { InputError, wordingOf } from '../base/errors.ts';
import { formatSize } from '../base/format.ts';
import { type Given, listOf, type OptionTable, parseFunction, parseOptions } from '../base/options.ts';
import { parseDuration, type Quantity } from '../base/quantities.ts';
import { forShell } from '../base/spelling.ts';
import type { ReplayOutcome } from '../replay/replay.ts';
import { openSource } from '../trace/source.ts';
import { WORKLOAD_OPTIONS } from '../trace/source-options.ts';
import { sampleKeys } from '../workload/key-sample.ts';
import { discard, type Recording, record } from '../workload/recording.ts';
import { threadRunner } from './local.ts';
import { parseQueue, SWEEP_OPTIONS } from './options.ts';
import { canRun, hashEvents, loadBullMq, QUEUE_NAME, QueueJob, RELEASE, reachQueue } from './queue-protocol.ts';
import { eventsOf } from './sweep.ts';
import { parseWorkerModule, setupOfJob } from './worker-modules.ts';

const RECORDINGS_KEPT = 3;
const LEAST_LOCK_MS = 500;

function parseLockMs(value: Quantity, name: string): number {
  const milliseconds = Math.ceil(parseDuration(value, name) * 1000);
  if (milliseconds < LEAST_LOCK_MS) throw new InputError(`${name} must be at least ${LEAST_LOCK_MS}ms.`);
  return milliseconds;
}

export const WORKER_OPTIONS = {
  /** This machine's copy of the trace, in place of the paths that jobs name. */
  trace: WORKLOAD_OPTIONS.trace,
  queue: {
    parse: parseQueue,
    required: true,
    value: 'url',
    help: 'the Redis that the sweep uses, such as redis://127.0.0.1:6379',
  },
  threads: { ...SWEEP_OPTIONS.threads, heading: undefined, help: 'replays at a time, one for each core unless given' },
  /** The only modules that it loads. A job's is matched to one of them by content. */
  policy: {
    parse: listOf(parseWorkerModule),
    value: 'modules',
    repeat: 'commas',
    help: "this machine's copies of the sweeps' own policies, such as ./mine.mjs",
  },
  lostAfter: {
    parse: parseLockMs,
    default: '30s',
    value: 'duration',
    help: 'silence after which its jobs go to another worker',
  },
  log: { parse: parseFunction<(line: string) => void>, required: true },
} satisfies OptionTable;

export type WorkerOptions = Given<typeof WORKER_OPTIONS>;

async function recordFor(job: QueueJob, ownTrace: readonly string[]): Promise<Recording> {
  // A job may also carry the other options of the sweep that made it.
  const asked = parseOptions('A sweep job', WORKLOAD_OPTIONS, job.workload, Object.keys(job.workload));
  const trace = asked.trace.length > 0 && ownTrace.length > 0 ? ownTrace : asked.trace;
  if (trace.includes('-')) throw new InputError('the sweep read standard input, so name the trace after "worker".');
  const source = await openSource({ ...asked, trace: [...trace] });
  // Pausing between batches lets the worker renew its locks during a long read.
  const whole = await record(eventsOf(source, job.longestWarmup), () => setImmediate());
  const recording = job.keyStride > 1 ? await sampleKeys(whole, job.keyStride).finally(() => discard(whole)) : whole;
  if (hashEvents(recording) === job.eventsHash) return recording;
  discard(recording);
  const what = trace.join(', ') || 'the synthetic workload';
  throw new InputError(`${what} differs from the sweep's (the hashes do not match); give both the same files.`);
}

/** The last few workloads, so that a sweep's many jobs share one parse. */
class Recordings {
  private readonly kept = new Map<string, { readonly recording: Promise<Recording>; users: number }>();

  async lend<Answer>(
    hash: string,
    read: () => Promise<Recording>,
    use: (it: Recording) => Promise<Answer>,
  ): Promise<Answer> {
    const entry = this.kept.get(hash) ?? { recording: read(), users: 0 };
    this.kept.delete(hash);
    this.kept.set(hash, entry);
    entry.users++;
    try {
      return await use(await entry.recording);
    } finally {
      entry.users--;
      // A failed read is forgotten, since the file may be put right.
      await entry.recording.catch(() => this.kept.delete(hash));
      this.trim(RECORDINGS_KEPT);
    }
  }

  trim(most: number): void {
    for (const [hash, { recording, users }] of this.kept) {
      if (this.kept.size <= most || users > 0) continue;
      this.kept.delete(hash);
      recording.then(discard, () => {});
    }
  }
}

/** Takes sweep jobs until the function that it resolves with is called, which lets running jobs finish. */
export async function startWorker(given: WorkerOptions): Promise<() => Promise<void>> {
  const options = parseOptions('worker', WORKER_OPTIONS, given);
  const { threads, lostAfter: lockDuration } = options;
  const { policy: modules = [] } = options;
  for (const module of modules) await module.load();
  const connection = await reachQueue(options.queue);
  const { Worker } = await loadBullMq();
  const runner = await threadRunner(threads);
  const recordings = new Recordings();

  async function take(data: unknown): Promise<ReplayOutcome> {
    const { data: job } = QueueJob.safeParse(data);
    if (!job) throw new InputError(`this is not a sweep job that unstale ${RELEASE} can read.`);
    if (!canRun(job)) throw new InputError(`it runs unstale ${RELEASE}, and the sweep ${job.release}.`);
    const setup = setupOfJob(job, modules);
    const { policy, size, freshness } = setup;
    options.log(`replaying ${policy}, ${formatSize(size)}, ${freshness}`);
    const read = (): Promise<Recording> => recordFor(job, options.trace);
    return recordings.lend(job.eventsHash, read, (recording) => runner.replay(recording, setup));
  }

  const refuse = (error: Error): never => {
    const reason = forShell(wordingOf(error));
    options.log(`refused a job: ${reason}`);
    throw new Error(`The worker on ${hostname()} refused a job: ${reason}`);
  };
  const timing = { lockDuration, stalledInterval: Math.ceil(lockDuration / 2), maxStalledCount: 5 };
  const worker = new Worker(QUEUE_NAME, ({ data }) => take(data).catch(refuse), {
    connection,
    concurrency: threads,
    ...timing,
  });
  worker.on('error', (error: NodeJS.ErrnoException) => options.log(`Redis: ${error.message || error.code}`));
  await worker.waitUntilReady();
  options.log(`taking jobs from ${options.queue.address}, ${threads} at a time`);
  return async () => {
    await worker.close();
    await runner.close();
    recordings.trim(0);
  };
}
