// Flags that several commands share. Their values go to the library as typed, and are parsed there.
import type { Command } from 'commander';
import { FRESHNESS_FORMS } from '../freshness/spec.ts';
import { POLICY_NAMES } from '../policy/catalog.ts';
import { UPDATE_FORMS } from '../workload/update-interval.ts';
import { addTraceFlags } from './trace-flags.ts';

/** The flags behind `SyntheticOptions`. */
export function addSyntheticFlags(command: Command): void {
  command
    .optionsGroup('Workload:')
    .option('--keys <count>', 'keys of a synthetic workload (default: 100k)')
    .option('--zipf <exponent>', 'their Zipf exponent (default: 0.8)')
    .option('--zipf-shift <q>', 'popularity is 1/(rank + q)^zipf (default: 0)')
    .option('--catalog <file>', 'a CSV of keys or key classes, in place of Zipf')
    .option('--rate <number>', 'all requests a second (default: 1000); gives times to a trace that has none')
    .option('--requests <count>', 'counted requests of a synthetic workload (default: 1m)')
    .option('--updates <interval>', `time between one key's updates: ${UPDATE_FORMS}`)
    .option('--seed <number>', 'the same seed gives the same run (default: 1)');
}

/** The trace argument, and the flags behind `WorkloadOptions`. */
export function addWorkloadFlags(command: Command): void {
  command.argument('[trace...]', 'log or trace files, or - for standard input; with none, a synthetic workload');
  addSyntheticFlags(command);
  addTraceFlags(command);
}

/** The flags behind `SweepOptions`. */
export function addSweepFlags(command: Command): void {
  command
    .optionsGroup('Where replays run:')
    .option('--threads <count>', 'the most threads to use (default: one for each core)')
    .option('--queue <url>', 'hand them to "unstale worker" processes through this Redis');
}

/** Lets a list flag be given twice without losing the first value. */
export function joinLists(value: string, earlier: string | undefined): string {
  return earlier === undefined ? value : `${earlier},${value}`;
}

/** The flags behind `ConfigurationOptions`, with the command's own defaults in words. */
export function addConfigurationFlags(
  command: Command,
  defaults = { policy: 'lru', size: '1000', freshness: 'none' },
): void {
  command
    .optionsGroup('Caches (lists take commas):')
    .option('--policy <list>', `${POLICY_NAMES.join(', ')} (default: ${defaults.policy})`, joinLists)
    .option('--size <list>', `entries (5000, 10k) or bytes (64MiB) in one cache (default: ${defaults.size})`, joinLists)
    .option('--freshness <list>', `${FRESHNESS_FORMS}; T is 60s or 500req (default: ${defaults.freshness})`, joinLists)
    .option('--instances <count>', 'caches that share the requests at random (default: 1)')
    .option('--warmup <count>', 'requests left uncounted (default: none on a trace, enough otherwise)');
}
