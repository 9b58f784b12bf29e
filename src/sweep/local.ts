import type { ReplayOutcome } from '../replay/replay.ts';
import { type Job, runJob } from './job.ts';
import { inlinePool, type Pool, threadPool } from './pool.ts';
import type { Runner } from './runner.ts';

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
