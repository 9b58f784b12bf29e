import { grown } from '../../base/arrays.ts';
import type { Size } from '../../base/quantities.ts';
import { Random } from '../../base/random.ts';
import { NEVER } from '../../base/time.ts';
import { createFreshness } from '../../freshness/create.ts';
import type { Freshness } from '../../freshness/freshness.ts';
import { type FreshnessSpec, timerOf } from '../../freshness/spec.ts';
import { NO_SLOT, type Policy, type PolicyFactory } from '../../policy/policy.ts';
import { Store, type StoreOwner } from '../../policy/store.ts';
import type { Clock } from './clock.ts';
import { lengthened, SlotIndex } from './slot-index.ts';

/** No value to serve. Unlike `undefined`, it cannot be a user's value. */
export const MISSING: unique symbol = Symbol('missing');
export type Missing = typeof MISSING;

/** In place of the time of a fetch: the value renews a copy, whose timer runs on. */
export const RENEWAL = -1;

/** The simulator's default, so that a policy which draws numbers draws the same ones here. */
export const SEED = 1;

export interface StorageConfig {
  readonly size: Size;
  readonly policy: PolicyFactory;
  /** Finishes loading a user's module that awaits at its top level. */
  readonly loadPolicy?: () => Promise<void>;
  readonly scheme: FreshnessSpec;
}

/**
 * Keys and values over a `Store` and a freshness scheme, calling both in the order that a replay does.
 * An expired or outdated copy loses its value and keeps its place, until it is refreshed there or evicted.
 */
export class BoundedMap<Key, Value> implements StoreOwner {
  readonly store: Store;
  freshness: Freshness;
  evictions = 0;
  /** Hears of each key that loses its place. */
  onDrop: ((key: Key) => void) | undefined;
  /** Hears of each value that expires or is invalidated, and how many milliseconds ago it expired. */
  onRetire: ((key: Key, value: Value, age: number) => void) | undefined;
  private readonly index: SlotIndex<Key>;
  private values: (Value | Missing)[] = [];
  /** By slot, in seconds. Allocated once a copy has a TTL of its own. */
  private ttls: Float64Array | undefined;
  /** The key last offered to a policy that reads keys. */
  private offered: Key | undefined;
  private readonly defaultTtl: number;
  private timed: boolean;
  private readonly learns: boolean;
  private readonly policy: Policy;
  private readonly clock: Clock;

  constructor({ size, policy, scheme }: StorageConfig, clock: Clock) {
    const timer = timerOf(scheme);
    const fixed = timer && timer.ttl !== 'given' && timer.ttl.unit === 'seconds' ? timer.ttl : undefined;
    this.defaultTtl = fixed?.amount ?? NEVER;
    // A fixed TTL is given to the scheme key by key, so that any one copy can have another.
    const given = timer && fixed && { scheme: timer.scheme, ttl: 'given' as const };
    const perKey = given ? ({ ...scheme, ...(scheme.timer ? { timer: given } : given) } as FreshnessSpec) : scheme;
    this.freshness = createFreshness(perKey, { seed: SEED, autoRenewed: 0 });
    this.timed = this.freshness.clock !== undefined;
    this.learns = this.freshness.learns;
    this.clock = clock;
    const random = new Random(SEED, 'policy 0');
    const weighted = size.unit === 'bytes';
    const secondsNow = (): number => clock.now() / 1000;
    this.store = new Store({ capacity: size.amount, weighted, expiring: this.timed, secondsNow, policy, random }, this);
    this.policy = this.store.policy;
    this.index = new SlotIndex(this.policy.readsKeys || this.learns || timer?.scheme === 'ttl-periodic');
  }

  /** A read, which the policy and the scheme hear of. */
  request(key: Key): Value | Missing {
    const slot = this.index.find(key);
    if (this.timed) this.tick(slot);
    if (slot === NO_SLOT) {
      if (this.learns) this.freshness.observe(this.index.hash);
      this.policy.miss(this.index.hash);
      return MISSING;
    }
    if (this.learns) this.freshness.observe(this.store.keys[slot]);
    this.policy.use(slot);
    return this.values[slot];
  }

  /** A read that leaves no trace. */
  peek(key: Key): Value | Missing {
    const slot = this.index.find(key);
    if (slot === NO_SLOT || (this.timed && this.now() >= this.store.expiries[slot])) return MISSING;
    return this.values[slot];
  }

  /** Whether the key has a place, with or without a value. */
  holds(key: Key): boolean {
    return this.index.find(key) !== NO_SLOT;
  }

