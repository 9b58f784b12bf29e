// Redis as a look-aside cache of strings: the application GETs a key, and SETs it after a miss.
import { NEVER } from '../../base/time.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import type { ModelOptions } from '../server.ts';
import { type Answer, MISS, ServerModel } from '../server-model.ts';
import { EvictionPool, type Ranking, rankingOf } from './eviction.ts';
import { KeySet } from './key-set.ts';
import { Buckets, HZ, OWN_BYTES, QueryBuffer, stringBytes, TABLE_ENTRY_BYTES, valueBytes } from './memory.ts';

/** `maxmemory-samples`. */
const SAMPLES = 5;
/** From expire.c: each cycle looks at some keys with TTLs, and at more while over a tenth of them had expired. */
const KEYS_PER_LOOP = 20;
const ACCEPTABLE_EXPIRED = 0.1;

export class RedisModel extends ServerModel {
  private readonly room: number;
  private readonly keyBytes: number;
  private readonly ranking: Ranking | undefined;
  private readonly pool = new EvictionPool();
  private readonly expiring: KeySet;
  private readonly evictable: KeySet;
  private readonly keyBuckets = new Buckets();
  private readonly expiryBuckets = new Buckets();
  private readonly queryBuffer = new QueryBuffer();
  private readonly cyclesPerSecond: number;
  private cyclesRun = 0;
  private cursor = 0;

  constructor(options: ModelOptions) {
    const { bytes, policy, meanKeyBytes, random, keyStride } = options;
    const all = new KeySet(random);
    super(options, () => all);
    this.room = bytes - OWN_BYTES;
    this.keyBytes = TABLE_ENTRY_BYTES + stringBytes(Math.round(meanKeyBytes));
    this.ranking = rankingOf(policy.name, this.store, random);
    this.expiring = new KeySet(random);
    this.evictable = policy.name.startsWith('allkeys') ? all : this.expiring;
    this.cyclesPerSecond = HZ / keyStride;
  }

  override grow(slots: number): void {
    super.grow(slots);
    this.ranking?.grow(slots);
    this.expiring.grow(slots);
  }

  protected request(key: number, slot: number, size: number, expiry: number): Answer {
    if (slot !== NO_SLOT) {
      if (this.store.now < this.store.expiries[slot]) {
        this.ranking?.use(slot);
        return this.hit(slot);
      }
      this.drop(slot);
    }
    this.set(key, Math.ceil(size), expiry);
    return MISS;
  }

  protected override drop(slot: number): void {
    if (this.store.expiries[slot] !== NEVER) this.expiring.remove(slot);
    super.drop(slot);
  }

  private spare(): number {
    return this.room - this.store.used - this.keyBuckets.bytes - this.expiryBuckets.bytes;
  }

  private set(key: number, size: number, expiry: number): void {
    const expires = expiry !== NEVER;
    const bytes = this.keyBytes + valueBytes(size) + (expires ? TABLE_ENTRY_BYTES : 0);
    if (!this.makeRoom(bytes + this.queryBuffer.afterReading(size, this.store.now))) {
      this.counts.refusals++;
      return;
    }
    this.keyBuckets.fit(this.store.count, this.spare() - bytes);
    if (expires) this.expiryBuckets.fit(this.expiring.count, this.spare() - bytes);
    const slot = this.add(key, bytes, expiry);
    this.ranking?.insert(slot);
    if (expires) this.expiring.insert(slot);
  }

  private makeRoom(bytes: number): boolean {
    if (this.spare() < bytes) this.expireActively();
    while (this.spare() < bytes) {
      if (this.evictable.count === 0) return false;
      this.evicted(this.victim());
    }
    return true;
  }

  private victim(): number {
    const { evictable, ranking, pool, store } = this;
    if (ranking === undefined) return evictable.victim();
    for (;;) {
      for (let sample = 0; sample < SAMPLES; sample++) {
        const slot = evictable.victim();
        pool.offer(store.keys[slot], ranking.score(slot));
      }
      while (pool.size > 0) {
        const slot = this.slotOf(pool.take());
        if (slot !== NO_SLOT && (evictable !== this.expiring || store.expiries[slot] !== NEVER)) return slot;
      }
    }
  }

  /**
   * The cycles that are due. An expired key costs only room, so they wait until room is short, and stop once they have
   * seen every key. That keeps a long, sparse trace quick.
   */
  private expireActively(): void {
    const { expiring, store } = this;
    const due = Math.floor(store.now * this.cyclesPerSecond);
    let cycles = due - this.cyclesRun;
    this.cyclesRun = due;
    for (let unseen = expiring.count; cycles > 0 && unseen > 0; unseen -= KEYS_PER_LOOP) {
      if (this.expireSome() <= KEYS_PER_LOOP * ACCEPTABLE_EXPIRED) cycles--;
    }
  }

  /** Looks at the next few keys with TTLs, and returns how many had expired. */
  private expireSome(): number {
    const { slots, count } = this.expiring;
    const { now, expiries } = this.store;
    const start = this.cursor < count ? this.cursor : 0;
    this.cursor = Math.min(count, start + KEYS_PER_LOOP);
    // Backwards, since a removal fills its place from the end.
    for (let position = this.cursor - 1; position >= start; position--) {
      if (expiries[slots[position]] <= now) this.drop(slots[position]);
    }
    return count - this.expiring.count;
  }
}
