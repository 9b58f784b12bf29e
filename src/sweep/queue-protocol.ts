// What a sweep and its workers store in Redis, and how both reach it.

import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type { ConnectionOptions } from 'bullmq';
import { z } from 'zod';
import manifest from '../../package.json' with { type: 'json' };
import { InputError } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { play, type Recording } from '../workload/recording.ts';
import { hasValues } from '../workload/values.ts';
import type { QueueLocation } from './options.ts';

const JOB_VERSION = 1;
export const RELEASE: string = manifest.version;
/** The format's version is in the name, so that jobs of different versions never meet. */
export const QUEUE_NAME = `unstale-sweeps-v${JOB_VERSION}`;

const count = z.number().int().nonnegative();

export const QueueJob = z.object({
  release: z.string(),
  /** `WorkloadOptions`, which the worker parses as if they were its own flags. */
  workload: z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.array(z.string())])),
  longestWarmup: count,
  keyStride: count,
  eventsHash: z.string(),
  /** Strict, since a replay that left out a field would give a wrong answer. */
  setup: z.strictObject({
    policy: z.string(),
    /** The SHA-256 of a user's module. `policy` is then only what results and errors call it. */
    policyHash: z.string().optional(),
    size: z.object({ amount: count.positive(), unit: z.enum(['entries', 'bytes']) }),
    freshness: z.string(),
    autoRenewed: count.optional(),
    fetchTime: z.number().positive().optional(),
    hidesValues: z.boolean().optional(),
    instances: count.positive().max(1024),
    seed: count,
    warmup: count,
    requests: count.optional(),
    midpoint: count.optional(),
    server: z
      .object({ name: z.enum(['nginx', 'varnish', 'redis', 'cdn']), meanKeyBytes: z.number().nonnegative() })
      .optional(),
  }),
});
export type QueueJob = z.infer<typeof QueueJob>;

/** Its replays give the same counts as ours, so we share its jobs and its stored results. */
const FIRST_RELEASE = '0.1.0';
/** Its workers drop these fields unread. */
const LATER_FIELDS = ['fetchTime', 'hidesValues', 'server', 'policyHash'] as const;

/** The earliest release that can run a job. A worker that does not know that release refuses the job. */
export function releaseFor(setup: QueueJob['setup']): string {
  return LATER_FIELDS.some((field) => setup[field]) ? RELEASE : FIRST_RELEASE;
}

export const canRun = ({ release }: QueueJob): boolean => release === RELEASE || release === FIRST_RELEASE;

/** A hash of everything that a replay reads. It ignores how the file was named, packed or cut into batches. */
export function hashEvents(recording: Recording): string {
  const columns = ['keys', 'kinds', 'times', 'sizes', 'ttls'] as const;
  const hashes = columns.map(() => createHash('sha256'));
  for (const batch of play(recording)) {
    for (const [index, column] of columns.entries()) hashes[index].update(batch[column] ?? '');
  }
  const whole = createHash('sha256').update(JSON.stringify(recording.hints.timeline ?? null));
  const { values, classes = [] } = recording.hints;
  if (hasValues(recording.hints))
    whole.update(values ?? JSON.stringify(classes.map(({ keys, value }) => [keys, value])));
  for (const hash of hashes) whole.update(hash.digest());
  return whole.digest('hex');
}

export async function loadBullMq(): Promise<typeof import('bullmq')> {
  try {
    // Version 6 of bullmq needs ioredis to connect, but no longer installs it.
    const bullmq = await import('bullmq');
    createRequire(createRequire(import.meta.url).resolve('bullmq')).resolve('ioredis');
    return bullmq;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new InputError(
      `${named('queue')} needs the bullmq package; run "npm install bullmq ioredis" beside unstale.`,
    );
  }
}

/** Connects once with no retries, so that a wrong address is an error and a later outage only a pause. */
export async function reachQueue({ url, address }: QueueLocation): Promise<ConnectionOptions> {
  const { Queue } = await loadBullMq();
  const probe = new Queue(QUEUE_NAME, { connection: { url, retryStrategy: () => null } });
  let cause: Error | undefined;
  probe.on('error', (error) => (cause ??= error));
  try {
    await probe.getWaitingCount();
  } catch (error) {
    const { message, code } = (cause ?? error) as NodeJS.ErrnoException;
    throw new InputError(
      `${named('queue')}: cannot use Redis at ${address} (${message || code}); check the URL and the server.`,
    );
  } finally {
    await probe.close().catch(() => {});
  }
  return { url, maxRetriesPerRequest: null, retryStrategy: (attempt) => Math.min(attempt * 100, 2000) };
}
