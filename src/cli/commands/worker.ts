import type { Command } from 'commander';
import { printable } from '../../base/text.ts';
import { startWorker, WORKER_OPTIONS, type WorkerOptions } from '../../sweep/worker.ts';
import { addFlags } from '../flags.ts';
import { stopRequested } from '../signals.ts';

export function define(command: Command): void {
  command
    .description('Runs the replays of "simulate --queue" and "plan --queue", until it is stopped.')
    .argument('[trace...]', "this machine's copy of the trace (default: the path that the sweep used)");
  addFlags(command, WORKER_OPTIONS).action(async (trace: string[], flags: Omit<WorkerOptions, 'trace' | 'log'>) => {
    const log = (line: string): void => void process.stderr.write(`${printable(line)}\n`);
    const stopping = stopRequested();
    const stop = await startWorker({ ...flags, trace, log });
    await stopping;
    log('stopping once the running jobs end; signal again to stop now');
    await stop();
  });
}
