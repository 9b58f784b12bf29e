import { countLevel } from './level-queues.ts';
import { HitsByPlace, HitsByTime, type PartitionHits, UNPRIVILEGED } from './partition-hits.ts';
import { type Entries, NO_SLOT, Policy } from './policy.ts';
import { Priority } from './priority.ts';
import { Segments } from './segments.ts';
import type { PolicySettings } from './settings.ts';
import { isTimed } from './timed-counts.ts';
import { WindowRanking } from './window-ranking.ts';

/**
 * Bilal and Kang's LFRU (Section II-A). Entries are evicted from an unprivileged partition, by their requests in a
 * window. A new key that outcounts all of those enters one of several privileged LRU partitions instead, and that
 * one's oldest entry loses its privilege.
 */
export class LfruPaper extends Policy {
  protected readonly entries: Entries;
  /** Ranks the unprivileged entries. */
  protected readonly ranking: WindowRanking;
  protected readonly privileged: Segments;
  protected readonly partitionSizes: Float64Array;
  private readonly unprivilegedSize: number;
  private readonly fillsPrivilegedFirst: boolean;
  private readonly priority: Priority;
  private readonly partitionHits: PartitionHits;
  /** Where the key being admitted goes. */
  private destination = UNPRIVILEGED;

  constructor(entries: Entries, { window, unprivileged = 0.2, partitions = 4, fill, priority }: PolicySettings) {
    super();
    this.entries = entries;
    this.ranking = new WindowRanking(entries, window);
    this.unprivilegedSize = Math.max(1, Math.round(entries.capacity * unprivileged));
    const rest = entries.capacity - this.unprivilegedSize;
    this.partitionSizes = Float64Array.from({ length: Math.min(partitions, rest) }, (_, index) =>
      Math.ceil((rest - index) / partitions),
    );
    this.privileged = new Segments(entries, partitions);
    this.fillsPrivilegedFirst = fill === 'privileged';
    this.priority = new Priority(entries, priority);
    this.partitionHits = isTimed(window)
      ? new HitsByTime(entries, window.seconds)
      : new HitsByPlace(this.ranking.counts, partitions);
  }

  grow(slots: number): void {
    this.ranking.levels.grow(slots);
    this.privileged.grow(slots);
  }

  use(slot: number): void {
    const key = this.entries.keys[slot];
    if (this.ranking.levels.has(slot)) {
      this.count(key, slot, UNPRIVILEGED);
      this.useUnprivileged(slot);
    } else {
      const partition = this.privileged.of(slot);
      this.count(key, slot, partition);
      this.privileged.move(partition, slot);
    }
  }

  override miss(key: number): void {
    this.count(key, NO_SLOT, UNPRIVILEGED);
  }

  override admit(key: number, weight: number): boolean {
    const { entries, ranking } = this;
    const count = ranking.countOfNew(key);
    if (entries.used + weight <= entries.capacity) {
      this.destination = this.partitionWithRoom(weight);
      return true;
    }
    if (!this.displaces(count, weight, this.victim())) return false;
    const outcountsAll = countLevel(count) > ranking.levels.highestLevel();
    this.destination = outcountsAll ? this.closestPartition(count) : UNPRIVILEGED;
    return true;
  }

  victim(): number {
    const slot = this.ranking.levels.lowest();
    return slot === NO_SLOT ? this.weakestTail() : slot;
  }

  insert(slot: number): void {
    if (this.destination === UNPRIVILEGED) this.ranking.rank(slot);
    else this.privilege(this.destination, slot);
  }

  remove(slot: number): void {
    if (this.ranking.levels.has(slot)) this.ranking.drop(slot);
    else this.privileged.unlink(slot);
  }

  override reweigh(slot: number, change: number): void {
    if (this.ranking.levels.has(slot)) return;
    this.privileged.reweigh(slot, change);
    this.demoteOverflow(this.privileged.of(slot));
  }

  protected useUnprivileged(slot: number): void {
    this.ranking.rank(slot);
  }

  /** CLCE's condition, and the priority check. */
  protected displaces(count: number, weight: number, victim: number): boolean {
    const victimCount = this.countOf(victim);
    return count >= victimCount && this.priority.allows(count, weight, victim, victimCount);
  }

  protected countOf(slot: number): number {
    return this.ranking.counts.count(this.entries.keys[slot], slot);
  }

  /** Of each partition's least recently used entry, the one with the fewest requests, or `NO_SLOT`. */
  protected weakestTail(): number {
    let weakest = NO_SLOT;
    let fewest = 0;
    for (let partition = 0; partition < this.partitionSizes.length; partition++) {
      const tail = this.privileged.oldest(partition);
      if (tail === NO_SLOT) continue;
      const count = this.countOf(tail);
      if (weakest !== NO_SLOT && count >= fewest) continue;
      weakest = tail;
      fewest = count;
    }
    return weakest;
  }

  protected privilege(partition: number, slot: number): void {
    if (this.entries.weightOf(slot) > this.partitionSizes[partition]) this.ranking.rank(slot);
    else this.privileged.push(partition, slot);
    this.demoteOverflow(partition);
  }

  private count(key: number, slot: number, partition: number): void {
    this.ranking.request(key, slot);
    this.partitionHits.add(partition);
  }

  private demoteOverflow(partition: number): void {
    const { privileged } = this;
    while (privileged.weight(partition) > this.partitionSizes[partition]) {
      const tail = privileged.oldest(partition);
      privileged.unlink(tail);
      this.ranking.rank(tail);
    }
  }

  /** The paper describes only a full cache, so which partition fills first is a setting. */
  private partitionWithRoom(weight: number): number {
    let unprivileged = this.entries.used;
    let found = UNPRIVILEGED;
    for (let partition = this.partitionSizes.length - 1; partition >= 0; partition--) {
      const held = this.privileged.weight(partition);
      unprivileged -= held;
      if (held + weight <= this.partitionSizes[partition]) found = partition;
    }
    return this.fillsPrivilegedFirst || unprivileged + weight > this.unprivilegedSize ? found : UNPRIVILEGED;
  }

  /** The partition whose hits for each entry are nearest to this count. */
  private closestPartition(count: number): number {
    const meanWeight = this.entries.used / this.entries.count;
    let closest = UNPRIVILEGED;
    let least = Number.POSITIVE_INFINITY;
    for (let partition = 0; partition < this.partitionSizes.length; partition++) {
      const distance = Math.abs(
        (this.partitionHits.of(partition) * meanWeight) / this.partitionSizes[partition] - count,
      );
      if (distance >= least) continue;
      closest = partition;
      least = distance;
    }
    return closest;
  }
}
