// libCacheSim's binary format. A record is 24 bytes, little-endian: u32 seconds, u64 id, u32 size, i64 next request.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { BATCH_EVENTS, type Batch, createBatch } from '../../workload/batch.ts';
import { CHUNK_BYTES } from '../bytes/chunks.ts';
import type { Input } from '../bytes/input.ts';
import { READ } from '../events/actions.ts';
import { NO_TTL } from '../events/rows.ts';
import { GROUP, IdTable } from '../keys/id-table.ts';
import { type FileReading, PLAIN_READING, startDate, type Trace } from '../trace.ts';
import type { FileParser } from './format.ts';

const RECORD_BYTES = 24;
const RECORD_WORDS = 6;
const ORACLE_COLUMNS = { times: true, sizes: true, ttls: false };

function idText(low: number, high: number): string {
  return String(high === 0 ? low >>> 0 : (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0));
}

/** The format has no header, but in nearly every record the next request is "none" or a modest number. */
export function recognises({ head }: Input): boolean {
  const records = Math.min(1000, Math.floor(head.length / RECORD_BYTES));
  let plausible = 0;
  let ordered = 0;
  for (let at = 0; at < records * RECORD_BYTES; at += RECORD_BYTES) {
    const next = head.readBigInt64LE(at + 16);
    if ((next >= -2n && next < 2n ** 40n) || next === 2n ** 63n - 1n) plausible++;
    if (at === 0 || head.readUInt32LE(at) >= head.readUInt32LE(at - RECORD_BYTES)) ordered++;
  }
  const blank = head.every((byte) => byte === 0);
  return records > 0 && !blank && plausible >= records * 0.99 && ordered >= records * 0.6;
}

/** Whole records as words, at most a quarter of a batch at a time. */
async function* oracleRecords({ name, chunks }: Input): AsyncGenerator<Int32Array> {
  const bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES + RECORD_BYTES);
  let held = 0;
  for await (const chunk of chunks()) {
    for (let from = 0; from < chunk.length; from += CHUNK_BYTES) {
      held += chunk.copy(bytes, held, from, from + CHUNK_BYTES);
      const whole = held - (held % RECORD_BYTES);
      if (whole > 0) yield new Int32Array(bytes.buffer, 0, whole / 4);
      bytes.copyWithin(0, whole, held);
      held -= whole;
    }
  }
  if (held > 0) {
    throw new InputError(`${name}: it is truncated, ${held} bytes into an oracleGeneral record; get a whole copy.`);
  }
}

class OracleDecoder {
  readonly batch = createBatch(ORACLE_COLUMNS);
  readonly ids = new IdTable();
  records = 0;
  disordered = 0;
  start = 0;
  duration = 0;

  add(words: Int32Array): void {
    if (this.records === 0) this.start = words[0] >>> 0;
    for (let from = 0; from < words.length; from += GROUP * RECORD_WORDS)
      this.addGroup(words, from, Math.min(GROUP, (words.length - from) / RECORD_WORDS));
    this.batch.keyLimit = this.ids.size;
  }

  private addGroup(words: Int32Array, from: number, count: number): void {
    const { batch, ids, start } = this;
    const { group } = ids;
    const first = batch.length;
    const times = batch.times as Float64Array;
    const sizes = batch.sizes as Float64Array;
    let latest = this.duration;
    for (let index = 0, at = from; index < count; index++, at += RECORD_WORDS) {
      const time = (words[at] >>> 0) - start;
      if (time < latest) this.disordered++;
      else latest = time;
      times[first + index] = latest;
      sizes[first + index] = words[at + 3] >>> 0;
      group[index * 2] = words[at + 1];
      group[index * 2 + 1] = words[at + 2];
    }
    this.duration = latest;
    ids.number(count, batch.keys, first);
    this.records += count;
    batch.length += count;
  }
}

/** The slower way, by the ids' digits, for files that are merged or filtered. */
export function open(input: Input): FileParser {
  return {
    format: 'oracleGeneral',
    columns: {},
    timeFormat: 'seconds',
    has: ORACLE_COLUMNS,
    async *parse(writer, counts) {
      const digits = Buffer.alloc(20);
      writer.ttl = NO_TTL;
      for await (const words of oracleRecords(input)) {
        for (let at = 0; at < words.length; at += RECORD_WORDS, counts.records++) {
          writer.setTime({ seconds: words[at] >>> 0, nanoseconds: 0 });
          writer.size = words[at + 3] >>> 0;
          writer.add(READ, digits, 0, digits.write(idText(words[at + 1], words[at + 2]), 'latin1'));
        }
        yield;
      }
    },
  };
}

/** One file, streamed in its own order: its records number one another, so that order is the true one. */
export function stream(path: string, input: Input): Trace {
  let decoder = new OracleDecoder();
  const format = 'oracleGeneral';
  const fileReading = (): FileReading => ({
    file: path,
    format,
    compression: input.compression ?? null,
    columns: {},
    timeFormat: 'seconds',
    records: decoder.records,
    ignored: 0,
    skipped: 0,
    firstSkipped: [],
    newestFirst: false,
    disordered: decoder.disordered,
  });
  return {
    columns: ORACLE_COLUMNS,
    hints: () => ({}),
    async *batches(): AsyncGenerator<Batch> {
      if (decoder.records > 0) decoder = new OracleDecoder();
      const { batch } = decoder;
      for await (const words of oracleRecords(input)) {
        if (batch.length + words.length / RECORD_WORDS > BATCH_EVENTS) {
          yield batch;
          batch.length = 0;
        }
        decoder.add(words);
      }
      yield batch;
    },
    progress: () => input.storedBytes && Math.min(1, input.position() / input.storedBytes),
    keyName: (key) => idText(...decoder.ids.wordsOf(key)),
    summary: () => {
      const { records, ids, duration } = decoder;
      return { source: 'trace', files: [path], format, requests: records, keys: ids.size, updates: 0, duration };
    },
    warnings: () => {
      const late = `${input.name}: ${formatCount(decoder.disordered)} records are dated before an earlier one`;
      return decoder.disordered > 0 ? [`${late}; they keep their places and take its time.`] : [];
    },
    reading: () => ({ ...PLAIN_READING, files: [fileReading()], start: startDate(decoder.start) }),
    evidenceOf: () => 0,
  };
}
