import { grown } from '../base/arrays.ts';
import { InputError } from '../base/errors.ts';
import { readAhead } from '../base/read-ahead.ts';
import { named } from '../base/spelling.ts';
import { NEVER } from '../base/time.ts';
import { type Freshness, REMOVE, RENEW } from '../freshness/freshness.ts';
import { KeySlots } from '../policy/key-slots.ts';
import { NO_SLOT } from '../policy/policy.ts';
import { Store, type StoreOptions, type StoreOwner } from '../policy/store.ts';
import { type Batch, PASS, REQUEST, UPDATE } from '../workload/batch.ts';
import type { UpdateTimeline } from '../workload/update-timeline.ts';
import { HiddenPushes } from './hidden-pushes.ts';
import { Tally } from './tally.ts';

/**
 * Events run in stretches of this many. A stretch's slots are all read first, so that their waits for memory overlap,
 * and short calls get optimised whole, where one long loop would be compiled twice.
 */
const STRETCH = 256;

export interface CacheOptions extends Omit<StoreOptions, 'expiring' | 'secondsNow' | 'keySlots'> {
  /** Whether the policy reads the time. */
  readonly timed?: boolean;
}

/** One cache that events run through: a store and a freshness scheme, and the count of what they did. */
export class ReplayedCache implements StoreOwner {
  /** Requests so far, the current one included. */
  requests = 0;
  readonly counts: Tally = new Tally();
  protected readonly store: Store;
  protected readonly freshness: Freshness;
  private readonly hiddenPushes: HiddenPushes | undefined;
  protected readonly slots: KeySlots = new KeySlots();
  /** By slot: 1 if the origin has updated the key since this copy was fetched. */
  protected outdated = new Uint8Array(0);
  /** False until an update has outdated a copy. Till then, no request needs to read `outdated`. */
  private hasOutdated = false;
  /** The time of the current event, where `tracksTime`. */
  protected time = 0;
  private readonly tracksTime: boolean;
  /** Whether a request concerns only the policy: no time, weight or freshness scheme has a say in it. */
  private readonly onlyEvicts: boolean;

  constructor({ timed = false, ...options }: CacheOptions, freshness: Freshness, timeline?: UpdateTimeline) {
    this.freshness = freshness;
    this.hiddenPushes = timeline && new HiddenPushes(timeline);
    this.tracksTime = timed || timeline !== undefined;
    const secondsNow = timed ? () => this.time : undefined;
    const expiring = freshness.clock !== undefined;
    this.store = new Store({ ...options, secondsNow, denseKeys: true, keySlots: this.slots, expiring }, this);
    this.onlyEvicts = !(this.tracksTime || this.store.expiring || this.store.weighted || freshness.learns);
  }

  /** Runs the batch's events from `start` up to `end`. */
  run(batch: Batch, start: number, end: number): void {
    if (this.tracksTime && !batch.times) {
      throw new InputError(
        `A window in seconds needs times, and this trace has none; add ${named('rate')}, or give one such as 50k.`,
      );
    }
    this.slots.grow(batch.keyLimit);
    for (let from = start; from < end; from += STRETCH) this.runStretch(batch, from, Math.min(end, from + STRETCH));
  }

