/** The copy stays, outdated. */
export const KEEP = 0;
export const REMOVE = 1;
/** The copy is replaced, which does not count as a use. */
export const RENEW = 2;

export type UpdateAction = typeof KEEP | typeof REMOVE | typeof RENEW;

/**
 * What a request or an update does to a copy. A scheme holds no copies and reads no clock: the replay, the routers
 * and the live cache each ask it, and act on the answer. This base class is `none`.
 *
 * A copy is valid while `now` is below its expiry. `now` is in seconds, or where `clock` is `requests`, the number
 * of requests that this cache has seen, the current one included.
 */
export class Freshness {
  /** What timers count, if copies have any. */
  readonly clock: 'seconds' | 'requests' | undefined = undefined;
  /** Whether a request that finds a copy must ask the origin if it changed. */
  readonly revalidates: boolean = false;
  /** Whether `observe` needs to be called. */
  readonly learns: boolean = false;

  /** Every request, hit or miss. */
  observe(_key: number): void {}

  /** The expiry of a copy fetched now. `givenTtl` is the key's own TTL in seconds, or Infinity. */
  expiryOnFetch(_key: number, _now: number, _givenTtl: number): number {
    return Number.POSITIVE_INFINITY;
  }

  /** The expiry of a valid copy once it has answered a request. */
  expiryOnHit(expiry: number, _now: number, _givenTtl: number): number {
    return expiry;
  }

  /** What an update at the origin does to this key's copy. */
  onUpdate(_key: number): UpdateAction {
    return KEEP;
  }
}
