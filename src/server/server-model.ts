import { grown } from '../base/arrays.ts';
import { NEVER } from '../base/time.ts';
import { type Freshness, REMOVE } from '../freshness/freshness.ts';
import { KeySlots } from '../policy/key-slots.ts';
import { NO_SLOT, type PolicyFactory } from '../policy/policy.ts';
import { Store, type StoreOwner } from '../policy/store.ts';
import type { EventCache } from '../replay/replay.ts';
import { Tally } from '../replay/tally.ts';
import { type Batch, PASS, UPDATE } from '../workload/batch.ts';
import type { ModelOptions } from './server.ts';

export const MISS = 0;
export const HIT = 1;
export const STALE_HIT = 2;
export type Answer = typeof MISS | typeof HIT | typeof STALE_HIT;

/** Short calls get optimised whole, where one long loop would be compiled twice. */
const STRETCH = 256;

/**
 * What the servers' models share: the loop over events, the entries and the count. The store has no limit of its own,
 * since each server decides for itself when to evict.
 */
export abstract class ServerModel implements EventCache, StoreOwner {
  requests = 0;
  readonly counts: Tally = new Tally();
  protected readonly store: Store;
  /** By slot: 1 if the origin has updated the key since this copy was fetched. */
  protected outdated: Uint8Array = new Uint8Array(0);
  protected wakesAt: number = NEVER;
  private readonly freshness: Freshness;
  private readonly slots = new KeySlots();

  constructor({ freshness, random }: ModelOptions, policy: PolicyFactory) {
    this.freshness = freshness;
    const capacity = Number.MAX_SAFE_INTEGER;
    this.store = new Store({ capacity, weighted: true, expiring: true, denseKeys: true, policy, random }, this);
  }

  /** Does what the server does by itself up to this time, once `wakesAt` has come. */
  protected wake(_now: number): void {}

  /** Answers a request. `slot` is the key's entry or `NO_SLOT`, and a copy fetched now expires at `expiry`. */
  protected abstract request(key: number, slot: number, size: number, expiry: number): Answer;

  run(batch: Batch, start: number, end: number): void {
    this.slots.grow(batch.keyLimit);
    for (let from = start; from < end; from += STRETCH) this.runStretch(batch, from, Math.min(end, from + STRETCH));
  }

  private runStretch({ keys, kinds, times, sizes, ttls }: Batch, start: number, end: number): void {
    const { store, counts, freshness, slots } = this;
    for (let index = start; index < end; index++) {
      const key = keys[index];
      // With no times, requests come a second apart, which every server's clock can tell apart.
      const now = times === undefined ? this.requests : times[index];
      if (now >= this.wakesAt) this.wake(now);
      store.now = now;
      const slot = slots.slotOf(key);
      if (kinds[index] === UPDATE) {
        if (slot !== NO_SLOT) this.update(key, slot);
        continue;
      }
      const size = sizes === undefined ? 0 : sizes[index];
      this.requests++;
      counts.bytesRequested += size;
      if (kinds[index] === PASS) continue;
      const expiry = freshness.expiryOnFetch(key, now, ttls === undefined ? NEVER : ttls[index]);
      if (slot === NO_SLOT && expiry <= now) continue;
      const answer = this.request(key, slot, size, expiry);
      if (answer === MISS) continue;
      counts.hits++;
      counts.bytesHit += size;
      if (answer === STALE_HIT) counts.staleHits++;
    }
  }

  private update(key: number, slot: number): void {
    if (this.freshness.onUpdate(key) === REMOVE) {
      this.counts.signals++;
      this.drop(slot);
    } else this.outdated[slot] = 1;
  }

  protected slotOf(key: number): number {
    return this.slots.slotOf(key);
  }

  /** The answer that this copy gives. */
  protected hit(slot: number): Answer {
    return this.outdated[slot] === 1 ? STALE_HIT : HIT;
  }

  /** Stores a copy of a key that has none, and returns its slot. */
  protected add(key: number, bytes: number, expiry: number): number {
    const slot = this.store.add(key, bytes, expiry);
    this.slots.hold(key, slot);
    this.outdated[slot] = 0;
    return slot;
  }

  protected drop(slot: number): void {
    this.slots.drop(this.store.keys[slot]);
    this.store.remove(slot);
  }

  /** Drops an entry for want of room. */
  evicted(slot: number): void {
    this.counts.evictions++;
    this.drop(slot);
  }

  grow(slots: number): void {
    this.outdated = grown(this.outdated, slots);
  }

  tally(time: number): Tally {
    const { counts, requests } = this;
    return { ...counts, requests, waits: requests - counts.hits, seconds: time };
  }
}
