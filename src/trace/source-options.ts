// The options that say what traffic there is.
import { oneOrMore, type Parsed } from '../base/options.ts';
import { TRACE_OPTIONS } from './options.ts';
import { parsePath } from './path-option.ts';
import { SYNTHETIC_OPTIONS } from './synthetic-options.ts';

export type { UpdatesSpec } from './synthetic-options.ts';

const TRACE_PATHS = {
  /** A trace's path, or several paths to merge by time. Without it the workload is synthetic. */
  trace: { parse: oneOrMore(parsePath), default: [] },
};

export const WORKLOAD_OPTIONS: typeof TRACE_PATHS & typeof SYNTHETIC_OPTIONS & typeof TRACE_OPTIONS = {
  ...TRACE_PATHS,
  ...SYNTHETIC_OPTIONS,
  ...TRACE_OPTIONS,
};

export type ParsedWorkloadOptions = Parsed<typeof WORKLOAD_OPTIONS>;
