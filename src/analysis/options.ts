// What the options of all analysis functions have in common.
import { type OptionTable, type Parsed, parseOptions } from '../base/options.ts';

/** These change no answer, so a function that has no use for one lets it pass, and options can be shared. */
const HARMLESS = ['threads', 'onProgress', 'json', 'csv', 'html'];

export function parseAnalysisOptions<Table extends OptionTable>(
  owner: string,
  table: Table,
  options: unknown,
  ignored: readonly string[] = [],
): Parsed<Table> {
  return parseOptions(owner, table, options, [...HARMLESS, ...ignored]);
}

/**
 * The options that the functions on one cache had in the first release. `network` and `windowSizes` let them pass then,
 * so that one object could serve them all, and must go on doing so.
 */
export const ONE_CACHE_OPTIONS: readonly string[] = [
  ...['instances', 'queue', 'perKey', 'model', 'curve', 'sampleKeys', 'check'],
  ...['maxStale', 'maxAge', 'targetHit', 'optimize', 'signalCost', 'baselineTtl', 'replay', 'exact', 'allCurves'],
];
