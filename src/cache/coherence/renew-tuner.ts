import { ABSENT, IntMap } from '../../base/int-map.ts';
import { mix, Random } from '../../base/random.ts';
import { searchRenewed } from '../../freshness/auto-renewed.ts';
import { RenewLearnedTop } from '../../freshness/invalidation.ts';
import type { TopKeys } from '../../freshness/top-keys.ts';
import type { PolicyFactory } from '../../policy/policy.ts';
import type { Store } from '../../policy/store.ts';
import { ReplayedCache } from '../../replay/replayed-cache.ts';
import { type Batch, createBatch, REQUEST, UPDATE } from '../../workload/batch.ts';
import { SEED } from '../storage/bounded-map.ts';
import type { Cancel, Clock } from '../storage/clock.ts';
import { hashKey } from '../storage/key-hash.ts';
import type { Telemetry } from '../telemetry/telemetry.ts';

const WINDOW = 131_072;
const FIRST_SEARCH = 4096;
/** A larger cache is modelled by a sample of its keys, so that the window fills the model many times over. */
const LARGEST_MODEL = 4096;
/** Events replayed between returns to the event loop: a fraction of a millisecond. */
const SLICE = 4096;
const REST = 60_000;
const NO_COLUMNS = { times: false, sizes: false, ttls: false };

/** Chooses the count for `renew-top:auto`, by replaying recent traffic in the background. */
export class RenewTuner {
  renewed = 0;
  private readonly recent: Batch = createBatch(NO_COLUMNS, WINDOW);
  /** One key in this many is followed. A power of 2. */
  private sampling = 1;
  private due = FIRST_SEARCH;
  private paused = false;
  private cancel: Cancel = () => {};
  private readonly top: TopKeys;
  private readonly store: Store;
  private readonly policy: PolicyFactory;
  private readonly clock: Clock;
  private readonly telemetry: Telemetry;

  constructor(top: TopKeys, store: Store, policy: PolicyFactory, clock: Clock, telemetry: Telemetry) {
    this.telemetry = telemetry;
    this.top = top;
    this.store = store;
    this.policy = policy;
    this.clock = clock;
    this.resize(store.weighted ? LARGEST_MODEL : store.capacity);
    this.resample();
  }

  request(key: string): void {
    if (!this.paused) this.note(hashKey(key), REQUEST);
  }

  updates(keys: readonly string[]): void {
    for (const key of keys) if (!this.paused) this.note(hashKey(key), UPDATE);
  }

  stop(): void {
    this.paused = true;
    this.cancel();
  }

  private note(hash: number, kind: number): void {
    const recent = this.recent;
    if ((mix(hash) & (this.sampling - 1)) !== 0) return;
    recent.keys[recent.length] = hash;
    recent.kinds[recent.length++] = kind;
    if (recent.length < this.due) return;
    this.paused = true;
    this.proceed(this.search());
  }

  private proceed(search: Generator<void>): void {
    this.cancel = this.clock.after(0, () => {
      try {
        if (search.next().done) this.collect();
        else this.proceed(search);
      } catch (error) {
        // A user's priority function can throw here, where it is given no keys. The count then stays as it is.
        this.telemetry.error('tuning', error);
      }
    });
  }

  /** The first searches come early, on a window that doubles. Once it is full, each starts afresh after a rest. */
  private collect(): void {
    if (this.due < WINDOW) {
      this.due *= 2;
      this.paused = false;
      return;
    }
    this.cancel = this.clock.after(REST, () => {
      this.resample();
      this.paused = false;
    });
  }

  private *search(): Generator<void> {
    const { keys, kinds, length } = this.recent;
    if (!kinds.subarray(0, length).includes(UPDATE)) return;
    const events = { ...this.recent, keys: new Int32Array(length) };
    const ids = new IntMap();
    for (let index = 0; index < length; index++) {
      if (ids.get(keys[index]) === ABSENT) ids.set(keys[index], ids.size);
      events.keys[index] = ids.get(keys[index]);
      if (index % SLICE === 0) yield;
    }
    events.keyLimit = ids.size;
    const capacity = Math.ceil(this.entries() / this.sampling);
    const search = searchRenewed(ids.size);
    let step = search.next();
    while (!step.done) {
      const hitRatios: number[] = [];
      for (const renewed of step.value) hitRatios.push(yield* this.replay(events, capacity, renewed));
      step = search.next(hitRatios);
    }
    this.resize(step.value * this.sampling);
  }

  /** The hit ratio over the second half of the events. */
  private *replay(events: Batch, capacity: number, renewed: number): Generator<void, number> {
    const options = { capacity, weighted: false, policy: this.policy, random: new Random(SEED, 'policy 0') };
    const cache = new ReplayedCache(options, new RenewLearnedTop(renewed));
    let warm = cache.tally(0);
    for (let start = 0; start < events.length; start += SLICE) {
      if (start <= events.length / 2) warm = cache.tally(0);
      cache.run(events, start, Math.min(start + SLICE, events.length));
      yield;
    }
    const { hits, requests } = cache.tally(0);
    return (hits - warm.hits) / Math.max(1, requests - warm.requests);
  }

  /** How many entries fit, which for a size in bytes depends on those held. */
  private entries(): number {
    const { weighted, capacity, count, used } = this.store;
    if (!weighted) return capacity;
    return count === 0 ? LARGEST_MODEL : (capacity * count) / used;
  }

  private resample(): void {
    this.recent.length = 0;
    // A cache that is far from full behaves like one just large enough.
    const modelled = Math.min(this.entries(), this.store.count * 2);
    this.sampling = 2 ** Math.max(0, Math.ceil(Math.log2(modelled / LARGEST_MODEL)));
  }

  private resize(renewed: number): void {
    this.renewed = renewed;
    this.top.resize(renewed);
  }
}
