import { LF } from '../bytes/ascii.ts';
import { CHUNK_BYTES } from '../bytes/chunks.ts';
import { isPlainText, textChunks } from '../bytes/encoding.ts';
import type { Input } from '../bytes/input.ts';
import { LineFeeder } from '../bytes/lines.ts';
import type { RowWriter } from '../events/row-writer.ts';
import type { RecordCounts } from '../records.ts';
import type { RowReader } from '../tables/row-reader.ts';
import type { SplitterRecipe } from '../tables/table.ts';
import { createKernel, type Kernel } from './kernel.ts';
import { Pieces } from './pieces.ts';
import { planScan, writePlan } from './plan.ts';
import { clearRing, MOST_PIECE_BYTES, type Piece, RING_BYTES } from './ring.ts';
import { ScannedReader } from './scanned-reader.ts';
import { CELLS_BYTES, wholeLines } from './work.ts';

const LINES_PER_PIECE = 8192;
/** From this many skipped lines on, it pauses where `feedLines` does, so that a bad file is refused at the same line. */
const MANY_SKIPPED = 1000;

/** The files of one reading take turns in one memory, since the garbage collector is slow to free such a memory. */
const kernels = new WeakMap<RowWriter, Kernel>();

/** What lies before and after a piece's scanned lines is fed in the plain way. */
async function* feedPieces(
  name: string,
  pieces: AsyncIterable<Piece>,
  reader: ScannedReader,
  counts: RecordCounts,
): AsyncGenerator<void> {
  const feeder = new LineFeeder(name, reader);
  const { bytes } = reader;
  for await (const { start, end, output, result } of pieces) {
    const step = counts.skipped < MANY_SKIPPED ? end - start : CHUNK_BYTES;
    for (let from = start; from < end; from += step) {
      const to = Math.min(end, from + step);
      const [first, limit] = wholeLines(bytes, from, to);
      feeder.feed(bytes.subarray(from, first));
      const reached = feeder.isWithinRecord ? first : reader.readRecords(first, limit, output + CELLS_BYTES, result);
      feeder.feed(bytes.subarray(reached, to));
      yield;
    }
  }
  feeder.end();
}

/** Short lines make long output, so their pieces are smaller. */
function pieceBytesOf({ head }: Input): number {
  let end = 0;
  for (let line = 0; line < LINES_PER_PIECE / 16; line++) end = head.indexOf(LF, end) + 1 || head.length;
  return Math.min(MOST_PIECE_BYTES, Math.ceil((end * 16) / CHUNK_BYTES) * CHUNK_BYTES);
}

/** One thread takes all the pieces. More helpers than keep it busy would only wait, and take memory. */
function usefulHelpers({ name }: SplitterRecipe, pieceBytes: number): number {
  if (name !== 'delimited' && name !== 'access') return 4;
  return pieceBytes < MOST_PIECE_BYTES ? 1 : 2;
}

/** Reads a table as `feedLines` and a `RowReader` would. Undefined if the kernel cannot. */
export function readScanned(
  input: Input,
  ...args: ConstructorParameters<typeof RowReader>
): AsyncGenerator<void> | undefined {
  const [table, schema, { threads }, writer, counts] = args;
  const recipe = table.createSplitter().recipe();
  const kernel = recipe && (kernels.get(writer) ?? createKernel(RING_BYTES));
  if (!recipe || !kernel) return undefined;
  kernels.set(writer, kernel);
  clearRing(kernel.memory.buffer, CELLS_BYTES);
  const plan = planScan(recipe, table.names.length, schema);
  writePlan(plan, new Int32Array(kernel.memory.buffer));
  const content = input.file && isPlainText(input.head) ? undefined : textChunks(input);
  const pieceBytes = pieceBytesOf(input);
  const helpers = Math.min(threads - 1, usefulHelpers(recipe, pieceBytes));
  const pieces = new Pieces(input, { kernel, plan }, helpers).read(content, pieceBytes);
  return feedPieces(input.name, pieces, new ScannedReader(kernel, plan, ...args), counts);
}
