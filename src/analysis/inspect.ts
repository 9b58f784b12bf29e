import { InputError } from '../base/errors.ts';
import { countFrom, type Given, type OptionTable, oneOrMore } from '../base/options.ts';
import { openTrace } from '../trace/open.ts';
import { TRACE_OPTIONS } from '../trace/options.ts';
import { parsePath } from '../trace/path-option.ts';
import { fitZipf, KeyStatistics, type UpdateIntervals } from '../trace/statistics.ts';
import type { Reading } from '../trace/trace.ts';
import { RESULTS_VERSION } from '../workload/results.ts';
import type { WorkloadSummary } from '../workload/workload.ts';
import { readRestartably } from '../workload/workload.ts';
import { parseAnalysisOptions } from './options.ts';

const MOST_HOT_KEYS = 1000;

const OWN_OPTIONS = {
  /** A trace's path, or several paths to merge by time. */
  trace: { parse: oneOrMore(parsePath), required: true },
  /** How many of the hottest keys to list. Default: 10. */
  top: {
    parse: countFrom(1, MOST_HOT_KEYS),
    default: 10,
    value: 'count',
    help: 'how many of the hottest keys to list',
  },
} satisfies OptionTable;

export const INSPECT_OPTIONS: typeof OWN_OPTIONS & typeof TRACE_OPTIONS = { ...OWN_OPTIONS, ...TRACE_OPTIONS };

export interface InspectOptions extends Given<typeof INSPECT_OPTIONS> {}

export interface HotKey {
  readonly key: string;
  readonly requests: number;
  /** Its share of all requests. */
  readonly share: number;
  readonly updates: number;
}

export interface Inspection extends Reading {
  readonly version: typeof RESULTS_VERSION;
  readonly workload: WorkloadSummary;
  /** The lines of all files that could not be read. */
  readonly skipped: number;
  /** The exponent that fits the most requested keys. Null where no key repeats. */
  readonly zipf: number | null;
  /** The keys that were read, not just updated. */
  readonly requestedKeys: number;
  /** The share of those that were requested once. */
  readonly seenOnceRatio: number;
  /** Bytes a request. Null where the trace has no sizes. */
  readonly meanSize: number | null;
  /** Whether it has TTLs of its own, which `ttl-miss:given` replays. */
  readonly hasTtls: boolean;
  readonly updatedKeys: number;
  /** Null unless a key is updated twice at known times. */
  readonly updateIntervals: UpdateIntervals | null;
  readonly hottest: readonly HotKey[];
  readonly warnings: readonly string[];
}

/**
 * Says what is in a trace, and how it was read.
 *
 * @example
 * const { workload, files, hottest } = await inspect({ trace: 'access.log', dropQuery: true });
 * console.log(files[0].format, workload.requests, hottest[0].key);
 */
export async function inspect(given: InspectOptions): Promise<Inspection> {
  const options = parseAnalysisOptions('inspect', INSPECT_OPTIONS, given);
  const { trace: paths, top } = options;
  if (paths.length === 0) throw new InputError('There is no trace to inspect; give a file, or - for standard input.');
  const trace = await openTrace(paths, options);
  const statistics = await readRestartably(trace, async () => {
    const counted = new KeyStatistics();
    for await (const batch of trace.batches()) counted.add(batch, trace.hints().warmRequests);
    return counted;
  });

  const workload = trace.summary();
  const reading = trace.reading();
  const counts = statistics.descendingCounts();
  const { requests, updates } = statistics;
  return {
    version: RESULTS_VERSION,
    workload,
    ...reading,
    skipped: reading.files.reduce((sum, { skipped }) => sum + skipped, 0),
    zipf: fitZipf(counts),
    requestedKeys: counts.length,
    seenOnceRatio: counts.reduce((once, count) => once + Number(count === 1), 0) / counts.length,
    meanSize: trace.columns.sizes ? statistics.bytesRequested / workload.requests : null,
    hasTtls: trace.columns.ttls,
    updatedKeys: updates.reduce((keys, count) => keys + Number(count > 0), 0),
    updateIntervals: statistics.updateIntervals(),
    hottest: statistics.hottest(top).map((key) => ({
      key: trace.keyName(key),
      requests: requests[key],
      share: requests[key] / workload.requests,
      updates: updates[key],
    })),
    warnings: trace.warnings(),
  };
}
