import { grown } from '../base/arrays.ts';
import { Ghosts } from './ghosts.ts';
import { type Entries, NO_SLOT, Policy } from './policy.ts';
import { Segments } from './segments.ts';

const SMALL = 0;
const MAIN = 1;
const SMALL_SHARE = 0.1;
const GHOST_SHARE = 0.9;
const HITS_TO_PROMOTE = 2;
const MOST_HITS = 3;

/**
 * Yang et al., "FIFO Queues are All You Need for Cache Eviction". A small queue drops most new keys quickly. Those
 * that are hit there, or come back while their ghost lasts, enter a main queue that gives a round for each hit.
 */
export class S3Fifo extends Policy {
  private readonly entries: Entries;
  private readonly queues: Segments;
  private readonly ghosts: Ghosts;
  private readonly smallSize: number;
  private readonly mainSize: number;
  private readonly ghostSize: number;
  private hits = new Uint8Array(0);
  private hasEvicted = false;
  private admittedGhost = false;
  /** A search of the small queue runs until it evicts, even if its promotions overfill the main one. */
  private searchingSmall = false;

  constructor(entries: Entries) {
    super();
    this.entries = entries;
    this.queues = new Segments(entries, 2);
    this.ghosts = new Ghosts(entries.denseKeys);
    this.smallSize = Math.floor(entries.capacity * SMALL_SHARE);
    this.mainSize = entries.capacity - this.smallSize;
    this.ghostSize = Math.floor(entries.capacity * GHOST_SHARE);
  }

  grow(slots: number): void {
    this.queues.grow(slots);
    this.hits = grown(this.hits, slots);
  }

  use(slot: number): void {
    if (this.hits[slot] < MOST_HITS) this.hits[slot]++;
  }

  override admit(key: number): boolean {
    this.admittedGhost = this.ghosts.take(key);
    return true;
  }

  victim(): number {
    if (this.queues.weight(MAIN) <= this.mainSize) this.searchingSmall = true;
    const slot = this.searchingSmall ? this.smallVictim() : NO_SLOT;
    return slot === NO_SLOT ? this.mainVictim() : slot;
  }

  override evict(slot: number): void {
    this.hasEvicted = true;
    this.searchingSmall = false;
    if (this.queues.of(slot) === SMALL) {
      this.ghosts.add(this.entries.keys[slot], this.entries.weightOf(slot));
      this.ghosts.trim(this.ghostSize);
    }
    this.queues.unlink(slot);
  }

  insert(slot: number): void {
    const fillingMain = !this.hasEvicted && this.queues.weight(SMALL) >= this.smallSize;
    this.hits[slot] = 0;
    this.queues.push(this.admittedGhost || fillingMain ? MAIN : SMALL, slot);
  }

  remove(slot: number): void {
    this.queues.unlink(slot);
  }

  override reweigh(slot: number, change: number): void {
    this.queues.reweigh(slot, change);
  }

  private smallVictim(): number {
    const { queues, hits } = this;
    for (;;) {
      const slot = queues.oldest(SMALL);
      if (slot === NO_SLOT || hits[slot] < HITS_TO_PROMOTE) return slot;
      hits[slot] = 0;
      queues.move(MAIN, slot);
    }
  }

  private mainVictim(): number {
    const { queues, hits } = this;
    for (;;) {
      const slot = queues.oldest(MAIN);
      if (hits[slot] === 0) return slot;
      hits[slot]--;
      queues.move(MAIN, slot);
    }
  }
}
