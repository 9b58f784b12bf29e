// One cache and its keys, as every model takes them and answers for them.
import type { FreshnessSpec } from '../freshness/spec.ts';
import type { KeyGroup } from './population.ts';

/** A group of keys as one cache sees them: `rate` is that cache's part. */
export interface CachedKeys extends KeyGroup {
  /** What each takes of the capacity. */
  readonly weight: number;
  /** What an update does to a copy. */
  readonly onUpdate: 'keep' | 'remove' | 'renew';
}

export interface CacheCase {
  /** The keys that the cache may store, the most popular first. */
  readonly groups: readonly CachedKeys[];
  /** Infinity where those keys were chosen to fit. */
  readonly capacity: number;
  readonly freshness: FreshnessSpec;
  /** All the requests a second that this cache gets. */
  readonly rate: number;
  /** For the bound: it is on the value of the hits, and not on their number. */
  readonly byValue?: boolean;
}

export interface KeyFigures {
  /** Shares of the key's requests. */
  readonly hit: number;
  readonly stale: number;
  /** With a fetch time: those that share a fetch or a push. */
  readonly coalesced?: number;
  /** Copies pushed or removed a second. */
  readonly notices: number;
}

export interface Solution {
  /** In seconds, or Infinity where nothing is evicted. Undefined where the model has no such time. */
  readonly characteristicTime?: number;
  /** For one of the case's groups, or a key within one. */
  figuresOf(keys: CachedKeys): KeyFigures;
}

export type Solver = (cache: CacheCase) => Solution;
