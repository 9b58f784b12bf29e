import type { Command } from 'commander';
import { FORMATS, ROLES, TIME_UNITS, WRITES } from '../trace/options.ts';

const joinPairs = (value: string, earlier: string | undefined): string => (earlier ? `${earlier},${value}` : value);
const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

/** The flags behind `TraceOptions`. */
export function addTraceFlags(command: Command): void {
  command
    .optionsGroup('Reading a trace (by default, its content decides):')
    .option('--format <name>', FORMATS.join(', '))
    .option('--columns <pairs>', `by name or number, as in key=url,time=3,size=none: ${ROLES.join(', ')}`, joinPairs)
    .option('--ops <pairs>', 'what its own operation codes mean, as in 0=read,1=write; also set and ignore', joinPairs)
    .option('--writes <meaning>', `${WRITES.join(', ')} (default: updates, unless they fill the cache after a miss)`)
    .option('--time-unit <unit>', `for times that are numbers: ${TIME_UNITS.join(', ')}`)
    .option('--date-order <order>', 'dmy or mdy, for dates such as 01/02/2024')
    .option('--drop-query', 'end each key before its "?"')
    .option('--key-prefix <text>', 'keep only the keys that start with this; may be given again', collect);
}
