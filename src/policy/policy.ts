import type { Random } from '../base/random.ts';

export const NO_SLOT = -1;

/**
 * What a policy may read about the cache. The arrays are indexed by slot and replaced as the cache grows, so a
 * policy reads them through this object and keeps no reference to them.
 *
 * A key is any 32-bit integer: an interned id in a replay, a hash in the live cache. Hashes collide, so two entries
 * may have the same key, which may cost a policy hits but must not break it.
 */
export interface Entries {
  /** In entries, or in bytes where `weighted`. */
  readonly capacity: number;
  readonly weighted: boolean;
  /** The total weight held. */
  readonly used: number;
  readonly count: number;
  readonly keys: Int32Array;
  /** Whether keys are ids counted up from 0, which can index an array. */
  readonly denseKeys: boolean;
  /** Whether copies have timers. If so, a slot's expiry is set before the policy hears of its insertion or use. */
  readonly expiring: boolean;
  /** A copy is valid while `now` is below its expiry. */
  readonly expiries: Float64Array;
  readonly now: number;
  /** Reads the time in seconds, whatever `now` counts. Undefined where the cache keeps none for its policy. */
  readonly secondsNow?: () => number;
  /** 1, or the entry's bytes where `weighted`. */
  weightOf(slot: number): number;
  /** The key as the user knows it, if the cache keeps that. `NO_SLOT` stands for the entry being admitted. */
  userKeyOf(slot: number): unknown;
}

/** Knowledge that no real cache has, for the policies that are shown as limits. */
export interface Foresight {
  /** Marks the keys that earn the most hits from this capacity over the whole workload. */
  mostPopular(capacity: number, weighted: boolean): (key: number) => boolean;
  /** The position of the next request for the key being requested now, or Infinity. */
  nextRequest(): number;
}

export interface PolicyContext {
  readonly entries: Entries;
  readonly random: Random;
  readonly foresight?: Foresight;
  /** What a miss for the key costs, where a simulated workload says. */
  readonly keyValue?: (key: number) => number;
}

/**
 * Decides which entry goes. `Store` owns the slots and makes these calls:
 *
 * - a request that finds a copy, valid or not: `use`;
 * - a request that finds none: `miss`;
 * - storing a copy, at any later time or with no request at all: `admit`; then `victim` and `evict` until it fits;
 *   then `insert`;
 * - at any moment: `remove`, `reweigh` (followed by evictions if the cache is now too full), or `victim` alone.
 */
export abstract class Policy {
  /** False lets the live cache skip hashing its keys. */
  readonly readsKeys: boolean = true;

  /** Slots now run from 0 to `slots - 1`. */
  abstract grow(slots: number): void;

  abstract use(slot: number): void;

  miss(_key: number): void {}

  /** Whether to store a copy of this weight, which is within the capacity. */
  admit(_key: number, _weight: number): boolean {
    return true;
  }

  /** The held entry that goes next. Asked only while there is one. It may reorder entries, but drops none. */
  abstract victim(): number;

  /** The entry that `victim` has just named goes. A policy that remembers keys it does not hold notes this one. */
  evict(slot: number): void {
    this.remove(slot);
  }

  abstract insert(slot: number): void;

  /** The entry goes for a reason other than the policy's choice. Its key and weight can still be read. */
  abstract remove(slot: number): void;

  /** The entry's weight has changed by this much. */
  reweigh(_slot: number, _change: number): void {}
}

export type PolicyFactory = (context: PolicyContext) => Policy;

/** A user's policy. Each cache makes an instance of its own. */
export type PolicyClass = new (context: PolicyContext) => Policy;
