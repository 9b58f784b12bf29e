import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

/** `entry` is one of the package's `imports`. Undefined where threads are forbidden, so the caller does the work itself. */
export function startThread(entry: string, workerData: unknown): Worker | undefined {
  try {
    return new Worker(createRequire(import.meta.url).resolve(entry), { workerData, execArgv: [] });
  } catch {
    return undefined;
  }
}

/** Unlike `copy` and `set`, `fill` writes to shared memory at full speed. */
export function copyToShared(source: Buffer, target: Buffer, start: number): void {
  if (source.length > 0) target.fill(source, start, start + source.length);
}
