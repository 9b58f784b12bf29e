// What the options of all analysis functions have in common.
import { type OptionTable, type Parsed, parseOptions } from '../base/options.ts';

/** These change no answer, so a function that has no use for one lets it pass, and options can be shared. */
const HARMLESS = ['threads', 'onProgress', 'json', 'csv', 'html'];

export function parseAnalysisOptions<Table extends OptionTable>(
  owner: string,
  table: Table,
  options: unknown,
): Parsed<Table> {
  return parseOptions(owner, table, options, HARMLESS);
}
