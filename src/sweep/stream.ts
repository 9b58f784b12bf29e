// One replay that needs no foresight runs as the events are read, with no copy of them kept.

import { on } from 'node:events';
import type { Worker } from 'node:worker_threads';
import type { ReplayOutcome } from '../replay/replay.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { startReplay } from '../server/servers.ts';
import { startThread } from '../trace/bytes/threads.ts';
import { BATCH_EVENTS, type Batch } from '../workload/batch.ts';
import { packBatch, packedBytes } from '../workload/packed-batch.ts';
import type { Workload } from '../workload/workload.ts';
import type { ParsedSweepOptions } from './options.ts';
import { canBeSent, toSend, unlessRefused } from './own-policy.ts';
import type { StreamedBatch, StreamStart } from './stream-follower.ts';

/** Below this many events, starting a thread takes longer than it saves. */
const EVENTS_WORTH_A_THREAD = 3e6;
const BATCHES_AHEAD = 6;
/** A replay makes next to no garbage, so more room for it would only be memory lost. */
const SMALL_HEAP = { maxYoungGenerationSizeMb: 2 };

interface Consumer {
  feed(batch: Batch): void | Promise<void>;
  finish(): ReplayOutcome | Promise<ReplayOutcome>;
}

interface ReplayThread {
  readonly worker: Worker;
  readonly answers: AsyncIterator<[ReplayOutcome | null]>;
}

/** It listens from the start, so that a failure before the first batch is kept for whoever asks. */
function startReplayThread(): ReplayThread | undefined {
  const worker = startThread('#replay-thread', undefined, SMALL_HEAP);
  return worker && { worker, answers: on(worker, 'message', { close: ['exit'] }) as ReplayThread['answers'] };
}

/** Replays on another thread, so that reading and replaying each have a core and its cache. */
function otherThread({ worker, answers }: ReplayThread, start: StreamStart): Consumer {
  worker.postMessage(start);
  const nextAnswer = async (): Promise<ReplayOutcome | null> => {
    const { done, value } = await answers.next();
    if (done) throw new Error(`The thread that replayed ${start.setup.policy} ended before it had finished.`);
    return unlessRefused(value[0]);
  };
  const buffers: SharedArrayBuffer[] = [];
  let sent = 0;
  return {
    async feed(batch) {
      if (sent >= BATCHES_AHEAD) await nextAnswer();
      const buffer = (buffers[sent++ % BATCHES_AHEAD] ??= new SharedArrayBuffer(
        packedBytes(start.columns, BATCH_EVENTS),
      ));
      packBatch(batch, start.columns, buffer);
      worker.postMessage({ buffer, length: batch.length, keyLimit: batch.keyLimit } satisfies StreamedBatch);
    },
    async finish() {
      worker.postMessage(null);
      for (;;) {
        const outcome = await nextAnswer();
        if (outcome) return outcome;
      }
    },
  };
}

function chooseConsumer(setup: ReplaySetup, workload: Workload, thread: ReplayThread | undefined): Consumer {
  const hints = workload.hints();
  // A table of ranks is still growing, so a copy of it would fall behind.
  const shareable = !(hints.ranks instanceof Int32Array) && canBeSent(setup);
  return shareable && thread
    ? otherThread(thread, { ...toSend(setup), columns: workload.columns, hints })
    : startReplay(setup, workload.hints);
}

/** `setupOf` is called once the first batch is read, when the workload's hints are known. */
export async function replayStream(
  setupOf: () => ReplaySetup,
  workload: Workload,
  options: ParsedSweepOptions,
): Promise<ReplayOutcome> {
  let consumer: Consumer | undefined;
  let thread: ReplayThread | undefined;
  try {
    for await (const batch of workload.batches()) {
      // A trace may know its length before its first event, and the thread can then start meanwhile.
      const expected = consumer ? 0 : (workload.expectedEvents?.() ?? batch.length / (workload.progress() || 1));
      if (expected >= EVENTS_WORTH_A_THREAD && options.threads > 1) thread ??= startReplayThread();
      if (batch.length > 0) await (consumer ??= chooseConsumer(setupOf(), workload, thread)).feed(batch);
      options.onProgress?.({ stage: 'replaying', share: workload.progress() });
    }
    return await (consumer ?? startReplay(setupOf(), workload.hints)).finish();
  } finally {
    await thread?.worker.terminate();
  }
}
