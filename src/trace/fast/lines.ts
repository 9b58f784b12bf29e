import { isPlainText, textChunks } from '../bytes/encoding.ts';
import type { Input } from '../bytes/input.ts';
import { LineFeeder } from '../bytes/lines.ts';
import type { RowReader } from '../tables/row-reader.ts';
import { createKernel } from './kernel.ts';
import { Pieces } from './pieces.ts';
import { planScan, writePlan } from './plan.ts';
import { type Piece, RING_BYTES } from './ring.ts';
import { ScannedReader } from './scanned-reader.ts';
import { CELLS_BYTES, wholeLines } from './work.ts';

/** What lies before and after a piece's scanned lines is fed in the plain way. */
async function* feedPieces(name: string, pieces: AsyncIterable<Piece>, reader: ScannedReader): AsyncGenerator<void> {
  const feeder = new LineFeeder(name, reader);
  const { bytes } = reader;
  for await (const { start, end, output, result } of pieces) {
    const [first, limit] = wholeLines(bytes, start, end);
    feeder.feed(bytes.subarray(start, first));
    const reached = feeder.isWithinRecord ? first : reader.readRecords(first, limit, output + CELLS_BYTES, result);
    feeder.feed(bytes.subarray(reached, end));
    yield;
  }
  feeder.end();
}

/** Reads a table as `feedLines` and a `RowReader` would. Undefined if the kernel cannot. */
export function readScanned(
  input: Input,
  ...args: ConstructorParameters<typeof RowReader>
): AsyncGenerator<void> | undefined {
  const [table, schema, { threads }] = args;
  const recipe = table.createSplitter().recipe();
  const kernel = recipe && createKernel(RING_BYTES);
  if (!recipe || !kernel) return undefined;
  const plan = planScan(recipe, table.names.length, schema);
  writePlan(plan, new Int32Array(kernel.memory.buffer));
  const content = input.file && isPlainText(input.head) ? undefined : textChunks(input);
  const pieces = new Pieces(input, { kernel, plan }, threads).read(content);
  return feedPieces(input.name, pieces, new ScannedReader(kernel, plan, ...args));
}
