import { ABSENT } from '../base/int-map.ts';
import { Ghosts } from './ghosts.ts';
import { type Entries, Policy } from './policy.ts';
import { Segments } from './segments.ts';

/** The paper's T1 and B1. */
const ONCE = 0;
/** T2 and B2. */
const AGAIN = 1;

/**
 * Megiddo and Modha, "ARC: A Self-Tuning, Low Overhead Replacement Cache", Fig. 4, with weights in place of counts.
 * Keys seen once and keys seen again have an LRU list each, and a key that returns soon after eviction wins room
 * for the list that lost it.
 */
export class Arc extends Policy {
  private readonly entries: Entries;
  private readonly lists: Segments;
  private readonly ghosts: Ghosts;
  /** The weight that keys seen once should hold: the paper's p. */
  private target = 0;
  /** The list that remembered the key being admitted, or `ABSENT`. */
  private returningTo = ABSENT;

  constructor(entries: Entries) {
    super();
    this.entries = entries;
    this.lists = new Segments(entries, 2);
    this.ghosts = new Ghosts(entries, 2);
  }

  grow(slots: number): void {
    this.lists.grow(slots);
  }

  use(slot: number): void {
    this.lists.move(AGAIN, slot);
  }

  override admit(key: number, weight: number): boolean {
    const once = this.ghosts.queues.weight(ONCE);
    const again = this.ghosts.queues.weight(AGAIN);
    this.returningTo = this.ghosts.take(key);
    if (this.returningTo === ONCE) {
      this.target = Math.min(this.entries.capacity, this.target + weight * Math.max(1, again / once));
    } else if (this.returningTo === AGAIN) {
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
    this.ghosts.add(this.lists.of(slot), slot);
    this.lists.unlink(slot);
  }

  insert(slot: number): void {
    const { lists, ghosts } = this;
    const { capacity, used } = this.entries;
    lists.push(this.returningTo === ABSENT ? ONCE : AGAIN, slot);
    this.returningTo = ABSENT;
    ghosts.trim(ONCE, capacity - lists.weight(ONCE));
    ghosts.trim(AGAIN, 2 * capacity - used - ghosts.queues.weight(ONCE));
  }

  remove(slot: number): void {
    this.lists.unlink(slot);
  }

  override reweigh(slot: number, change: number): void {
    this.lists.reweigh(slot, change);
  }
}
