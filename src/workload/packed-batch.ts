// A batch's columns end to end in one buffer, to be stored or shared with another thread.
import type { Batch, Columns } from './batch.ts';

export function packedBytes({ times, sizes, ttls }: Columns, events: number): number {
  return events * (5 + 8 * (Number(times) + Number(sizes) + Number(ttls)));
}

/** A view of the buffer, with no copy. The widest columns come first, which keeps every one aligned. */
export function unpackBatch(
  buffer: ArrayBufferLike,
  columns: Columns,
  length: number,
  keyLimit: number,
  start = 0,
): Batch {
  let offset = start;
  const doubles = (present: boolean): Float64Array | undefined => {
    if (!present) return undefined;
    offset += length * 8;
    return new Float64Array(buffer, offset - length * 8, length);
  };
  const [times, sizes, ttls] = [columns.times, columns.sizes, columns.ttls].map(doubles);
  const keys = new Int32Array(buffer, offset, length);
  const kinds = new Uint8Array(buffer, offset + length * 4, length);
  return { length, keyLimit, keys, kinds, times, sizes, ttls };
}

export function packBatch(batch: Batch, columns: Columns, buffer: ArrayBufferLike): void {
  const copy = unpackBatch(buffer, columns, batch.length, batch.keyLimit);
  for (const column of ['keys', 'kinds', 'times', 'sizes', 'ttls'] as const) {
    copy[column]?.set(batch[column]?.subarray(0, batch.length) ?? []);
  }
}
