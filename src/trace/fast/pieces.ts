// A file's pieces, worked on by as many threads as repay their start, and handed over in order.
import { closeSync, openSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import type { Chunks } from '../bytes/chunks.ts';
import { type Input, unreadable } from '../bytes/input.ts';
import { startThread } from '../bytes/threads.ts';
import { type Piece, Ring, type RingShape } from './ring.ts';
import { type Job, workOf } from './work.ts';

const BYTES_WORTH_THREADS = 24 * 2 ** 20;
const PATIENCE_MS = 100;

export interface HelperStart {
  readonly job: Job;
  readonly shape: RingShape;
}

/** Pauses whenever the ring's next piece is ready to be offered. With no content, the file's next always is. */
async function* filling(ring: Ring, content: Chunks | undefined): AsyncGenerator<void> {
  while (!content) yield;
  for await (const chunk of content) {
    for (let rest = ring.append(chunk); rest.length > 0; rest = ring.append(rest)) yield;
  }
  yield;
}

export class Pieces {
  private offered = 0;
  private taken = 0;
  private ring: Ring | undefined;
  private helpers: Worker[] | undefined;
  private failure: unknown;
  private readonly input: Input;
  private readonly job: Job;
  private readonly mostHelpers: number;

  constructor(input: Input, job: Job, mostHelpers: number) {
    this.input = input;
    this.job = job;
    this.mostHelpers = mostHelpers;
  }

  /** Each piece holds only until the next. Without `content`, they are the bytes of the input's own file. */
  async *read(content: Chunks | undefined, pieceBytes: number): AsyncGenerator<Piece> {
    const { input, job, mostHelpers } = this;
    const file = content ? undefined : input.file;
    let descriptor: number | undefined;
    try {
      descriptor = file && openSync(file.path, 'r');
      const work = workOf(job);
      const shape = { slots: mostHelpers === 0 ? 1 : 2 * mostHelpers + 4, pieceBytes, descriptor };
      const ring = (this.ring = new Ring(job.kernel.memory.buffer, work, shape));
      for await (const _ of filling(ring, content)) {
        ring.offer();
        this.offered++;
        const knownBytes = Math.max(input.storedBytes ?? 0, this.offered * pieceBytes);
        if (knownBytes >= BYTES_WORTH_THREADS) this.helpers ??= this.startHelpers(mostHelpers, { job, shape });
        if (this.helpers && this.offered - this.taken < shape.slots) continue;
        const piece = await this.next(ring);
        const length = piece.end - piece.start;
        file?.reach((this.taken - 1) * pieceBytes + length);
        yield piece;
        if (file && length < pieceBytes) return;
      }
      while (this.taken < this.offered) yield this.next(ring);
    } catch (error) {
      throw file ? unreadable(input.name, error) : error;
    } finally {
      this.ring = undefined;
      await Promise.all(this.helpers?.map((helper) => helper.terminate()) ?? []);
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  /** Finishes the pieces on offer, after which no thread changes the memory until the next piece is asked for. */
  settle(): void {
    for (let piece = this.taken; piece < this.offered; piece++) this.ring?.take(piece, Number.POSITIVE_INFINITY);
  }

  private async next(ring: Ring): Promise<Piece> {
    for (;;) {
      const piece = ring.take(this.taken, PATIENCE_MS);
      if (piece) {
        this.taken++;
        return piece;
      }
      await setImmediate();
      if (this.failure) throw this.failure;
    }
  }

  private startHelpers(count: number, workerData: HelperStart): Worker[] {
    const helpers = Array.from({ length: count }, () => startThread('#read-thread', workerData) ?? []).flat();
    for (const helper of helpers) helper.on('error', (error) => (this.failure ??= error)).unref();
    return helpers;
  }
}
