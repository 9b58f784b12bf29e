import { readAhead } from '../../base/read-ahead.ts';
import type { Columns } from '../../workload/batch.ts';

/** The place of a column that the trace lacks. */
export const ABSENT = 0;
/** The TTL of a row that does not give one. */
export const NO_TTL = -1;

const FEWEST_READ_AHEAD = 32;

/** A parsed line is a row of doubles. The first holds its key and its tag as two words, and the rest are optional. */
export interface RowShape {
  readonly stride: number;
  /** Nanoseconds from the first line read. Whole numbers keep the digits that a fraction of a second would lose. */
  readonly time: number;
  readonly size: number;
  readonly ttl: number;
  /** Two words: a hash of the client, and the marks of a web log's line. */
  readonly detail: number;
}

export function rowShape({ times, sizes, ttls }: Columns, details: boolean): RowShape {
  let stride = 1;
  const [time, size, ttl, detail] = [times, sizes, ttls, details].map((present) => (present ? stride++ : ABSENT));
  return { stride, time, size, ttl, detail };
}

/** Rows side by side, of which those from `start` up to `end` are in use. */
export class Rows {
  start = 0;
  end = 0;
  readonly values: Float64Array;
  readonly words: Int32Array;
  private readonly stride: number;

  constructor({ stride }: RowShape, capacity: number) {
    this.stride = stride;
    this.values = new Float64Array(capacity * stride);
    this.words = new Int32Array(this.values.buffer);
  }

  /** Reads ahead each row's entry in a table that has this many words for a key. */
  readAheadIn(table: Int32Array, wordsPerKey: number): void {
    // A merge of files that overlap hands over a row or two at a time.
    if (this.end - this.start < FEWEST_READ_AHEAD) return;
    const step = this.stride * 2;
    readAhead(table, this.words, this.start * step, this.end * step, step, wordsPerKey);
  }

  /** By words, since a double that is no number might not keep its bits. */
  copyRow(to: number, source: Rows, from: number): void {
    const width = this.stride * 2;
    for (let word = 0; word < width; word++) this.words[to * width + word] = source.words[from * width + word];
  }

  /** Moves the rows from `start` up to `end` by this many places. */
  move(start: number, end: number, places: number): void {
    const width = this.stride * 2;
    if (start < end) this.words.copyWithin((start + places) * width, start * width, end * width);
  }

  /** The memory of the first rows. */
  bytes(rows: number): Uint8Array {
    return new Uint8Array(this.values.buffer, 0, rows * this.stride * 8);
  }
}
