import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type ResourceLimits, Worker } from 'node:worker_threads';

/**
 * Whether `ulimit -v` is in force. A thread and a WebAssembly memory each reserve far more than they use, and a thread
 * that finds no room ends the whole process.
 */
export function isAddressSpaceLimited(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

/** `entry` is one of the package's `imports`. Undefined where none can start, so the caller does the work itself. */
export function startThread(entry: string, workerData: unknown, resourceLimits?: ResourceLimits): Worker | undefined {
  if (isAddressSpaceLimited()) return undefined;
  try {
    return new Worker(createRequire(import.meta.url).resolve(entry), { workerData, execArgv: [], resourceLimits });
  } catch {
    return undefined;
  }
}

/** Unlike `copy` and `set`, `fill` writes to shared memory at full speed. */
export function copyToShared(source: Buffer, target: Buffer, start: number): void {
  if (source.length > 0) target.fill(source, start, start + source.length);
}
