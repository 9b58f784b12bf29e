import { grown } from '../base/arrays.ts';
import { Ghosts } from './ghosts.ts';
import type { StoreContext } from './key-slots.ts';
import { type Entries, NO_SLOT, Policy } from './policy.ts';
import { SlotRing } from './slot-ring.ts';

const SMALL_SHARE = 0.1;
const GHOST_SHARE = 0.9;
const HITS_TO_PROMOTE = 2;
/** A slot's state is its hits, up to this many, plus `IN_MAIN`. */
const MOST_HITS = 3;
const IN_MAIN = 4;

/**
 * Yang et al., "FIFO Queues are All You Need for Cache Eviction". A small queue drops most new keys quickly. Those
 * that are hit there, or come back while their ghost lasts, enter a main queue that gives a round for each hit.
 */
export class S3Fifo extends Policy {
  private readonly entries: Entries;
  private readonly small = new SlotRing();
  private readonly main = new SlotRing();
  private readonly ghosts: Ghosts;
  private readonly smallSize: number;
  private readonly mainSize: number;
  private readonly ghostSize: number;
  private states = new Uint8Array(0);
  private mainWeight = 0;
  private hasEvicted = false;
  private admittedGhost = false;
  /** A search of the small queue runs until it evicts, even if its promotions overfill the main one. */
  private searchingSmall = false;

  constructor({ entries, keySlots }: StoreContext) {
    super();
    this.entries = entries;
    this.ghosts = new Ghosts(entries.weighted, keySlots);
    this.smallSize = Math.floor(entries.capacity * SMALL_SHARE);
    this.mainSize = entries.capacity - this.smallSize;
    this.ghostSize = Math.floor(entries.capacity * GHOST_SHARE);
  }

  grow(slots: number): void {
    this.small.grow(slots);
    this.main.grow(slots);
    this.states = grown(this.states, slots);
  }

  use(slot: number): void {
    const state = this.states[slot];
    // Adds 1 unless both low bits are set, with no branch to mispredict.
    this.states[slot] = state + (((state & MOST_HITS) - MOST_HITS) >>> 31);
  }

  override admit(key: number): boolean {
    this.admittedGhost = this.ghosts.take(key);
    return true;
  }

  victim(): number {
    if (this.mainWeight > this.mainSize && this.searchingSmall === false) return this.mainVictim();
    const slot = this.small.oldest();
    return slot !== NO_SLOT && this.states[slot] < HITS_TO_PROMOTE ? slot : this.searchSmall();
  }

  override evict(slot: number): void {
    const weight = this.entries.weightOf(slot);
    this.hasEvicted = true;
    this.searchingSmall = false;
    if (this.states[slot] < IN_MAIN) {
      this.small.shift();
      this.ghosts.add(this.entries.keys[slot], weight);
      this.ghosts.trim(this.ghostSize);
    } else {
      this.main.shift();
      this.mainWeight -= weight;
    }
  }

  insert(slot: number): void {
    if (this.admittedGhost === true || (this.hasEvicted === false && this.smallIsFull(slot))) this.enterMain(slot);
    else {
      this.states[slot] = 0;
      this.small.push(slot);
    }
  }

  remove(slot: number): void {
    this.reweigh(slot, -this.entries.weightOf(slot));
    (this.states[slot] < IN_MAIN ? this.small : this.main).delete(slot);
  }

  override reweigh(slot: number, change: number): void {
    if (this.states[slot] >= IN_MAIN) this.mainWeight += change;
  }

  private smallIsFull(arriving: number): boolean {
    return this.entries.used - this.entries.weightOf(arriving) - this.mainWeight >= this.smallSize;
  }

  private enterMain(slot: number): void {
    this.states[slot] = IN_MAIN;
    this.mainWeight += this.entries.weightOf(slot);
    this.main.push(slot);
  }

  private searchSmall(): number {
    this.searchingSmall = true;
    for (let slot = this.small.oldest(); slot !== NO_SLOT; slot = this.small.oldest()) {
      if (this.states[slot] < HITS_TO_PROMOTE) return slot;
      this.small.shift();
      this.enterMain(slot);
    }
    return this.mainVictim();
  }

  private mainVictim(): number {
    const { main, states } = this;
    for (;;) {
      const slot = main.oldest();
      if (states[slot] === IN_MAIN) return slot;
      states[slot]--;
      main.shift();
      main.push(slot);
    }
  }
}
