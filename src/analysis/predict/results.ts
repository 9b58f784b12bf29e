// The shapes that `predict --json` prints. Fields may be added; none may change its meaning.
import type { ModelName } from '../../model/solvers.ts';
import type { Report, Result } from '../../workload/results.ts';

export interface KeyPrediction {
  /** From 1. */
  readonly rank: number;
  /** Of all requests. */
  readonly requestShare: number;
  /** Of this key's requests. */
  readonly hitRatio: number;
  readonly staleRatio: number;
  readonly validity: number;
}

/** A replay of the same configuration. Errors are relative: the prediction over the replay, less 1. */
export interface Check {
  readonly hitRatio: number;
  readonly staleRatio: number;
  readonly originLoad: number | null;
  /** Null where the replay's figure is 0 and the prediction's is not. */
  readonly hitError: number | null;
  readonly staleError: number | null;
  readonly loadError: number | null;
}

export interface PredictedResult extends Result {
  /**
   * `equations` for a synthetic workload. For a trace: `stack-distances`, `sampled-stack-distances`, `periodic-count`
   * (Hasslinger et al., Eq. 4), or `fit`, which is the equations at the trace's rates. Where a replay does not confirm
   * those, it is `replay` or `sampled-replay`, and for `bound` it is `offline-bound`.
   */
  readonly method:
    | 'equations'
    | 'stack-distances'
    | 'sampled-stack-distances'
    | 'periodic-count'
    | 'fit'
    | 'replay'
    | 'sampled-replay'
    | 'offline-bound';
  /** The seconds chosen for a TTL left as `auto`. Null if the budget is met with no TTL. */
  readonly ttl?: number | null;
  /** The seconds that an idle copy lasts under LRU, or any copy under FIFO and Random. Null if none is evicted. */
  readonly characteristicTime?: number | null;
  /** The share of requests that follow another for their key with no update between (Zheng et al., Eq. 11). */
  readonly validity?: number;
  /** M_p0 (their Eq. 32): the number of renewed keys at which the cache is just full. Null if there is none. */
  readonly saturatingRenewed?: number | null;
  readonly keys?: readonly KeyPrediction[];
  readonly check?: Check;
}

/** How far a trace is from independent requests: LRU's hit ratio on it, and by the fitted equations, where they differ most. */
export interface Independence {
  /** The difference of the two hit ratios, from 0 to 1. */
  readonly distance: number;
  /** In entries. */
  readonly size: number;
  /** The seconds of `ttl-request`, where the difference is widest with a timer. */
  readonly ttl?: number;
  readonly hitRatio: number;
  readonly fittedHitRatio: number;
}

export interface PredictReport extends Report<PredictedResult> {
  readonly model: ModelName;
  /** Given where the equations were fitted to a trace. */
  readonly independence?: Independence;
  /** What was asked for and has no model. */
  readonly unmodelled: readonly { readonly policy: string; readonly freshness: string }[];
}

/** One row, and where it should not be trusted. */
export interface Answer {
  readonly result: PredictedResult;
  readonly caveats: readonly string[];
}

export const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);
