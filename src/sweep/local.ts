import type { ReplayOutcome } from '../replay/replay.ts';
import { runJob, type SentJob } from './job.ts';
import { canBeSent, type Refusal, toSend, unlessRefused } from './own-policy.ts';
import { inlinePool, threadPool } from './pool.ts';
import type { Runner } from './runner.ts';

export function inlineRunner(): Runner {
  const { run, close } = inlinePool(runJob);
  return { replay: (recording, setup) => run({ recording, setup }), close };
}

/** Runs replays on worker threads, which read the recording where it lies. Code that only this thread has runs here. */
export async function threadRunner(threads: number): Promise<Runner> {
  const pool = await threadPool<SentJob, ReplayOutcome | Refusal>('#sweep-thread', threads);
  const inline = inlineRunner();
  return {
    replay: async (recording, setup) =>
      canBeSent(setup)
        ? unlessRefused(await pool.run({ recording, ...toSend(setup) }))
        : inline.replay(recording, setup),
    async close() {
      await Promise.all([inline.close(), pool.close()]);
    },
  };
}
