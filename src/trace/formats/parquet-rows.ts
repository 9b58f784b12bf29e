// Unpacks Parquet's rows as lines of JSON. hyparquet can loop for ever on a damaged page, so it runs on a thread that
// can be stopped.
import { on } from 'node:events';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../base/errors.ts';
import type { Chunks } from '../bytes/chunks.ts';
import type { Scratch } from '../bytes/scratch.ts';

/** A row group that takes longer than this is not being read. The rate is far below any machine's. */
const PATIENCE_MS = 15_000;
const SLOWEST_BYTES_A_MS = 20;

/** It asks for ranges of bytes, and offers lines. Each message waits for its answer, and `null` ends the rows. */
const THREAD = `
const { parentPort, workerData: { byteLength, reader, codecs } } = require('node:worker_threads');
const waiting = [];
parentPort.on('message', (answer) => waiting.shift()(answer));
const ask = (message) => new Promise((resolve) => { waiting.push(resolve); parentPort.postMessage(message); });
// A Date would lose the digits below a millisecond.
const instant = (digits) => (count) => {
  const unit = 10n ** BigInt(digits);
  const fraction = ((count % unit) + unit) % unit;
  const seconds = new Date(Number((count - fraction) / unit) * 1000).toISOString().slice(0, -5);
  return seconds + '.' + String(fraction).padStart(digits, '0') + 'Z';
};
const dateFromDays = (days) => new Date(days * 864e5).toISOString().slice(0, 10);
const parsers = { timestampFromMicroseconds: instant(6), timestampFromNanoseconds: instant(9), dateFromDays };
const line = (row) => JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? String(value) : value)) + '\\n';
(async () => {
  const [{ parquetMetadataAsync, parquetReadObjects }, { compressors }] = await Promise.all([import(reader), import(codecs)]);
  const file = { byteLength, slice: (start, end = byteLength) => ask([start, end]) };
  const metadata = await parquetMetadataAsync(file);
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    const rows = await parquetReadObjects({ file, metadata, compressors, parsers, rowStart, rowEnd });
    for (let from = 0; from < rows.length; from += 1000) await ask(rows.slice(from, from + 1000).map(line).join(''));
    rowStart = rowEnd;
  }
  parentPort.postMessage(null);
})();
`;

type Message = string | [start: number, end: number] | null;

export async function* parquetLines(name: string, file: Scratch): Chunks {
  const locate = (module: string): string => pathToFileURL(createRequire(import.meta.url).resolve(module)).href;
  const workerData = { byteLength: file.length, reader: locate('hyparquet'), codecs: locate('hyparquet-compressors') };
  const thread = new Worker(THREAD, { eval: true, workerData, execArgv: [] });
  const stop = new AbortController();
  const patience = Math.min(2 ** 31 - 1, PATIENCE_MS + file.length / SLOWEST_BYTES_A_MS);
  const watchdog = setTimeout(() => stop.abort(), patience);
  try {
    for await (const [message] of on(thread, 'message', { signal: stop.signal }) as AsyncIterable<[Message]>) {
      if (message === null) return;
      if (typeof message === 'string') {
        thread.postMessage(undefined);
        yield Buffer.from(message);
      } else {
        const bytes = new Uint8Array(Math.min(message[1], file.length) - message[0]);
        file.read(bytes, message[0]);
        thread.postMessage(bytes.buffer, [bytes.buffer]);
      }
      watchdog.refresh();
    }
  } catch {
    throw new InputError(`${name}: this Parquet file is truncated or damaged; export it again.`);
  } finally {
    clearTimeout(watchdog);
    await thread.terminate();
  }
}
