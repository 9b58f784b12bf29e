// A ring of slots in shared memory. The reader offers a file's pieces in order, and whichever thread is free claims the
// next one and works on it. The reader does so too when it has nothing else to do, so no core waits for another.
import { readSync } from 'node:fs';
import { CHUNK_BYTES } from '../bytes/chunks.ts';
import { copyToShared } from '../bytes/threads.ts';
import { PLAN_BYTES } from './layout.ts';

/** A piece is a whole number of chunks, up to this: as much oracleGeneral as makes one batch. */
export const MOST_PIECE_BYTES = 4 * CHUNK_BYTES;
const MOST_SLOTS = 12;
/** Searches read a little past a piece, and numbers a little before it. */
const MARGIN_BYTES = 64;
/** Only what is written takes memory. */
export const OUTPUT_BYTES = 2 ** 21;
const SLOT_BYTES = MARGIN_BYTES + MOST_PIECE_BYTES + MARGIN_BYTES + OUTPUT_BYTES;

// Words: two counters and then each slot's state, every one on a cache line of its own.
const LINE_WORDS = 16;
const OFFERED = PLAN_BYTES / 4;
const CLAIMED = OFFERED + LINE_WORDS;
const STATES = CLAIMED + LINE_WORDS;
const [FINISHED, LENGTH, RESULT] = [0, 1, 2];
const FIRST_SLOT = (STATES + MOST_SLOTS * LINE_WORDS) * 4;
export const RING_BYTES = FIRST_SLOT + MOST_SLOTS * SLOT_BYTES;

export interface Work {
  /** Whether a piece needs what the one before it has left in the memory. */
  readonly inTurn: boolean;
  /** Takes addresses in the memory, and returns the piece's result. */
  run(start: number, end: number, output: number): number;
}

export interface Piece {
  readonly start: number;
  readonly end: number;
  readonly output: number;
  readonly result: number;
}

/** Plain data, so that it can be sent to another thread. */
export interface RingShape {
  readonly slots: number;
  readonly pieceBytes: number;
  /** With a file's descriptor, a thread reads each piece itself, so that it is in that core's cache for the work. */
  readonly descriptor: number | undefined;
}

/** Readies a memory that no thread is using for another file: its counters, and this much of each slot's output. */
export function clearRing(memory: ArrayBufferLike, outputBytes: number): void {
  const bytes = new Uint8Array(memory).fill(0, 0, FIRST_SLOT);
  for (let end = FIRST_SLOT + SLOT_BYTES; end <= RING_BYTES; end += SLOT_BYTES)
    bytes.fill(0, end - OUTPUT_BYTES, end - OUTPUT_BYTES + outputBytes);
}

export class Ring {
  private readonly bytes: Buffer;
  private readonly words: Int32Array;
  private readonly work: Work;
  private readonly shape: RingShape;
  /** The bytes of the next piece so far. */
  private filled = 0;

  constructor(memory: ArrayBufferLike, work: Work, shape: RingShape) {
    this.bytes = Buffer.from(memory, 0, RING_BYTES);
    this.words = new Int32Array(memory, 0, FIRST_SLOT / 4);
    this.work = work;
    this.shape = shape;
  }

  /** Adds as many of these bytes to the next piece as it has room for, and returns the rest. Its slot must be free. */
  append(chunk: Buffer): Buffer {
    const start = this.startOf(this.words[OFFERED]) + this.filled;
    const length = Math.min(chunk.length, this.shape.pieceBytes - this.filled);
    copyToShared(chunk.subarray(0, length), this.bytes, start);
    this.filled += length;
    return chunk.subarray(length);
  }

  /** Offers the next piece: what has been appended, or else the file's next. Its slot must be free. */
  offer(): void {
    const { words } = this;
    const piece = words[OFFERED];
    words[this.stateOf(piece) + LENGTH] = this.filled;
    this.filled = 0;
    Atomics.store(words, OFFERED, piece + 1);
    Atomics.notify(words, OFFERED, 1);
  }

  /** The piece once it is finished, or undefined if another thread has kept it for longer than this. */
  take(piece: number, patienceMs: number): Piece | undefined {
    const { words } = this;
    while (!this.isFinished(piece, 0)) {
      const waitsItsTurn = this.work.inTurn && Atomics.load(words, CLAIMED) > piece;
      if ((waitsItsTurn || !this.workOnNext()) && !this.isFinished(piece, patienceMs)) return undefined;
    }
    const [state, start] = [this.stateOf(piece), this.startOf(piece)];
    return { start, end: start + words[state + LENGTH], output: this.outputOf(piece), result: words[state + RESULT] };
  }

  /** What a thread does until it is stopped. */
  serve(): never {
    for (;;) {
      const offered = Atomics.load(this.words, OFFERED);
      if (!this.workOnNext()) Atomics.wait(this.words, OFFERED, offered);
    }
  }

  private isFinished(piece: number, patienceMs: number): boolean {
    const at = this.stateOf(piece) + FINISHED;
    const finished = Atomics.load(this.words, at);
    if (finished <= piece && patienceMs > 0) Atomics.wait(this.words, at, finished, patienceMs);
    return Atomics.load(this.words, at) > piece;
  }

  /** Returns false if every piece is claimed. */
  private workOnNext(): boolean {
    const { words } = this;
    const piece = Atomics.load(words, CLAIMED);
    if (piece === Atomics.load(words, OFFERED)) return false;
    if (Atomics.compareExchange(words, CLAIMED, piece, piece + 1) !== piece) return true;
    const [state, start] = [this.stateOf(piece), this.startOf(piece)];
    if (this.shape.descriptor !== undefined) words[state + LENGTH] = this.read(piece);
    while (this.work.inTurn && piece > 0 && !this.isFinished(piece - 1, Number.POSITIVE_INFINITY));
    words[state + RESULT] = this.work.run(start, start + words[state + LENGTH], this.outputOf(piece));
    Atomics.store(words, state + FINISHED, piece + 1);
    Atomics.notify(words, state + FINISHED);
    return true;
  }

  /** Returns the piece's length, which is short only at the file's end. */
  private read(piece: number): number {
    const { descriptor, pieceBytes } = this.shape;
    let length = 0;
    for (let more = 1; more > 0 && length < pieceBytes; length += more) {
      const position = piece * pieceBytes + length;
      more = readSync(descriptor as number, this.bytes, this.startOf(piece) + length, pieceBytes - length, position);
    }
    return length;
  }

  private stateOf(piece: number): number {
    return STATES + (piece % this.shape.slots) * LINE_WORDS;
  }

  private startOf(piece: number): number {
    return FIRST_SLOT + (piece % this.shape.slots) * SLOT_BYTES + MARGIN_BYTES;
  }

  private outputOf(piece: number): number {
    return this.startOf(piece) + MOST_PIECE_BYTES + MARGIN_BYTES;
  }
}
