import { on } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { startReplay } from '../server/servers.ts';
import type { Columns } from '../workload/batch.ts';
import { unpackBatch } from '../workload/packed-batch.ts';
import type { Hints } from '../workload/workload.ts';
import { asReceived, asRefusal, type SentSetup } from './own-policy.ts';

export interface StreamStart extends SentSetup {
  readonly columns: Columns;
  readonly hints: Hints;
}

export interface StreamedBatch {
  readonly buffer: SharedArrayBuffer;
  readonly length: number;
  readonly keyLimit: number;
}

/** After a `StreamStart`, it replays each batch and answers null, which frees the buffer. Sent null, it answers the outcome. */
export async function followStream(port: MessagePort): Promise<void> {
  const messages = on(port, 'message');
  try {
    const [start]: [StreamStart] = (await messages.next()).value;
    const replay = startReplay(await asReceived(start), () => start.hints);
    for await (const [sent] of messages as AsyncIterable<[StreamedBatch | null]>) {
      if (sent) replay.feed(unpackBatch(sent.buffer, start.columns, sent.length, sent.keyLimit));
      port.postMessage(sent ? null : replay.finish());
    }
  } catch (error) {
    port.postMessage(asRefusal(error));
  }
}
