import type { LoadFunction } from './loading/origin.ts';
import type { CacheKey } from './storage/keys.ts';
import type { Counts } from './telemetry/telemetry.ts';

export class CacheClosedError extends Error {
  override readonly name: string = 'CacheClosedError';
}

export interface GetOptions<Key, Value> {
  /** Ends this caller's wait. Without `finishLoads`, the load is aborted once every caller has given up. */
  readonly signal?: AbortSignal;
  /** Loads in place of the cache's `load`. Other gets of the key share its result. */
  readonly load?: LoadFunction<Key, Value>;
}

export interface CacheStats extends Readonly<Counts> {
  readonly requests: number;
  /** 0 before the first request. */
  readonly hitRatio: number;
  readonly entries: number;
  /** Present for a size in bytes. */
  readonly bytes?: number;
  readonly evictions: number;
  /** Whether this instance holds a lease now. Without one, a scheme that keeps the promise serves no hits. */
  readonly leased: boolean;
  /** Present for `renew-top:auto`: the count that it has chosen. */
  readonly renewed?: number;
}

/** One instance of a cache in front of an origin. */
export interface LiveCache<Key extends CacheKey, Value> {
  /** The cached value, or else the origin's. Concurrent gets of a key share one load, and errors are not cached. */
  get(key: Key, options?: GetOptions<Key, Value>): Promise<Value>;
  /** The values of these keys, in their order. */
  getMany(keys: readonly Key[], options?: GetOptions<Key, Value>): Promise<Value[]>;
  /**
   * Runs `commit`, which changes these keys at the origin, and resolves with its result once no instance can return
   * their older values. Rejects with what `commit` throws, a `BusUnavailableError` or an `UnconfirmedWriteError`.
   */
  write<Result>(keys: Key | readonly Key[], commit: () => Result | PromiseLike<Result>): Promise<Result>;
  /**
   * The first half of `write`, for use inside a transaction. It resolves once no instance caches these keys, with a
   * function to call when the transaction has committed or rolled back. That function resolves when `write` would.
   */
  beginWrite(keys: Key | readonly Key[]): Promise<() => Promise<void>>;
  /** The same promise, for a change already made. */
  invalidate(keys: Key | readonly Key[]): Promise<void>;
  /** The same promise, for every value that has any of these tags. */
  invalidateTag(tags: string | readonly string[]): Promise<void>;
  /** The same promise, for every key. */
  clear(): Promise<void>;
  /** Resolves once this instance has applied every change that the bus had at the call. */
  sync(): Promise<void>;
  stats(): CacheStats;
  /** Lets writes in progress finish, gives up the lease and disconnects. */
  close(): Promise<void>;
}
