import { availableParallelism } from 'node:os';
import { parseCount, type Quantity } from '../base/quantities.ts';
import type { ReplayOutcome } from '../replay/replay.ts';
import { type Job, runJob } from './job.ts';
import { inlinePool, type Pool, threadPool } from './pool.ts';
import type { Runner } from './runner.ts';

const MOST_THREADS = 1024;

export function parseThreads(threads: Quantity | undefined): number {
  return parseCount(threads ?? availableParallelism(), '--threads', 1, MOST_THREADS);
}

function runnerOn({ run, close }: Pool<Job, ReplayOutcome>): Runner {
  return { replay: (recording, setup) => run({ recording, setup }), close };
}

export function inlineRunner(): Runner {
  return runnerOn(inlinePool(runJob));
}

/** Runs replays on worker threads, which read the recording where it lies. */
export async function threadRunner(threads: number): Promise<Runner> {
  return runnerOn(await threadPool('#sweep-thread', threads));
}
