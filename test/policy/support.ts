import { firstIndex } from '../../src/base/arrays.ts';
import { Random } from '../../src/base/random.ts';
import { parsePolicy } from '../../src/policy/catalog.ts';
import { NO_SLOT } from '../../src/policy/policy.ts';
import { Store } from '../../src/policy/store.ts';

/** The least that can own a store. It throws if the policy names a slot that holds nothing. */
export class TestCache {
  slots = new Map();
  ids = new Map();

  constructor(policy, { hash = (id) => id, ...options }) {
    const random = new Random(1, 'test');
    const foresight = { mostPopular: () => () => true, nextRequest: () => random.below(50) || Infinity };
    const { create } = parsePolicy(policy, 'policy');
    this.hash = hash;
    this.store = new Store({ weighted: false, expiring: false, policy: create, random, foresight, ...options }, this);
  }

  grow() {}

  evicted(slot) {
    this.slots.delete(this.idOf(slot));
    this.ids.delete(slot);
  }

  userKeyOf(slot) {
    return slot === NO_SLOT ? this.arriving : this.idOf(slot);
  }

  idOf(slot) {
    if (!this.ids.has(slot)) throw new Error(`slot ${slot} is not held`);
    return this.ids.get(slot);
  }

  /** Whether a copy was held. */
  request(id, weight = 1, ttl = Infinity) {
    const slot = this.slots.get(id);
    this.store.now++;
    if (slot !== undefined) this.store.policy.use(slot);
    else {
      this.store.policy.miss(this.hash(id));
      this.add(id, weight, ttl);
    }
    return slot !== undefined;
  }

  add(id, weight = 1, ttl = Infinity) {
    this.arriving = id;
    const slot = this.store.add(this.hash(id), weight, this.store.now + ttl);
    if (slot !== NO_SLOT) {
      this.slots.set(id, slot);
      this.ids.set(slot, id);
    }
    return slot;
  }

  remove(id) {
    const slot = this.slots.get(id);
    this.evicted(slot);
    this.store.remove(slot);
  }
}

/** The bytes in all the typed arrays that an object reaches. */
export function bytesOf(value, seen = new Set()) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return 0;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return Object.values(value).reduce((sum, field) => sum + bytesOf(field, seen), 0);
}

/** Draws ranks from 0 up by Zipf's law. */
export function zipfRanks(keys, exponent, seed = 1) {
  const random = new Random(seed, 'ranks');
  let total = 0;
  const ends = Float64Array.from({ length: keys }, (_, rank) => (total += (rank + 1) ** -exponent));
  return () => {
    const point = random.uniform() * total;
    return firstIndex(keys, (rank) => ends[rank] > point);
  };
}
