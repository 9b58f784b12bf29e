import { Ghosts } from './ghosts.ts';
import type { StoreContext } from './key-slots.ts';
import { type Entries, Policy } from './policy.ts';
import { Segments } from './segments.ts';

/** The paper's T1 and B1. */
const ONCE = 0;
/** T2 and B2. */
const AGAIN = 1;
const NEITHER = -1;

/**
 * Megiddo and Modha, "ARC: A Self-Tuning, Low Overhead Replacement Cache", with weights in place of counts.
 * Keys seen once and keys seen again have an LRU list each, and a key that returns soon after eviction wins room
 * for the list that lost it.
 */
export class Arc extends Policy {
  private readonly entries: Entries;
  private readonly lists: Segments;
  private readonly ghostsOnce: Ghosts;
  private readonly ghostsAgain: Ghosts;
  /** The weight that keys seen once should hold: the paper's p. */
  private target = 0;
  /** The list that remembered the key being admitted. */
  private returningTo = NEITHER;

  constructor({ entries, keySlots }: StoreContext) {
    super();
    this.entries = entries;
    this.lists = new Segments(entries, 2);
    this.ghostsOnce = new Ghosts(entries.weighted, keySlots);
    this.ghostsAgain = new Ghosts(entries.weighted, keySlots);
  }

  grow(slots: number): void {
    this.lists.grow(slots);
  }

  use(slot: number): void {
    this.lists.move(AGAIN, slot);
  }

  override admit(key: number, weight: number): boolean {
    const once = this.ghostsOnce.weight;
    const again = this.ghostsAgain.weight;
    if (this.ghostsOnce.take(key)) {
      this.returningTo = ONCE;
      this.target = Math.min(this.entries.capacity, this.target + weight * Math.max(1, again / once));
    } else if (this.ghostsAgain.take(key)) {
      this.returningTo = AGAIN;
      this.target = Math.max(0, this.target - weight * Math.max(1, once / again));
    }
    return true;
  }

  victim(): number {
    const { lists, target } = this;
    const once = lists.weight(ONCE);
    const overTarget = once > target || (once > 0 && once === target && this.returningTo === AGAIN);
    return lists.oldest(overTarget || lists.weight(AGAIN) === 0 ? ONCE : AGAIN);
  }

  override evict(slot: number): void {
    const ghosts = this.lists.of(slot) === ONCE ? this.ghostsOnce : this.ghostsAgain;
    ghosts.add(this.entries.keys[slot], this.entries.weightOf(slot));
    this.lists.unlink(slot);
  }

  insert(slot: number): void {
    const { lists, ghostsOnce, ghostsAgain } = this;
    const { capacity, used } = this.entries;
    lists.push(this.returningTo === NEITHER ? ONCE : AGAIN, slot);
    this.returningTo = NEITHER;
    ghostsOnce.trim(capacity - lists.weight(ONCE));
    ghostsAgain.trim(2 * capacity - used - ghostsOnce.weight);
  }

  remove(slot: number): void {
    this.lists.unlink(slot);
  }

  override reweigh(slot: number, change: number): void {
    this.lists.reweigh(slot, change);
  }
}
