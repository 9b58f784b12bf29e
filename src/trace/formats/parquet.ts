// Parquet, as Athena and CloudFront write it. Its rows are read as lines of JSON, one row group at a time.
import type { AsyncBuffer, ParquetParsers } from 'hyparquet';
import { InputError } from '../../base/errors.ts';
import { printable } from '../../base/text.ts';
import type { Chunks } from '../bytes/chunks.ts';
import { isParquet } from '../bytes/encoding.ts';
import { derivedInput, type Input } from '../bytes/input.ts';
import { Scratch } from '../bytes/scratch.ts';
import type { ReadOptions } from '../options.ts';
import { sampleText } from '../sample.ts';
import type { FileParser } from './format.ts';
import { open as openJsonLines } from './json-lines.ts';

const ROWS_IN_CHUNK = 1000;

/** A `Date` would lose the digits below a millisecond. */
function instant(count: bigint, digits: number): string {
  const unit = 10n ** BigInt(digits);
  const fraction = ((count % unit) + unit) % unit;
  const seconds = new Date(Number((count - fraction) / unit) * 1000).toISOString().slice(0, -5);
  return `${seconds}.${String(fraction).padStart(digits, '0')}Z`;
}

const PARSERS: Partial<ParquetParsers> = {
  timestampFromMicroseconds: (count) => instant(count, 6),
  timestampFromNanoseconds: (count) => instant(count, 9),
  dateFromDays: (days) => new Date(days * 86_400_000).toISOString().slice(0, 10),
};

const withDigits = (_name: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

/** Parquet is read from its end, which a pipe or an archive does not allow, so it is first set aside. */
async function seekable(input: Input): Promise<AsyncBuffer> {
  const copy = new Scratch();
  for await (const chunk of input.chunks()) copy.write(chunk);
  return {
    byteLength: copy.length,
    slice(start, end = copy.length) {
      const bytes = new Uint8Array(Math.min(end, copy.length) - start);
      copy.read(bytes, start);
      return bytes.buffer;
    },
  };
}

async function* jsonLines(name: string, file: AsyncBuffer): Chunks {
  const { parquetMetadataAsync, parquetReadObjects } = await import('hyparquet');
  const { compressors } = await import('hyparquet-compressors');
  try {
    const metadata = await parquetMetadataAsync(file);
    const settings = { file, metadata, compressors, parsers: PARSERS as ParquetParsers };
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      const rows = await parquetReadObjects({ ...settings, rowStart, rowEnd });
      for (let from = 0; from < rows.length; from += ROWS_IN_CHUNK) {
        const lines = rows.slice(from, from + ROWS_IN_CHUNK).map((row) => `${JSON.stringify(row, withDigits)}\n`);
        yield Buffer.from(lines.join(''));
      }
      rowStart = rowEnd;
    }
  } catch (error) {
    const { message } = error as Error;
    const cause = /^parquet [\w ]+$/.test(message) && !/undefined|NaN/.test(message) ? ` (${printable(message)})` : '';
    throw new InputError(`${name}: this Parquet file is truncated or damaged${cause}; export it again.`);
  }
}

export function recognises({ head }: Input): boolean {
  return isParquet(head);
}

export async function open(input: Input, options: ReadOptions): Promise<FileParser> {
  const file = await seekable(input);
  const rows = await derivedInput(input, () => jsonLines(input.name, file));
  if (rows.head.length === 0)
    throw new InputError(`${input.name}: it has no rows of data; give a trace with requests.`);
  return { ...(await openJsonLines(await sampleText(rows), options)), format: 'parquet' };
}
