import type { Size } from '../base/quantities.ts';

/** One replay, as plain data that a thread or another machine can be sent. */
export interface ReplaySetup {
  readonly policy: string;
  /** Of each instance. */
  readonly size: Size;
  readonly freshness: string;
  /** The count chosen for `renew-top:auto`. */
  readonly autoRenewed?: number;
  readonly instances: number;
  readonly seed: number;
  /** Requests left uncounted. */
  readonly warmup: number;
  /** Stop after this many counted requests. Default: at the end of the events. */
  readonly requests?: number;
  /** Also tally the counted requests up to this many. */
  readonly midpoint?: number;
}
