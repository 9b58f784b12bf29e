// A ring of slots in shared memory. The reader offers a file's pieces in order, and whichever thread is free claims the
// next one and works on it. The reader does so too when it has nothing else to do, so no core waits for another.
import { readSync } from 'node:fs';
import { CHUNK_BYTES } from '../bytes/chunks.ts';
import { PLAN_BYTES } from './layout.ts';

export const SLOTS = 16;
/** Searches read a little past a piece, and numbers a little before it. */
const MARGIN_BYTES = 64;
/** Only what is written takes memory. */
export const OUTPUT_BYTES = 2 ** 21;
const SLOT_BYTES = MARGIN_BYTES + CHUNK_BYTES + MARGIN_BYTES + OUTPUT_BYTES;

// Words: two counters and then each slot's state, every one on a cache line of its own.
const LINE_WORDS = 16;
const OFFERED = PLAN_BYTES / 4;
const CLAIMED = OFFERED + LINE_WORDS;
const STATES = CLAIMED + LINE_WORDS;
const [FINISHED, LENGTH, RESULT] = [0, 1, 2];
const FIRST_SLOT = (STATES + SLOTS * LINE_WORDS) * 4;
export const RING_BYTES = FIRST_SLOT + SLOTS * SLOT_BYTES;
/** In place of a length: the piece is still to be read from the file. */
const UNREAD = -1;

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

const stateOf = (piece: number): number => STATES + (piece % SLOTS) * LINE_WORDS;
const startOf = (piece: number): number => FIRST_SLOT + (piece % SLOTS) * SLOT_BYTES + MARGIN_BYTES;
const outputOf = (piece: number): number => startOf(piece) + CHUNK_BYTES + MARGIN_BYTES;

export class Ring {
  private readonly bytes: Buffer;
  private readonly words: Int32Array;
  private readonly work: Work;
  private readonly descriptor: number | undefined;

  /** With a descriptor, a thread reads each piece itself, so that it is in that core's cache for the work. */
  constructor(memory: ArrayBufferLike, work: Work, descriptor: number | undefined) {
    this.bytes = Buffer.from(memory, 0, RING_BYTES);
    this.words = new Int32Array(memory, 0, FIRST_SLOT / 4);
    this.work = work;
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
    // Waking a thread costs as much as a small piece, so it is woken for several.
    if (piece % 4 === 0) Atomics.notify(words, OFFERED);
  }

  /** The piece once it is finished, or undefined if another thread has kept it for longer than this. */
  take(piece: number, patienceMs: number): Piece | undefined {
    const { words } = this;
    while (!this.isFinished(piece, 0)) {
      const waitsItsTurn = this.work.inTurn && Atomics.load(words, CLAIMED) > piece;
      if ((waitsItsTurn || !this.workOnNext()) && !this.isFinished(piece, patienceMs)) return undefined;
    }
    const [state, start] = [stateOf(piece), startOf(piece)];
    return { start, end: start + words[state + LENGTH], output: outputOf(piece), result: words[state + RESULT] };
  }

  /** What a thread does until it is stopped. */
  serve(): never {
    for (;;) {
      const offered = Atomics.load(this.words, OFFERED);
      if (!this.workOnNext()) Atomics.wait(this.words, OFFERED, offered);
    }
  }

  private isFinished(piece: number, patienceMs: number): boolean {
    const at = stateOf(piece) + FINISHED;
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
    const [state, start] = [stateOf(piece), startOf(piece)];
    if (words[state + LENGTH] === UNREAD) words[state + LENGTH] = this.read(piece);
    while (this.work.inTurn && piece > 0 && !this.isFinished(piece - 1, Number.POSITIVE_INFINITY));
    words[state + RESULT] = this.work.run(start, start + words[state + LENGTH], outputOf(piece));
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
