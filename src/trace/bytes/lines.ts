import { InputError } from '../../base/errors.ts';
import { formatBytes, formatCount } from '../../base/format.ts';
import { LF } from './ascii.ts';
import { CHUNK_BYTES, type Chunks } from './chunks.ts';

export const LONGEST_LINE = 2 ** 24;
/** The record goes on past the bytes at hand. */
export const UNFINISHED = -1;

export interface LineReader {
  /** The number of the line that it is to read next, from 1. */
  readonly line: number;
  /**
   * Reads the lines in `bytes` up to `limit`, which follows a line feed, and returns where it stopped: short of the
   * limit only at a record that may go on, and never when these lines are the `last`.
   */
  read(bytes: Buffer, limit: number, last: boolean): number;
}

export function refuseLongLine(name: string, line: number): never {
  const limit = formatBytes(LONGEST_LINE);
  throw new InputError(`${name}: line ${formatCount(line)} is longer than the limit of ${limit}; remove it.`);
}

/** Hands whole lines to a reader, and holds the rest until more comes. */
export class LineFeeder {
  private bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES * 2);
  private held = 0;
  private readonly name: string;
  private readonly reader: LineReader;

  constructor(name: string, reader: LineReader) {
    this.name = name;
    this.reader = reader;
  }

  get isWithinRecord(): boolean {
    return this.held > 0;
  }

  feed(chunk: Buffer): void {
    const { name, reader } = this;
    let { bytes, held } = this;
    for (let from = 0; from < chunk.length; from += CHUNK_BYTES) {
      if (held + CHUNK_BYTES >= bytes.length) bytes = this.bytes = Buffer.concat([bytes], bytes.length * 2);
      held += chunk.copy(bytes, held, from, from + CHUNK_BYTES);
      if (held > LONGEST_LINE && !bytes.subarray(0, LONGEST_LINE + 1).includes(LF)) refuseLongLine(name, reader.line);
      const done = reader.read(bytes, bytes.lastIndexOf(LF, held - 1) + 1, false);
      bytes.copyWithin(0, done, held);
      held -= done;
      if (held > LONGEST_LINE) refuseLongLine(name, reader.line);
    }
    this.held = held;
  }

  end(): void {
    if (this.held > 0 && this.bytes[this.held - 1] !== LF) this.bytes[this.held++] = LF;
    this.reader.read(this.bytes, this.held, true);
  }
}

/** Reads all the lines, and pauses after each chunk. */
export async function* feedLines(name: string, chunks: Chunks, reader: LineReader): AsyncGenerator<void> {
  const feeder = new LineFeeder(name, reader);
  for await (const chunk of chunks) {
    feeder.feed(chunk);
    yield;
  }
  feeder.end();
}