  /** The time on the scheme's clock. Where that counts requests, it stands still between them. */
  now(): number {
    if (this.freshness.clock === 'seconds') this.store.now = this.clock.now() / 1000;
    return this.store.now;
  }

  /**
   * Stores a value as of `fetched`, by default now, and returns whether it was kept. Replacing a value counts as a
   * use. Filling a place that has none does not: either its request has been counted, or it is a renewal.
   */
  put(key: Key, value: Value, weight: number, ttl?: number, fetched?: number): boolean {
    const store = this.store;
    const held = this.index.findAgain(key);
    const hash = held === NO_SLOT ? this.index.hash : store.keys[held];
    if (this.policy.readsKeys) this.offered = key;
    if (ttl !== undefined) this.allowOwnTtls();
    const expiry = this.timed ? this.expiryOf(held, hash, ttl, fetched) : NEVER;
    const slot = held === NO_SLOT ? store.add(hash, weight, expiry) : held;
    if (slot === NO_SLOT) return false;
    if (this.timed) store.expiries[slot] = expiry;
    if (this.ttls !== undefined) this.ttls[slot] = ttl ?? this.defaultTtl;
    if (held !== NO_SLOT) return this.replace(slot, value, weight);
    this.values[slot] = value;
    this.index.add(key, slot);
    return true;
  }

  /** Drops the value and keeps the place. */
  outdate(key: Key): void {
    const slot = this.index.find(key);
    if (slot !== NO_SLOT) this.retire(slot);
  }

  remove(key: Key): void {
    const slot = this.index.find(key);
    if (slot !== NO_SLOT) this.vacate(slot);
  }

  clear(): void {
    for (const slot of this.index.slots()) this.vacate(slot);
  }

  grow(slots: number): void {
    this.index.grow(slots);
    this.values = lengthened(this.values, slots);
    if (this.ttls === undefined) return;
    this.ttls = grown(this.ttls, slots);
    if (!this.store.expiring) this.store.expiries = grown(this.store.expiries, slots);
  }

  evicted(slot: number): void {
    this.evictions++;
    this.forget(slot);
  }

  userKeyOf(slot: number): unknown {
    return slot === NO_SLOT ? this.offered : this.index.keys[slot];
  }

  private replace(slot: number, value: Value, weight: number): boolean {
    if (this.values[slot] !== MISSING) this.policy.use(slot);
    this.values[slot] = value;
    if (this.store.weighted) this.store.reweigh(slot, weight);
    return this.values[slot] !== MISSING;
  }

  private expiryOf(held: number, hash: number, ttl: number | undefined, fetched: number | undefined): number {
    if (fetched === RENEWAL && held !== NO_SLOT) return this.store.expiries[held];
    const start = fetched === undefined || fetched === RENEWAL ? this.now() : fetched;
    return this.freshness.expiryOnFetch(hash, start, ttl ?? this.defaultTtl);
  }

  private retire(slot: number): void {
    const value = this.values[slot];
    this.values[slot] = MISSING;
    if (this.onRetire === undefined || value === MISSING) return;
    const overdue = this.freshness.clock === 'seconds' ? this.now() - this.store.expiries[slot] : 0;
    this.onRetire(this.index.keys[slot] as Key, value, Math.max(0, overdue) * 1000);
  }

  private vacate(slot: number): void {
    this.retire(slot);
    this.forget(slot);
    this.store.remove(slot);
  }

  private forget(slot: number): void {
    const key = this.index.remove(slot);
    this.values[slot] = MISSING;
    this.onDrop?.(key);
  }

  /** Moves the clock on for a request, and runs the timer of the copy that it found. */
  private tick(slot: number): void {
    const { store, freshness } = this;
    const now = freshness.clock === 'requests' ? ++store.now : this.now();
    if (slot === NO_SLOT) return;
    const ttl = this.ttls === undefined ? this.defaultTtl : this.ttls[slot];
    const expiry = store.expiries[slot];
    if (now < expiry) store.expiries[slot] = freshness.expiryOnHit(expiry, now, ttl);
    else {
      this.retire(slot);
      store.expiries[slot] = freshness.expiryOnFetch(store.keys[slot], now, ttl);
    }
  }

  /** A cache pays for timers only from its first TTL on. */
  private allowOwnTtls(): void {
    this.ttls ??= new Float64Array(this.values.length).fill(this.defaultTtl);
    if (this.timed) return;
    this.timed = true;
    this.freshness = createFreshness({ text: 'ttl-miss:given', scheme: 'ttl-miss', ttl: 'given' }, { seed: SEED });
    this.store.expiries = new Float64Array(this.values.length).fill(NEVER);
  }
}
