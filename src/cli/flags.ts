import { type Command, Option } from 'commander';
import type { OptionTable } from '../base/options.ts';
import { flagOf } from '../base/spelling.ts';

const REPEATS = {
  commas: (value: string, earlier?: string): string => (earlier === undefined ? value : `${earlier},${value}`),
  array: (value: string, earlier: readonly string[] = []): string[] => [...earlier, value],
};

/** Gives each option that has `help` its flag. Values stay as typed, for the function that owns the table to parse. */
export function addFlags(command: Command, table: OptionTable): Command {
  for (const [name, { help, value, short, repeat, heading, default: fallback }] of Object.entries(table)) {
    if (help === undefined) continue;
    const syntax = `${short ? `-${short}, ` : ''}${flagOf(name)}${value ? ` <${value}>` : ''}`;
    const showsDefault = typeof fallback === 'string' || typeof fallback === 'number';
    const flag = new Option(syntax, showsDefault ? `${help} (default: ${fallback})` : help);
    if (repeat) flag.argParser<never>(REPEATS[repeat] as never);
    if (heading) flag.helpGroup(`${heading}:`);
    command.addOption(flag);
  }
  return command;
}

export function addTraceArgument(command: Command): Command {
  return command.argument('[trace...]', 'log or trace files, or - for standard input; with none, a synthetic workload');
}
