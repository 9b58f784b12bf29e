import type { Size } from '../base/quantities.ts';
import type { PolicySpec } from '../policy/catalog.ts';

/** Somebody else's cache, whose model takes the place of ours. */
export interface ServerSetup {
  readonly name: 'nginx' | 'varnish' | 'redis' | 'cdn';
  /** Servers store each entry's key, and a replay knows keys only by number. */
  readonly meanKeyBytes: number;
}

/** One replay, as plain data that a thread or another machine can be sent, but for `ownPolicy`. */
export interface ReplaySetup {
  readonly policy: string;
  /** What `policy` stands for, if that holds a user's code. */
  readonly ownPolicy?: PolicySpec;
  /** Of each instance. */
  readonly size: Size;
  readonly freshness: string;
  /** The count chosen for `renew-top:auto`. */
  readonly autoRenewed?: number;
  /** Seconds, above 0. The events must have times. */
  readonly fetchTime?: number;
  /** Objects' values are counted, but the policy is not told them, as the live cache's is not. */
  readonly hidesValues?: boolean;
  readonly instances: number;
  readonly seed: number;
  /** Requests left uncounted. */
  readonly warmup: number;
  /** Stop after this many counted requests. Default: at the end of the events. */
  readonly requests?: number;
  /** Also tally the counted requests up to this many. */
  readonly midpoint?: number;
  /** With a server, `policy` is one of its own, and `size` is its own setting in bytes. */
  readonly server?: ServerSetup;
}
