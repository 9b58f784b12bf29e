import type { Command } from 'commander';

/** The flags behind `TraceOptions`. */
export function addTraceFlags(command: Command): void {
  command.optionsGroup('Reading a trace:').option('--format <name>', 'the format, in place of the one recognised');
}
