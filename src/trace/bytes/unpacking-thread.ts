// Decompresses a file on a thread of its own, beside the parsing.
import { on } from 'node:events';
import type { MessagePort, Worker } from 'node:worker_threads';
import { InputError } from '../../base/errors.ts';
import { CHUNK_BYTES, type Chunks } from './chunks.ts';
import { copyToShared, startThread } from './threads.ts';

const BUFFERS = 6;
const BUFFER_BYTES = 4 * CHUNK_BYTES;

/** The next buffer's bytes, and how much of the file has been read. A short buffer is the last. */
type Message = { readonly length: number; readonly position: number } | { readonly refusal: string };

/** The thread's side. It fills the buffers in turn, each once the reader has answered for its last use. */
export async function serveContent(
  port: MessagePort,
  shared: SharedArrayBuffer,
  open: () => Promise<{ chunks(): Chunks; position(): number }>,
): Promise<void> {
  const answers = on(port, 'message');
  const bytes = Buffer.from(shared);
  let sent = 0;
  let length = 0;
  try {
    const { chunks, position } = await open();
    for await (const chunk of chunks()) {
      for (let from = 0; from < chunk.length; ) {
        const part = chunk.subarray(from, from + BUFFER_BYTES - length);
        const start = (sent % BUFFERS) * BUFFER_BYTES + length;
        copyToShared(part, bytes, start);
        from += part.length;
        length += part.length;
        if (length < BUFFER_BYTES) continue;
        port.postMessage({ length, position: position() } satisfies Message);
        length = 0;
        if (++sent >= BUFFERS) await answers.next();
      }
    }
    port.postMessage({ length, position: position() } satisfies Message);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    port.postMessage({ refusal: error.message } satisfies Message);
  }
}

/** The reader's side. Undefined where no thread can start. */
export function contentFromThread(path: string, reach: (position: number) => void): Chunks | undefined {
  const shared = new SharedArrayBuffer(BUFFERS * BUFFER_BYTES);
  const worker = startThread('#unpack-thread', { path, shared });
  return worker && receive(worker, Buffer.from(shared), reach);
}

async function* receive(worker: Worker, bytes: Buffer, reach: (position: number) => void): Chunks {
  try {
    let received = 0;
    for await (const [message] of on(worker, 'message', { close: ['exit'] }) as AsyncIterable<[Message]>) {
      if ('refusal' in message) throw new InputError(message.refusal);
      const start = (received++ % BUFFERS) * BUFFER_BYTES;
      reach(message.position);
      yield bytes.subarray(start, start + message.length);
      if (message.length < BUFFER_BYTES) return;
      worker.postMessage(null);
    }
    throw new Error('The thread that unpacked the trace ended before it had finished.');
  } finally {
    await worker.terminate();
  }
}
