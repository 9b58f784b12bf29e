// oracleGeneral's records. Each is 24 bytes, little-endian: u32 seconds, u64 id, u32 size, i64 next request.
import { InputError } from '../../base/errors.ts';
import { type Batch, createBatch } from '../../workload/batch.ts';
import { CHUNK_BYTES, type Chunks } from '../bytes/chunks.ts';
import type { Input } from '../bytes/input.ts';
import { GROUP, idsIn, PlainIdTable } from '../keys/id-table.ts';

export const RECORD_BYTES = 24;
export const ORACLE_COLUMNS = { times: true, sizes: true, ttls: false };

/** One reading of a file. A record that is dated before an earlier one takes that one's time. */
export interface OracleDecoder {
  batches(): AsyncGenerator<Batch>;
  /** Complete once every batch has been read. */
  totals(): Record<'records' | 'keys' | 'start' | 'duration' | 'disordered', number>;
  /** By key: the two words of its id. */
  ids(): Int32Array;
}

export function refusePartRecord(name: string, bytes: number): void {
  if (bytes === 0) return;
  throw new InputError(`${name}: it is truncated, ${bytes} bytes into an oracleGeneral record; get a whole copy.`);
}

/** Whole records, at most a chunk at a time. */
export async function* oracleRecords({ name, chunks }: Input): Chunks {
  const bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES + RECORD_BYTES);
  let held = 0;
  for await (const chunk of chunks()) {
    for (let from = 0; from < chunk.length; from += CHUNK_BYTES) {
      held += chunk.copy(bytes, held, from, from + CHUNK_BYTES);
      const whole = held - (held % RECORD_BYTES);
      if (whole > 0) yield bytes.subarray(0, whole);
      bytes.copyWithin(0, whole, held);
      held -= whole;
    }
  }
  refusePartRecord(name, held);
}

export function createPlainDecoder(input: Input): OracleDecoder {
  const table = new PlainIdTable();
  const batch = createBatch(ORACLE_COLUMNS, CHUNK_BYTES / RECORD_BYTES);
  const [times, sizes] = [batch.times, batch.sizes] as Float64Array[];
  const totals = { records: 0, start: 0, duration: 0, disordered: 0 };
  const addGroup = (records: Buffer): void => {
    const count = records.length / RECORD_BYTES;
    for (let index = 0, at = 0; index < count; index++, at += RECORD_BYTES) {
      if (totals.records++ === 0) totals.start = records.readUInt32LE(at);
      const time = records.readUInt32LE(at) - totals.start;
      if (time < totals.duration) totals.disordered++;
      times[batch.length + index] = totals.duration = Math.max(totals.duration, time);
      sizes[batch.length + index] = records.readUInt32LE(at + 12);
      table.group[index * 2] = records.readInt32LE(at + 4);
      table.group[index * 2 + 1] = records.readInt32LE(at + 8);
    }
    table.number(count);
    batch.keys.set(table.numbers.subarray(0, count), batch.length);
    batch.length += count;
    batch.keyLimit = table.size;
  };
  return {
    async *batches() {
      for await (const records of oracleRecords(input)) {
        batch.length = 0;
        for (let at = 0; at < records.length; at += GROUP * RECORD_BYTES)
          addGroup(records.subarray(at, at + GROUP * RECORD_BYTES));
        yield batch;
      }
    },
    totals: () => ({ ...totals, keys: table.size }),
    ids: () => idsIn(table.cells, table.size),
  };
}
