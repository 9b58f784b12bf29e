// A ring of slots in shared memory. The reader offers a file's pieces in order, and whichever thread is free claims the
// next one and scans it. The reader does so too when it has nothing else to do, so no core waits for another.
import { readSync } from 'node:fs';
import { LF } from '../bytes/ascii.ts';
import { CHUNK_BYTES } from '../bytes/chunks.ts';
import { MOST_CELLS } from '../tables/table.ts';
import { PLAN_BYTES } from './layout.ts';
import type { Scan } from './scanner.ts';

export const SLOTS = 16;
/** Searches read a little past a piece, and numbers a little before it. */
const MARGIN_BYTES = 64;
const CELLS_BYTES = MOST_CELLS * 8;
/** Only what is written takes memory. The lines that find no room here go to the plain reader. */
const RECORDS_BYTES = 2 ** 21;
const SLOT_BYTES = CELLS_BYTES + MARGIN_BYTES + CHUNK_BYTES + MARGIN_BYTES + RECORDS_BYTES + PLAN_BYTES;

// Counters, each on a cache line of its own, and then four words for each slot.
const LINE_WORDS = 16;
const OFFERED = PLAN_BYTES / 4;
const CLAIMED = OFFERED + LINE_WORDS;
const STATES = CLAIMED + LINE_WORDS;
const [FINISHED, LENGTH, LINES_START, RECORDS_END] = [0, 1, 2, 3];
const FIRST_SLOT = (STATES + SLOTS * LINE_WORDS) * 4;
export const RING_BYTES = FIRST_SLOT + SLOTS * SLOT_BYTES;
/** In place of a length: the piece is still to be read from the file. */
const UNREAD = -1;

/** Positions in the memory. A piece may begin and end within a line, and only its whole lines have records. */
export interface Piece {
  readonly start: number;
  readonly linesStart: number;
  readonly end: number;
  readonly recordsStart: number;
  readonly recordsEnd: number;
}

const stateOf = (piece: number): number => STATES + (piece % SLOTS) * LINE_WORDS;
const cellsOf = (piece: number): number => FIRST_SLOT + (piece % SLOTS) * SLOT_BYTES;
const startOf = (piece: number): number => cellsOf(piece) + CELLS_BYTES + MARGIN_BYTES;
const recordsOf = (piece: number): number => startOf(piece) + CHUNK_BYTES + MARGIN_BYTES;

export class Ring {
  private readonly bytes: Buffer;
  private readonly words: Int32Array;
  private readonly scan: Scan;
  private readonly descriptor: number | undefined;

  /** With a descriptor, a thread reads each piece itself, so that it is in that core's cache for the scan. */
  constructor(memory: ArrayBufferLike, scan: Scan, descriptor: number | undefined) {
    this.bytes = Buffer.from(memory);
    this.words = new Int32Array(memory);
    this.scan = scan;
    this.descriptor = descriptor;
  }

  /** Offers the next piece: these bytes, or else the file's next. Its slot must be free. */
  offer(chunk: Buffer | undefined): void {
    const { words } = this;
    const piece = words[OFFERED];
    // Unlike `copy` and `set`, `fill` copies into shared memory at full speed.
    if (chunk) this.bytes.fill(chunk, startOf(piece), startOf(piece) + chunk.length);
    words[stateOf(piece) + LENGTH] = chunk?.length ?? UNREAD;
    Atomics.store(words, OFFERED, piece + 1);
    Atomics.notify(words, OFFERED, 1);
  }

  /** The piece once it is scanned, or undefined if another thread has kept it for longer than this. */
  take(piece: number, patienceMs: number): Piece | undefined {
    const { words } = this;
    const state = stateOf(piece);
    for (let finished = 0; (finished = Atomics.load(words, state + FINISHED)) !== piece + 1; ) {
      if (this.scanNext()) continue;
      if (Atomics.wait(words, state + FINISHED, finished, patienceMs) === 'timed-out') return undefined;
    }
    const start = startOf(piece);
    return {
      start,
      linesStart: words[state + LINES_START],
      end: start + words[state + LENGTH],
      recordsStart: recordsOf(piece),
      recordsEnd: words[state + RECORDS_END],
    };
  }

  /** What a thread does until it is stopped. */
  serve(): never {
    for (;;) {
      const offered = Atomics.load(this.words, OFFERED);
      if (!this.scanNext()) Atomics.wait(this.words, OFFERED, offered);
    }
  }

  /** Returns false if every piece is claimed. */
  private scanNext(): boolean {
    const { words } = this;
    const piece = Atomics.load(words, CLAIMED);
    if (piece === Atomics.load(words, OFFERED)) return false;
    if (Atomics.compareExchange(words, CLAIMED, piece, piece + 1) !== piece) return true;
    const state = stateOf(piece);
    const start = startOf(piece);
    const records = recordsOf(piece);
    if (words[state + LENGTH] === UNREAD) words[state + LENGTH] = this.read(piece);
    const content = this.bytes.subarray(start, start + words[state + LENGTH]);
    const linesStart = (words[state + LINES_START] = start + content.indexOf(LF) + 1);
    const linesEnd = start + content.lastIndexOf(LF) + 1;
    words[state + RECORDS_END] = this.scan(linesStart, linesEnd, cellsOf(piece), records, records + RECORDS_BYTES);
    Atomics.store(words, state + FINISHED, piece + 1);
    Atomics.notify(words, state + FINISHED);
    return true;
  }

  /** Returns the piece's length, which is short only at the file's end. */
  private read(piece: number): number {
    let length = 0;
    for (let more = 1; more > 0 && length < CHUNK_BYTES; length += more) {
      const position = piece * CHUNK_BYTES + length;
      more = readSync(this.descriptor as number, this.bytes, startOf(piece) + length, CHUNK_BYTES - length, position);
    }
    return length;
  }
}
