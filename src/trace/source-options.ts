import type { Quantity } from '../base/quantities.ts';
import type { TraceOptions } from './options.ts';

/** Traffic that is drawn, not read. */
export interface SyntheticOptions {
  /** The number of keys. Default: 100,000. */
  readonly keys?: Quantity;
  /** The Zipf exponent. Default: 0.8. */
  readonly zipf?: Quantity;
  /** Mandelbrot's shift q, for popularity 1 / (rank + q)^zipf. Default: 0. */
  readonly zipfShift?: Quantity;
  /** The path of a CSV of keys or key classes, in place of Zipf. */
  readonly catalog?: string;
  /** All requests a second. Default: 1,000. It also gives times to a trace that has none. */
  readonly rate?: Quantity;
  /** The number of counted requests. Default: 1,000,000. */
  readonly requests?: Quantity;
  /** The time between one key's updates, such as `exp:10s`. With a trace, it adds updates to it. */
  readonly updates?: string;
  /** Default: 1. */
  readonly seed?: Quantity;
}

export interface WorkloadOptions extends SyntheticOptions, TraceOptions {
  /** A trace's path, or several paths to merge by time. Without it the workload is synthetic. */
  readonly trace?: string | readonly string[];
}
