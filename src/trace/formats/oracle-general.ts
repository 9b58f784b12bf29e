// libCacheSim's binary format.
import { formatCount } from '../../base/format.ts';
import { type Input, isLong } from '../bytes/input.ts';
import { READ } from '../events/actions.ts';
import { NO_TTL } from '../events/rows.ts';
import { createFastDecoder } from '../fast/oracle-general.ts';
import type { ReadOptions } from '../options.ts';
import { type FileReading, PLAIN_READING, startDate, type Trace } from '../trace.ts';
import type { FileParser } from './format.ts';
import { createPlainDecoder, ORACLE_COLUMNS, oracleRecords, RECORD_BYTES } from './oracle-records.ts';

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
      for await (const records of oracleRecords(input)) {
        for (let at = 0; at < records.length; at += RECORD_BYTES, counts.records++) {
          writer.setTime({ seconds: records.readUInt32LE(at), nanoseconds: 0 });
          writer.size = records.readUInt32LE(at + 12);
          const id = idText(records.readInt32LE(at + 4), records.readInt32LE(at + 8));
          writer.add(READ, digits, 0, digits.write(id, 'latin1'));
        }
        yield;
      }
    },
  };
}

/** One file, streamed in its own order: its records number one another, so that order is the true one. */
export function stream(path: string, input: Input, { threads }: ReadOptions): Trace {
  let decoder = createPlainDecoder(input);
  let ids: Int32Array = new Int32Array(0);
  const format = 'oracleGeneral';
  const fileReading = (): FileReading => ({
    file: path,
    format,
    compression: input.compression ?? null,
    columns: {},
    timeFormat: 'seconds',
    records: decoder.totals().records,
    ignored: 0,
    skipped: 0,
    firstSkipped: [],
    newestFirst: false,
    disordered: decoder.totals().disordered,
  });
  return {
    columns: ORACLE_COLUMNS,
    hints: () => ({}),
    batches() {
      decoder = (isLong(input) && createFastDecoder(input, threads)) || createPlainDecoder(input);
      return decoder.batches();
    },
    // Another thread decodes them, if there is one to be had.
    expectedEvents: () => 0,
    progress: () => input.storedBytes && Math.min(1, input.position() / input.storedBytes),
    keyName(key) {
      if (key * 2 >= ids.length) ids = decoder.ids();
      return idText(ids[key * 2], ids[key * 2 + 1]);
    },
    summary: () => {
      const { records, keys, duration } = decoder.totals();
      return { source: 'trace', files: [path], format, requests: records, keys, updates: 0, duration };
    },
    warnings: () => {
      const { disordered } = decoder.totals();
      const late = `${input.name}: ${formatCount(disordered)} records are dated before an earlier one`;
      return disordered > 0 ? [`${late}; they keep their places and take its time.`] : [];
    },
    reading: () => ({ ...PLAIN_READING, files: [fileReading()], start: startDate(decoder.totals().start) }),
    evidenceOf: () => 0,
  };
}
