import type { Input } from '../bytes/input.ts';
import { LineFeeder } from '../bytes/lines.ts';
import type { RowReader } from '../tables/row-reader.ts';
import { scannedPieces } from './pieces.ts';
import { planScan } from './plan.ts';
import { type Piece, RING_BYTES } from './ring.ts';
import { ScannedReader } from './scanned-reader.ts';
import { createScanner } from './scanner.ts';

/** What lies before and after a piece's scanned lines is fed in the plain way. */
async function* feedPieces(name: string, pieces: AsyncIterable<Piece>, reader: ScannedReader): AsyncGenerator<void> {
  const feeder = new LineFeeder(name, reader);
  for await (const piece of pieces) {
    feeder.feed(reader.bytes.subarray(piece.start, piece.linesStart));
    const reached = feeder.isWithinRecord ? piece.linesStart : reader.readPiece(piece);
    feeder.feed(reader.bytes.subarray(reached, piece.end));
    yield;
  }
  feeder.end();
}

/** Reads a table as `feedLines` and a `RowReader` would. Undefined if the scanner cannot. */
export function readScanned(
  input: Input,
  ...args: ConstructorParameters<typeof RowReader>
): AsyncGenerator<void> | undefined {
  const [table, schema, { threads }] = args;
  const recipe = table.createSplitter().recipe();
  const scanner = recipe && createScanner(planScan(recipe, table.names.length, schema), RING_BYTES);
  return scanner && feedPieces(input.name, scannedPieces(input, scanner, threads), new ScannedReader(scanner, ...args));
}
