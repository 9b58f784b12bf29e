import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { InputError } from '../base/errors.ts';
import type { ReplayOutcome } from '../replay/replay.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { Tally } from '../replay/tally.ts';
import { type ParsedWorkloadOptions, WORKLOAD_OPTIONS } from '../trace/source-options.ts';
import type { Recording } from '../workload/recording.ts';
import type { ParsedSweepOptions, QueueLocation } from './options.ts';
import { hashEvents, loadBullMq, QUEUE_NAME, type QueueJob, reachQueue, releaseFor } from './queue-protocol.ts';
import type { Runner } from './runner.ts';

/** How long results wait in Redis for an interrupted sweep to come back. */
const KEPT = { age: 7 * 86_400 };
const FIRST_POLL_MS = 20;
const LONGEST_POLL_MS = 2000;

/** The workload's options as a worker in another folder needs them. */
function portable({ given, trace, catalog, updates }: ParsedWorkloadOptions): QueueJob['workload'] {
  const located = {
    ...given,
    trace: trace.map((path) => (path === '-' ? path : resolve(path))),
    catalog: catalog && resolve(catalog),
    updates: updates?.samplesPath
      ? `${updates.together ? 'all:' : ''}file:${resolve(updates.samplesPath)}`
      : given.updates,
    columns: spellPairs(given.columns),
    ops: spellPairs(given.ops),
  };
  return JSON.parse(JSON.stringify(located, Object.keys(WORKLOAD_OPTIONS)));
}

/** A job holds no nested objects. */
function spellPairs(pairs: string | object | undefined): string | undefined {
  if (typeof pairs !== 'object') return pairs;
  return (
    Object.entries(pairs)
      .map((pair) => pair.join('='))
      .join(',') || undefined
  );
}

/** A result that an earlier release stored lacks the counts that have been added since, which were 0 in its replay. */
function withAllCounts({ counted, firstPart }: ReplayOutcome): ReplayOutcome {
  return { counted: { ...new Tally(), ...counted }, ...(firstPart && { firstPart: { ...new Tally(), ...firstPart } }) };
}

class QueueRunner implements Runner {
  private readonly queue: Queue<QueueJob, ReplayOutcome>;
  private readonly common: Pick<QueueJob, 'workload' | 'longestWarmup'>;
  private readonly hashes = new WeakMap<Recording, string>();
  private readonly stopping = new AbortController();

  constructor(queue: Queue<QueueJob, ReplayOutcome>, workload: QueueJob['workload'], longestWarmup: number) {
    this.queue = queue;
    this.common = { workload, longestWarmup };
  }

  async replay(recording: Recording, { ownPolicy, ...plain }: ReplaySetup): Promise<ReplayOutcome> {
    const setup: QueueJob['setup'] = { ...plain, policyHash: ownPolicy?.own?.module?.hash };
    const eventsHash = this.hashes.get(recording) ?? hashEvents(recording);
    this.hashes.set(recording, eventsHash);
    const data = { release: releaseFor(setup), ...this.common, keyStride: recording.keyStride, eventsHash, setup };
    // The same work always has the same id, so a sweep that is run again finds what has been done.
    const jobId = createHash('sha256')
      .update(JSON.stringify([data.release, eventsHash, setup]))
      .digest('hex');
    const earlier = await this.queue.getJob(jobId);
    if (earlier?.finishedOn && !earlier.returnvalue) await earlier.remove();

    for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.3, LONGEST_POLL_MS)) {
      const job = await this.queue.getJob(jobId);
      if (job?.returnvalue) return withAllCounts(job.returnvalue);
      if (job?.finishedOn) throw new InputError(job.failedReason);
      // This also puts back a job that a restarted Redis has lost.
      if (!job) await this.queue.add('replay', data, { jobId, removeOnComplete: KEPT, removeOnFail: KEPT });
      await sleep(pause);
      this.stopping.signal.throwIfAborted();
    }
  }

  async close(): Promise<void> {
    this.stopping.abort();
    await this.queue.close();
  }
}

/** Hands replays to `unstale worker` processes through BullMQ. */
export async function queueRunner(
  location: QueueLocation,
  options: ParsedWorkloadOptions & ParsedSweepOptions,
  longestWarmup: number,
): Promise<Runner> {
  const connection = await reachQueue(location);
  const { Queue } = await loadBullMq();
  const queue = new Queue<QueueJob, ReplayOutcome>(QUEUE_NAME, { connection });
  // The connection retries by itself, and the sweep waits.
  queue.on('error', () => options.onProgress?.({ stage: 'waiting for Redis' }));
  if ((await queue.getWorkersCount().catch(() => undefined)) === 0) {
    options.onProgress?.({
      stage: 'waiting for a worker',
      notice: 'No worker is running yet; start "unstale worker".',
    });
  }
  return new QueueRunner(queue, portable(options), longestWarmup);
}
