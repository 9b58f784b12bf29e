// The most hits that any policy could get on a given sequence of requests, even one that knew the future.
//
// A hit needs its key to have been held since the request before, and no longer ago than a timer allows. So each
// possible hit is a stretch of requests for which it takes up room, and a cache is a choice of stretches that fit.

import type { Size } from '../base/quantities.ts';
import { createFreshness } from '../freshness/create.ts';
import type { Freshness } from '../freshness/freshness.ts';
import { type FreshnessSpec, hasTtl } from '../freshness/spec.ts';
import { type Batch, PASS, UPDATE } from '../workload/batch.ts';
import { ByteBudget, Entries } from './stretch-packing.ts';

/** For one cache, under `none` or a timer. */
export class OfflineBound {
  /** Until this is set, requests are a warm-up. */
  counting = false;
  /** What a cache with no limit does. */
  readonly unlimited = { hits: 0, staleHits: 0 };
  /** Of the counted requests. Hits count for their worth too. */
  worthRequested = 0;
  private readonly worths: Float32Array | undefined;
  private readonly size: Size;
  private readonly freshness: Freshness;
  /** With a TTL that differs between fetches, a well-timed eviction can beat a cache with no limit. */
  private readonly unlimitedIsBest: boolean;
  private readonly room: Entries | ByteBudget;
  private fitted = 0;
  private requests = 0;
  private uncounted = 0;
  /** By key: its last request, the latest that any copy can expire, and the least that any copy can weigh. */
  private readonly lastRequests: Float64Array;
  private readonly latestExpiries: Float64Array;
  private readonly leastWeights: Float64Array;
  /** By key, in the cache with no limit. */
  private readonly expiries: Float64Array;
  private readonly outdated: Uint8Array;

  /** `worths`, by key and at most 1, make it a bound on the value of the hits. */
  constructor(size: Size, scheme: FreshnessSpec, keyLimit: number, seed: number, worths?: Float32Array) {
    this.worths = worths;
    this.size = size;
    this.freshness = createFreshness(scheme, { seed });
    this.unlimitedIsBest = !hasTtl(scheme) || scheme.ttl !== 'given';
    this.room = size.unit === 'bytes' || worths ? new ByteBudget() : new Entries(size.amount);
    this.lastRequests = new Float64Array(keyLimit);
    this.latestExpiries = new Float64Array(keyLimit);
    this.leastWeights = new Float64Array(size.unit === 'bytes' ? keyLimit : 0).fill(Number.POSITIVE_INFINITY);
    this.expiries = new Float64Array(keyLimit);
    this.outdated = new Uint8Array(keyLimit);
  }

  feed({ keys, kinds, times, sizes, ttls }: Batch, start: number, end: number): void {
    const { freshness, latestExpiries, leastWeights, expiries, outdated, counting } = this;
    const clock = freshness.clock === 'seconds' ? times : undefined;
    const weights = this.size.unit === 'bytes' ? sizes : undefined;
    for (let index = start; index < end; index++) {
      const key = keys[index];
      if (kinds[index] === UPDATE) {
        outdated[key] = 1;
        continue;
      }
      this.requests++;
      const worth = this.worths?.[key] ?? 1;
      if (counting) this.worthRequested += worth;
      else this.uncounted++;
      if (kinds[index] === PASS) continue;
      const now = clock ? clock[index] : this.requests;
      const ttl = ttls ? ttls[index] : Number.POSITIVE_INFINITY;
      const expiryIfFetched = freshness.expiryOnFetch(key, now, ttl);
      if (counting && now < latestExpiries[key]) this.offer(key, worth);
      if (counting && now < expiries[key]) {
        this.unlimited.hits += worth;
        this.unlimited.staleHits += outdated[key] * worth;
        expiries[key] = freshness.expiryOnHit(expiries[key], now, ttl);
      } else {
        expiries[key] = expiryIfFetched;
        outdated[key] = 0;
      }
      this.lastRequests[key] = this.requests;
      latestExpiries[key] = Math.max(latestExpiries[key], expiryIfFetched);
      if (weights) leastWeights[key] = Math.min(leastWeights[key], Math.max(1, weights[index]));
    }
  }

  mostHits(): number {
    const { room, size, requests, uncounted } = this;
    const fitting = room instanceof Entries ? this.fitted : room.mostWithin(size.amount * (requests - uncounted));
    return this.unlimitedIsBest ? Math.min(fitting, this.unlimited.hits) : fitting;
  }

  private offer(key: number, worth: number): void {
    const { room, requests } = this;
    const from = Math.max(this.lastRequests[key], this.uncounted);
    const weight = this.size.unit === 'bytes' ? this.leastWeights[key] : 1;
    if (room instanceof Entries) this.fitted += Number(room.take(from, requests));
    else if (weight <= this.size.amount) room.offer(weight * (requests - from), worth);
  }
}
