import { grown } from '../base/arrays.ts';
import { NEVER } from '../base/time.ts';
import { type Freshness, KEEP, RENEW } from '../freshness/freshness.ts';
import { NO_SLOT } from '../policy/policy.ts';
import { type Batch, PASS, UPDATE } from '../workload/batch.ts';
import type { UpdateTimeline } from '../workload/update-timeline.ts';
import { type CacheOptions, ReplayedCache } from './replayed-cache.ts';

interface Fetch {
  readonly key: number;
  readonly size: number;
  /** The origin reads the object when the fetch starts, so its age runs from then. */
  readonly expiry: number;
  readonly endsAt: number;
  outdated: 0 | 1;
  next: Fetch | undefined;
}

/**
 * A cache whose origin takes time to answer (Zheng et al., Appendix A). As in the live cache, requests share a fetch, its
 * copy is stored when it ends, and an invalidation meanwhile keeps that copy out.
 */
export class FetchingCache extends ReplayedCache {
  private readonly fetchTime: number;
  private readonly timeline: UpdateTimeline | undefined;
  /** By key: the fetch that requests may wait for, and whose copy will be stored. */
  private readonly current = new Map<number, Fetch>();
  /** All fetches take equally long, so they end in the order of this list. */
  private first: Fetch | undefined;
  private last: Fetch | undefined;
  /** By slot: when its latest push arrives, or 0 for a copy that has had none. */
  private pushEnds = new Float64Array(0);

  constructor(fetchTime: number, options: CacheOptions, freshness: Freshness, timeline?: UpdateTimeline) {
    super(options, freshness, timeline);
    this.fetchTime = fetchTime;
    this.timeline = timeline;
  }

  override grow(slots: number): void {
    super.grow(slots);
    this.pushEnds = grown(this.pushEnds, slots);
  }

  protected override runStretch({ keys, kinds, times, sizes, ttls }: Batch, start: number, end: number): void {
    for (let index = start; index < end; index++) {
      const time = (times as Float64Array)[index];
      const size = sizes?.[index] ?? 0;
      for (; this.first && this.first.endsAt <= time; this.first = this.first.next) this.land(this.first);
      this.time = time;
      if (kinds[index] === UPDATE) {
        this.hearUpdate(keys[index], size);
        continue;
      }
      this.requests++;
      this.counts.bytesRequested += size;
      if (kinds[index] !== PASS) this.request(keys[index], size, ttls?.[index] ?? NEVER);
    }
  }

  private request(key: number, size: number, ttl: number): void {
    const { store, freshness, counts } = this;
    const slot = this.slots.slotOf(key);
    const now = (store.now = freshness.clock === 'seconds' ? this.time : this.requests);
    if (freshness.learns) freshness.observe(key);
    const unexpired = slot !== NO_SLOT && (!store.expiring || now < store.expiries[slot]);
    const valid = unexpired && !(freshness.revalidates && this.outdated[slot] === 1);
    if (valid && store.expiring) store.expiries[slot] = freshness.expiryOnHit(store.expiries[slot], now, ttl);
    if (slot === NO_SLOT) store.policy.miss(key);
    else store.policy.use(slot);

    if (!valid) this.awaitFetch(key, size, freshness.expiryOnFetch(key, now, ttl));
    else if (this.awaitsPush(slot, key)) counts.coalesced++;
    else {
      counts.hits++;
      counts.staleHits += this.outdated[slot];
      counts.bytesHit += size;
    }
  }

  private awaitFetch(key: number, size: number, expiry: number): void {
    const running = this.current.get(key);
    if (running && !(this.freshness.revalidates && running.outdated === 1)) {
      this.counts.coalesced++;
      return;
    }
    // Rounded down, so that a request exactly one fetch time later finds the copy whatever binary rounding does.
    const endsAt = (this.time + this.fetchTime) * (1 - 2 ** -50);
    const fetch: Fetch = { key, size, expiry, endsAt, outdated: 0, next: undefined };
    this.current.set(key, fetch);
    if (this.first && this.last) this.last.next = fetch;
    else this.first = fetch;
    this.last = fetch;
  }

  private awaitsPush(slot: number, key: number): boolean {
    const { timeline, time } = this;
    if (time < this.pushEnds[slot]) return true;
    if (!timeline || this.pushEnds[slot] === 0) return false;
    // Of the drawn updates since the last request, only the first was an event.
    return timeline.version(key, time) > timeline.version(key, time - this.fetchTime);
  }

  private hearUpdate(key: number, size: number): void {
    const slot = this.slots.slotOf(key);
    const action = this.freshness.onUpdate(key);
    const running = this.current.get(key);
    if (running) {
      if (action === KEEP) running.outdated = 1;
      else this.current.delete(key);
      if (action !== KEEP && slot === NO_SLOT) this.counts.signals++;
    }
    if (slot === NO_SLOT) return;
    if (action === RENEW) this.pushEnds[slot] = this.time + this.fetchTime;
    this.update(slot, key, size);
  }

  private land(fetch: Fetch): void {
    const { store } = this;
    const { key, size, expiry, endsAt } = fetch;
    if (this.current.get(key) !== fetch) return;
    this.current.delete(key);
    this.time = endsAt;
    if (this.freshness.clock === 'seconds') store.now = endsAt;
    const held = this.slots.slotOf(key);
    const slot = held === NO_SLOT ? store.add(key, store.weighted && size > 1 ? size : 1, expiry) : held;
    if (slot === NO_SLOT) {
      this.counts.refusals++;
      return;
    }
    this.slots.hold(key, slot);
    this.outdated[slot] = fetch.outdated;
    this.pushEnds[slot] = 0;
    if (store.expiring) store.expiries[slot] = expiry;
    if (store.weighted && size > 0) store.reweigh(slot, size);
  }
}
