import { availableParallelism } from 'node:os';
import { InputError } from '../base/errors.ts';
import { countFrom, type Parsed, parseFunction, underHeading } from '../base/options.ts';

const MOST_THREADS = 1024;

export interface Progress {
  /** What is being done, in a few words. */
  readonly stage: string;
  /** How much of that is done, from 0 to 1, if it is known. */
  readonly share?: number;
  /** Something that the user should hear of now. */
  readonly notice?: string;
}

export type OnProgress = (progress: Progress) => void;

export interface QueueLocation {
  readonly url: string;
  /** With no password, for messages. */
  readonly address: string;
}

export function parseQueue(url: string, name: string): QueueLocation {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !/^rediss?:$/.test(parsed.protocol)) {
    throw new InputError(`${name} must be a Redis URL, such as redis://127.0.0.1:6379.`);
  }
  return { url, address: `${parsed.protocol}//${parsed.host}` };
}

/** The results are the same wherever replays run. */
export const SWEEP_OPTIONS = underHeading('Where replays run', {
  /** The most threads to use. Default: one for each core. */
  threads: {
    parse: countFrom(1, MOST_THREADS),
    default: Math.min(availableParallelism(), MOST_THREADS),
    value: 'count',
    help: 'the most threads to use, one for each core unless given',
  },
  /** A `redis://` URL: hand the replays to `unstale worker` processes. */
  queue: { parse: parseQueue, value: 'url', help: 'hand them to "unstale worker" processes through this Redis' },
  onProgress: { parse: parseFunction<OnProgress> },
});

export type ParsedSweepOptions = Parsed<typeof SWEEP_OPTIONS>;
