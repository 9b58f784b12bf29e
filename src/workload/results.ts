// The shapes that `--json` prints. Fields may be added; none may change its meaning.
import type { Size } from '../base/quantities.ts';
import type { WorkloadSummary } from './workload.ts';

export const RESULTS_VERSION = 1;

/** One configuration and how it does. Ratios are fractions of all requests. */
export interface Result {
  readonly policy: string;
  /** Of one cache, in `sizeUnit`. */
  readonly size: number;
  readonly sizeUnit: Size['unit'];
  /** As it was typed. */
  readonly freshness: string;
  /** The count that `renew-top:auto` chose. */
  readonly renewed?: number;
  /** The seconds that a fetch takes, if any. */
  readonly fetchTime?: number;
  readonly hitRatio: number;
  readonly staleRatio: number;
  /** Requests that wait for the origin: misses, and under `reactive` every request. */
  readonly waitRatio: number;
  /** The share of requested bytes that hits served, where objects have sizes. */
  readonly byteHitRatio?: number;
  /** The share of requested value that hits served, where objects have values. */
  readonly valueHitRatio?: number;
  /** Bodies that the origin sends a second: fetches plus pushes. Null where a trace has no times. */
  readonly originLoad: number | null;
  /** "Not modified" answers and removal notices a second. Null where a trace has no times. */
  readonly originSignals: number | null;
}

export interface Report<Row> {
  readonly version: typeof RESULTS_VERSION;
  readonly workload: WorkloadSummary;
  readonly results: readonly Row[];
  /** What was assumed, skipped or cannot be known, a sentence each. */
  readonly warnings: readonly string[];
}
