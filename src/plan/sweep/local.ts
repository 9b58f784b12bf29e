import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { parseCount, type Quantity } from '../../base/quantities.ts';
import { type Job, runJob } from './job.ts';
import type { Runner } from './runner.ts';

const MOST_THREADS = 1024;

export function parseThreads(threads: Quantity | undefined): number {
  return parseCount(threads ?? availableParallelism(), '--threads', 1, MOST_THREADS);
}

/** Runs one replay at a time on this thread, and lets other work in between them. */
export function inlineRunner(): Runner {
  let last: Promise<unknown> = Promise.resolve();
  let closed = false;
  return {
    replay(recording, setup) {
      const outcome = last.then(async () => {
        await setImmediate();
        if (closed) throw new Error('The sweep was stopped.');
        return runJob({ recording, setup });
      });
      last = outcome;
      return outcome;
    },
    async close() {
      closed = true;
    },
  };
}

/** Runs replays on worker threads, which read the recording where it lies. */
export async function threadRunner(threads: number): Promise<Runner> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina({
    filename: createRequire(import.meta.url).resolve('#sweep-thread'),
    minThreads: threads,
    maxThreads: threads,
    // Flags meant for the caller's own script, such as --input-type or --test, would stop a thread from starting.
    execArgv: [],
    recordTiming: false,
  });
  return {
    replay: (recording, setup) => pool.run({ recording, setup } satisfies Job),
    // A thread that answers as the pool closes raises an error that nobody is waiting for.
    close: () => pool.on('error', () => {}).destroy(),
  };
}
