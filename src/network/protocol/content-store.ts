import { grown } from '../../base/arrays.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import { Store, type StoreOptions, type StoreOwner } from '../../policy/store.ts';
import { createKeyMap, type KeyMap } from './key-map.ts';
import type { Content } from './packets.ts';

/** A router's copies, by name, under any policy. */
export class ContentStore implements StoreOwner {
  readonly entries: Store;
  private readonly slots: KeyMap;
  private names = new Int32Array(0);
  private readonly contents: (Content | undefined)[] = [];
  private requestedAt = 0;
  private readonly dropped: (name: number) => void;

  /** `dropped` hears of every copy that goes. */
  constructor(options: StoreOptions, dropped: (name: number) => void) {
    this.entries = new Store({ ...options, secondsNow: () => this.requestedAt }, this);
    this.slots = createKeyMap(this.entries.denseKeys);
    this.dropped = dropped;
  }

  /** The copy's slot, or `NO_SLOT`. */
  find(name: number): number {
    return this.slots.get(name);
  }

  contentAt(slot: number): Content {
    return this.contents[slot] as Content;
  }

  isFresh(slot: number, now: number): boolean {
    return !this.entries.expiring || now < this.entries.expiries[slot];
  }

  /** Tells the policy of a request that found this slot. */
  requested(key: number, slot: number, now: number): void {
    const { entries } = this;
    this.requestedAt = now;
    if (entries.expiring) entries.now = now;
    if (slot === NO_SLOT) entries.policy.miss(key);
    else entries.policy.use(slot);
  }

  weightOf({ size }: Content): number {
    return this.entries.weighted && size > 1 ? size : 1;
  }

  /** Stores a name that is not held, unless the policy refuses it. */
  add(name: number, key: number, content: Content, expiry: number): void {
    const slot = this.entries.add(key, this.weightOf(content), expiry);
    if (slot === NO_SLOT) return;
    this.slots.set(name, slot);
    this.names[slot] = name;
    this.contents[slot] = content;
  }

  /** Does not count as a use. A copy that has grown may be evicted by it. */
  replace(slot: number, content: Content, expiry: number): void {
    const { entries } = this;
    this.contents[slot] = content;
    if (entries.expiring) entries.expiries[slot] = expiry;
    if (entries.weighted) entries.reweigh(slot, this.weightOf(content));
  }

  remove(name: number): void {
    const slot = this.find(name);
    if (slot === NO_SLOT) return;
    this.evicted(slot);
    this.entries.remove(slot);
  }

  grow(slots: number): void {
    this.names = grown(this.names, slots);
    while (this.contents.length < slots) this.contents.push(undefined);
  }

  evicted(slot: number): void {
    const name = this.names[slot];
    this.slots.delete(name);
    this.contents[slot] = undefined;
    this.dropped(name);
  }
}
