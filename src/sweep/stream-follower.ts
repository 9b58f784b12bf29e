import type { MessagePort } from 'node:worker_threads';
import type { ReplaySetup } from '../replay/setup.ts';
import { startReplay } from '../server/servers.ts';
import type { Columns } from '../workload/batch.ts';
import { unpackBatch } from '../workload/packed-batch.ts';
import type { Hints } from '../workload/workload.ts';

export interface StreamStart {
  readonly setup: ReplaySetup;
  readonly columns: Columns;
  readonly hints: Hints;
}

export interface StreamedBatch {
  readonly buffer: SharedArrayBuffer;
  readonly length: number;
  readonly keyLimit: number;
}

/** Replays each batch that it is sent and answers null, which frees its buffer. Sent null, it answers the outcome. */
export function followStream(port: MessagePort, { setup, columns, hints }: StreamStart): void {
  const replay = startReplay(setup, () => hints);
  port.on('message', (sent: StreamedBatch | null) => {
    if (sent) replay.feed(unpackBatch(sent.buffer, columns, sent.length, sent.keyLimit));
    port.postMessage(sent ? null : replay.finish());
  });
}
