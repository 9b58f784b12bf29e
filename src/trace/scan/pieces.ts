// A file's text as scanned pieces, in order, with as many threads as repay their start.
import { closeSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { CHUNK_BYTES } from '../bytes/chunks.ts';
import { isPlainText, textChunks } from '../bytes/encoding.ts';
import { type Input, unreadable } from '../bytes/input.ts';
import { type Piece, Ring, SLOTS } from './ring.ts';
import { type Scanner, startScanner } from './scanner.ts';

const BYTES_WORTH_THREADS = 24 * 2 ** 20;
/** More than these would only wait for the one thread that numbers the keys. */
const MOST_HELPERS = 6;
const PATIENCE_MS = 100;

export interface ScanStart {
  readonly scanner: Scanner;
  readonly descriptor: number | undefined;
}

class Helpers {
  failure: unknown;
  private workers: Worker[] | undefined;

  start(count: number, workerData: ScanStart): void {
    if (this.workers) return;
    this.workers = [];
    try {
      while (this.workers.length < count) {
        const worker = new Worker(createRequire(import.meta.url).resolve('#scan-thread'), { workerData, execArgv: [] });
        worker.on('error', (error) => (this.failure ??= error)).unref();
        this.workers.push(worker);
      }
    } catch {
      // Where threads are forbidden, the reader scans every piece itself.
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.workers?.map((worker) => worker.terminate()) ?? []);
  }
}

/** The text in chunks that each fit a slot, or undefined for each piece that a thread is to read from the file. */
async function* offers(input: Input, fromFile: boolean): AsyncGenerator<Buffer | undefined> {
  while (fromFile) yield undefined;
  for await (const chunk of textChunks(input)) {
    for (let from = 0; from < chunk.length; from += CHUNK_BYTES) yield chunk.subarray(from, from + CHUNK_BYTES);
  }
}

/** Each piece holds only until the next. */
export async function* scannedPieces(input: Input, scanner: Scanner, threads: number): AsyncGenerator<Piece> {
  const file = isPlainText(input.head) ? input.file : undefined;
  const helpers = new Helpers();
  let descriptor: number | undefined;
  try {
    descriptor = file && openSync(file.path, 'r');
    const ring = new Ring(scanner.memory.buffer, await startScanner(scanner), descriptor);
    let offered = 0;
    let taken = 0;
    const next = async (): Promise<Piece> => {
      let piece: Piece | undefined;
      while (!(piece = ring.take(taken, PATIENCE_MS))) {
        await setImmediate();
        if (helpers.failure) throw helpers.failure;
      }
      file?.reach(taken * CHUNK_BYTES + piece.end - piece.start);
      taken++;
      return piece;
    };
    for await (const chunk of offers(input, file !== undefined)) {
      ring.offer(chunk);
      const isLong = Math.max(input.storedBytes ?? 0, ++offered * CHUNK_BYTES) >= BYTES_WORTH_THREADS;
      if (isLong) helpers.start(Math.min(threads - 1, MOST_HELPERS), { scanner, descriptor });
      if (isLong && threads > 1 && offered - taken < SLOTS) continue;
      const piece = await next();
      yield piece;
      if (file && piece.end - piece.start < CHUNK_BYTES) return;
    }
    while (taken < offered) yield next();
  } catch (error) {
    throw file ? unreadable(input.name, error) : error;
  } finally {
    await helpers.stop();
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
