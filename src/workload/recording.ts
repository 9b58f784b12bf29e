import { type Batch, type Columns, PASS, UPDATE } from './batch.ts';
import { packBatch, packedBytes, unpackBatch } from './packed-batch.ts';
import { openTemporary, readTemporary, removeTemporary, type TemporaryFile, writeTemporary } from './temporary-file.ts';
import type { Hints, Workload } from './workload.ts';

const MOST_BYTES_IN_MEMORY = 32 * 2 ** 20;

interface Chunk {
  readonly events: number;
  /** The chunk's bytes, or their position in the overflow file. */
  readonly place: SharedArrayBuffer | number;
}

/**
 * A workload parsed once, to be replayed any number of times. It is plain data that threads share without copying.
 * Its start stays in memory and the rest goes to a temporary file, so memory does not grow with its length.
 */
export interface Recording {
  readonly columns: Columns;
  readonly hints: Hints;
  readonly keyLimit: number;
  readonly requests: number;
  /** Those of the requests that no cache may answer. */
  readonly passes: number;
  readonly events: number;
  /** The time of the last event, or 0. */
  readonly seconds: number;
  /** It holds one in this many of the workload's keys. */
  readonly keyStride: number;
  readonly chunks: readonly Chunk[];
  readonly overflow: TemporaryFile | undefined;
}

function countOf(kind: number, { length, kinds }: Batch): number {
  let count = 0;
  for (let index = 0; index < length; index++) if (kinds[index] === kind) count++;
  return count;
}

/** Reads a workload to its end. Pass the result to `discard` when it has served. */
export async function record(
  workload: Pick<Workload, 'columns' | 'hints' | 'batches'>,
  onBatch?: () => void | Promise<void>,
): Promise<Recording> {
  const { columns } = workload;
  const chunks: Chunk[] = [];
  const totals = { keyLimit: 0, requests: 0, passes: 0, events: 0, seconds: 0 };
  let overflow: TemporaryFile | undefined;
  let scratch = new Uint8Array(0);
  let written = 0;
  try {
    for await (const batch of workload.batches()) {
      const { length } = batch;
      await onBatch?.();
      if (length === 0) continue;
      totals.keyLimit = batch.keyLimit;
      totals.requests += length - countOf(UPDATE, batch);
      totals.passes += countOf(PASS, batch);
      totals.events += length;
      totals.seconds = batch.times?.[length - 1] ?? 0;
      const bytes = packedBytes(columns, length);
      const shared = packedBytes(columns, totals.events) <= MOST_BYTES_IN_MEMORY && new SharedArrayBuffer(bytes);
      if (!shared && scratch.length < bytes) scratch = new Uint8Array(bytes);
      packBatch(batch, columns, shared || scratch.buffer);
      chunks.push({ events: length, place: shared || written });
      if (shared) continue;
      overflow ??= openTemporary();
      writeTemporary(overflow, scratch.subarray(0, bytes), written);
      written += bytes;
    }
  } catch (error) {
    discard({ overflow });
    throw error;
  }
  return { columns, hints: workload.hints(), ...totals, keyStride: 1, chunks, overflow };
}

export function* play({ columns, keyLimit, chunks, overflow }: Recording): Generator<Batch> {
  let scratch = new Uint8Array(0);
  for (const { events, place } of chunks) {
    if (typeof place !== 'number') {
      yield unpackBatch(place, columns, events, keyLimit);
      continue;
    }
    const bytes = packedBytes(columns, events);
    if (scratch.length < bytes) scratch = new Uint8Array(bytes);
    readTemporary(overflow as TemporaryFile, scratch, bytes, place);
    yield unpackBatch(scratch.buffer, columns, events, keyLimit);
  }
}

export function discard({ overflow }: Pick<Recording, 'overflow'>): void {
  if (overflow) removeTemporary(overflow);
}