  protected runStretch(batch: Batch, start: number, end: number): void {
    const { keys, kinds, times, sizes, ttls } = batch;
    const { store, freshness, slots, tracksTime } = this;
    const { policy, expiring, weighted } = store;
    const { learns, revalidates } = freshness;
    const clock = freshness.clock === 'seconds' ? times : undefined;
    let hits = 0;
    let staleHits = 0;
    let bytesRequested = 0;
    let bytesHit = 0;

    readAhead(slots.words, keys, start, end);
    const first = this.onlyEvicts && !this.hasOutdated ? this.runRequests(batch, start, end) : start;

    for (let index = first; index < end; index++) {
      const key = keys[index];
      const slot = slots.slotOf(key);
      const size = sizes === undefined ? 0 : sizes[index];
      if (tracksTime) this.time = (times as Float64Array)[index];
      const kind = kinds[index];
      if (kind === UPDATE) {
        if (slot !== NO_SLOT) this.update(slot, key, size);
        continue;
      }

      this.requests++;
      bytesRequested += size;
      if (kind === PASS) continue;
      if (learns) freshness.observe(key);
      let valid = slot !== NO_SLOT;
      let expiry = NEVER;
      if (expiring) {
        const now = clock === undefined ? this.requests : clock[index];
        const ttl = ttls === undefined ? NEVER : ttls[index];
        store.now = now;
        valid &&= now < store.expiries[slot] && !(revalidates && this.outdated[slot] === 1);
        expiry = valid ? freshness.expiryOnHit(store.expiries[slot], now, ttl) : freshness.expiryOnFetch(key, now, ttl);
        if (slot !== NO_SLOT) store.expiries[slot] = expiry;
      }

      if (slot === NO_SLOT) {
        policy.miss(key);
        const added = store.add(key, weighted && size > 1 ? size : 1, expiry);
        if (added === NO_SLOT) this.counts.refusals++;
        else {
          slots.hold(key, added);
          if (this.hasOutdated === true) this.outdated[added] = 0;
        }
        continue;
      }
      policy.use(slot);
      const outdated = this.hasOutdated === true ? this.outdated[slot] : 0;
      if (valid && !(revalidates && outdated === 1)) {
        hits++;
        staleHits += outdated;
        bytesHit += size;
      } else {
        this.outdated[slot] = 0;
        if (weighted && size > 0) store.reweigh(slot, size);
      }
    }

    this.counts.hits += hits;
    this.counts.staleHits += staleHits;
    this.counts.bytesRequested += bytesRequested;
    this.counts.bytesHit += bytesHit;
  }

  /** `runStretch` for the commonest case, in a seventh less time. It stops at the first event that is no request. */
  private runRequests({ keys, kinds, sizes }: Batch, start: number, end: number): number {
    const { store, counts } = this;
    const { words } = this.slots;
    const { policy } = store;
    let hits = 0;
    let bytesRequested = 0;
    let bytesHit = 0;
    let index = start;
    for (; index < end && kinds[index] === REQUEST; index++) {
      const key = keys[index];
      const word = words[key];
      const size = sizes === undefined ? 0 : sizes[index];
      this.requests++;
      bytesRequested += size;
      if (word <= 0) {
        policy.miss(key);
        const added = store.add(key, 1, NEVER);
        if (added === NO_SLOT) counts.refusals++;
        else words[key] = added + 1;
      } else {
        policy.use(word - 1);
        hits++;
        bytesHit += size;
      }
    }
    counts.hits += hits;
    counts.bytesRequested += bytesRequested;
    counts.bytesHit += bytesHit;
    return index;
  }

  /** Everything from the start up to this time, which is no earlier than the last event. */
  tally(time: number): Tally {
    const { counts, store, hiddenPushes, requests } = this;
    for (let slot = 0; hiddenPushes && slot < store.keys.length; slot++) {
      counts.pushes += hiddenPushes.settle(slot, store.keys[slot], time);
    }
    const notModified = this.freshness.revalidates ? counts.hits : 0;
    const waits = requests - counts.hits + notModified;
    return { ...counts, requests, waits, signals: counts.signals + notModified, seconds: time };
  }

  grow(slots: number): void {
    this.outdated = grown(this.outdated, slots);
    this.hiddenPushes?.grow(slots);
  }

  evicted(slot: number): void {
    const key = this.store.keys[slot];
    this.slots.drop(key);
    this.counts.evictions++;
    if (this.hiddenPushes === undefined) return;
    this.counts.pushes += this.hiddenPushes.settle(slot, key, this.time);
    this.hiddenPushes.forget(slot);
  }

  protected update(slot: number, key: number, size: number): void {
    const action = this.freshness.onUpdate(key);
    if (action !== REMOVE && action !== RENEW) {
      this.outdated[slot] = 1;
      this.hasOutdated = true;
      return;
    }
    if (this.hiddenPushes) this.counts.pushes += this.hiddenPushes.beforeEvent(slot, key, this.time);
    if (action === RENEW) {
      this.counts.pushes++;
      if (this.store.weighted && size > 0) this.store.reweigh(slot, size);
    } else {
      this.counts.signals++;
      this.slots.drop(key);
      this.hiddenPushes?.forget(slot);
      this.store.remove(slot);
    }
  }
}
