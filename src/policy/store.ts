import { grown } from '../base/arrays.ts';
import type { Random } from '../base/random.ts';
import type { KeySlots, StoreContext } from './key-slots.ts';
import {
  type Entries,
  type Foresight,
  NO_SLOT,
  type Policy,
  type PolicyContext,
  type PolicyFactory,
} from './policy.ts';

/** Whoever maps keys to slots and keeps what the slots hold. */
export interface StoreOwner {
  /** Slots now run from 0 to `slots - 1`. */
  grow(slots: number): void;
  /** The store is dropping this entry to stay within its capacity. Its key can still be read. */
  evicted(slot: number): void;
  /** The key as the user knows it, for their priority functions. `NO_SLOT` stands for the entry being added. */
  userKeyOf?(slot: number): unknown;
}

export interface StoreOptions {
  readonly capacity: number;
  /** Whether the capacity and the weights are bytes. Otherwise every weight is 1. */
  readonly weighted: boolean;
  readonly expiring: boolean;
  /** Whether keys are ids counted up from 0. Policies then trade memory for speed, and index arrays by them. */
  readonly denseKeys?: boolean;
  /** Where the owner keeps its slots by such keys. */
  readonly keySlots?: KeySlots;
  readonly secondsNow?: () => number;
  readonly policy: PolicyFactory;
  readonly random: Random;
  readonly foresight?: Foresight;
  readonly keyValue?: PolicyContext['keyValue'];
}

const FIRST_SLOTS = 64;

/** Hands out integer slots and keeps their total weight within a capacity, evicting whatever the policy names. */
export class Store implements Entries {
  readonly capacity: number;
  readonly weighted: boolean;
  readonly expiring: boolean;
  readonly denseKeys: boolean;
  readonly secondsNow: (() => number) | undefined;
  readonly policy: Policy;
  used = 0;
  count = 0;
  /** The owner keeps this up to date where copies expire. */
  now = 0;
  /** A free slot's key is the next free slot. */
  keys = new Int32Array(0);
  expiries = new Float64Array(0);
  private weights = new Float64Array(0);
  private firstFree = NO_SLOT;
  private readonly owner: StoreOwner;

  constructor(options: StoreOptions, owner: StoreOwner) {
    this.capacity = options.capacity;
    this.weighted = options.weighted;
    this.expiring = options.expiring;
    this.denseKeys = options.denseKeys ?? false;
    this.secondsNow = options.secondsNow;
    this.owner = owner;
    const { random, foresight, keyValue, keySlots } = options;
    const context: StoreContext = { entries: this, random, foresight, keyValue, keySlots };
    this.policy = options.policy(context);
  }

  weightOf(slot: number): number {
    return this.weighted === true ? this.weights[slot] : 1;
  }

  userKeyOf(slot: number): unknown {
    return this.owner.userKeyOf?.(slot);
  }

  /** Stores a key that is not held, and returns its slot, or `NO_SLOT` if it is too large or the policy refuses it. */
  add(key: number, weight: number, expiry: number): number {
    const policy = this.policy;
    if (weight > this.capacity || !policy.admit(key, weight)) return NO_SLOT;
    const slot =
      this.weighted === false && this.count === this.capacity ? this.takeOverVictim() : this.takeFree(weight);
    this.keys[slot] = key;
    if (this.expiring === true) this.expiries[slot] = expiry;
    policy.insert(slot);
    return slot;
  }

  remove(slot: number): void {
    this.policy.remove(slot);
    this.release(slot);
  }

  /** Changes the weight of an entry in a weighted store. The evictions that follow may take the entry itself. */
  reweigh(slot: number, weight: number): void {
    const change = weight - this.weights[slot];
    if (change === 0) return;
    if (weight > this.capacity) {
      this.owner.evicted(slot);
      this.remove(slot);
      return;
    }
    this.weights[slot] = weight;
    this.used += change;
    this.policy.reweigh(slot, change);
    while (this.used > this.capacity) this.evict(this.policy.victim());
  }

  /** In a full store of equal weights, one entry replaces another and the totals stay as they are. */
  private takeOverVictim(): number {
    const slot = this.policy.victim();
    this.owner.evicted(slot);
    this.policy.evict(slot);
    return slot;
  }

  private takeFree(weight: number): number {
    while (this.used + weight > this.capacity) this.evict(this.policy.victim());
    if (this.firstFree === NO_SLOT) this.grow();
    const slot = this.firstFree;
    this.firstFree = this.keys[slot];
    if (this.weighted) this.weights[slot] = weight;
    this.used += weight;
    this.count++;
    return slot;
  }

  private evict(slot: number): void {
    this.owner.evicted(slot);
    this.policy.evict(slot);
    this.release(slot);
  }

  private release(slot: number): void {
    this.used -= this.weightOf(slot);
    this.count--;
    this.keys[slot] = this.firstFree;
    this.firstFree = slot;
  }

  /** Slots are allocated as they fill, so a huge capacity costs nothing until it is used. */
  private grow(): void {
    const before = this.keys.length;
    const slots = Math.min(Math.max(FIRST_SLOTS, before * 2), this.capacity);
    this.keys = grown(this.keys, slots);
    if (this.weighted) this.weights = grown(this.weights, slots);
    if (this.expiring) this.expiries = grown(this.expiries, slots);
    for (let slot = before; slot < slots; slot++) this.keys[slot] = slot + 1 < slots ? slot + 1 : NO_SLOT;
    this.firstFree = before;
    this.policy.grow(slots);
    this.owner.grow(slots);
  }
}
