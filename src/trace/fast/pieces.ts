// A file's pieces, worked on by as many threads as repay their start, and handed over in order.
import { closeSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { CHUNK_BYTES, type Chunks } from '../bytes/chunks.ts';
import { type Input, unreadable } from '../bytes/input.ts';
import { type Piece, Ring, SLOTS } from './ring.ts';
import { type Job, workOf } from './work.ts';

const BYTES_WORTH_THREADS = 24 * 2 ** 20;
/** More than these would only wait for the one thread that takes the pieces. */
const MOST_HELPERS = 6;
const PATIENCE_MS = 100;

export interface HelperStart {
  readonly job: Job;
  readonly descriptor: number | undefined;
}

/** In chunks that each fit a slot, or undefined for each piece that a thread is to read from the file. */
async function* offers(content: Chunks | undefined): AsyncGenerator<Buffer | undefined> {
  while (!content) yield undefined;
  for await (const chunk of content) {
    for (let from = 0; from < chunk.length; from += CHUNK_BYTES) yield chunk.subarray(from, from + CHUNK_BYTES);
  }
}

export class Pieces {
  private offered = 0;
  private taken = 0;
  private ring: Ring | undefined;
  private helpers: Worker[] | undefined;
  private failure: unknown;
  private readonly input: Input;
  private readonly job: Job;
  private readonly threads: number;

  constructor(input: Input, job: Job, threads: number) {
    this.input = input;
    this.job = job;
    this.threads = threads;
  }

  /** Each piece holds only until the next. Without `content`, they are the bytes of the input's own file. */
  async *read(content: Chunks | undefined): AsyncGenerator<Piece> {
    const { input, job } = this;
    const file = content ? undefined : input.file;
    let descriptor: number | undefined;
    try {
      descriptor = file && openSync(file.path, 'r');
      const work = workOf(job);
      const ring = (this.ring = new Ring(job.kernel.memory.buffer, work, descriptor));
      const helpers = Math.min(this.threads - 1, work.inTurn ? 1 : MOST_HELPERS);
      for await (const chunk of offers(content)) {
        ring.offer(chunk);
        const isLong = Math.max(input.storedBytes ?? 0, ++this.offered * CHUNK_BYTES) >= BYTES_WORTH_THREADS;
        if (isLong) this.helpers ??= this.startHelpers(helpers, { job, descriptor });
        if (this.helpers?.length && this.offered - this.taken < SLOTS) continue;
        const piece = await this.next(ring);
        const length = piece.end - piece.start;
        file?.reach((this.taken - 1) * CHUNK_BYTES + length);
        yield piece;
        if (file && length < CHUNK_BYTES) return;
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
    const helpers: Worker[] = [];
    try {
      while (helpers.length < count) {
        const helper = new Worker(createRequire(import.meta.url).resolve('#read-thread'), { workerData, execArgv: [] });
        helper.on('error', (error) => (this.failure ??= error)).unref();
        helpers.push(helper);
      }
    } catch {
      // Where threads are forbidden, the reader works on every piece itself.
    }
    return helpers;
  }
}
