import { textChunks } from '../bytes/encoding.ts';
import { HEAD_BYTES, type Input } from '../bytes/input.ts';
import { feedLines } from '../bytes/lines.ts';
import { RowReader } from './row-reader.ts';

/** Reads a table into the writer, and pauses now and then. The scanner speeds up a long one, and changes no row. */
export async function* readRows(input: Input, ...args: ConstructorParameters<typeof RowReader>): AsyncGenerator<void> {
  const isLong = input.head.length >= HEAD_BYTES;
  const scanned = isLong ? (await import('../scan/read.ts')).readScanned(input, ...args) : undefined;
  yield* scanned ?? feedLines(input.name, textChunks(input), new RowReader(...args));
}
