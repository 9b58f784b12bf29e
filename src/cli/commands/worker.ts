import type { Command } from 'commander';
import { printable } from '../../base/text.ts';
import { startWorker, type WorkerOptions } from '../../sweep/worker.ts';
import { stopRequested } from '../signals.ts';

export function define(command: Command): void {
  command
    .description('Runs the replays of "simulate --queue" and "plan --queue", until it is stopped.')
    .argument('[trace...]', "this machine's copy of the trace (default: the path that the sweep used)")
    .requiredOption('--queue <url>', 'the Redis that the sweep uses, such as redis://127.0.0.1:6379')
    .option('--threads <count>', 'replays at a time (default: one for each core)')
    .option('--lost-after <duration>', 'silence after which its jobs go to another worker (default: 30s)')
    .action(async (trace: string[], flags: Omit<WorkerOptions, 'trace' | 'log'>) => {
      const log = (line: string): void => void process.stderr.write(`${printable(line)}\n`);
      const stopping = stopRequested();
      const stop = await startWorker({ ...flags, trace, log });
      await stopping;
      log('stopping once the running jobs end; signal again to stop now');
      await stop();
    });
}
