import { type Entries, Policy } from './policy.ts';
import type { Window } from './timed-counts.ts';
import { type Score, WindowRanking } from './window-ranking.ts';

/**
 * Karakostas and Serpanos's window LFU: holds the keys with the most requests among the latest ones. With an endless
 * window it is perfect LFU.
 */
export class Wlfu extends Policy {
  protected readonly entries: Entries;
  protected readonly ranking: WindowRanking;

  constructor(entries: Entries, window: Window | undefined, score?: Score) {
    super();
    this.entries = entries;
    this.ranking = new WindowRanking(entries, window, score);
  }

  grow(slots: number): void {
    this.ranking.levels.grow(slots);
  }

  use(slot: number): void {
    this.ranking.request(this.entries.keys[slot], slot);
  }

  override miss(key: number): void {
    this.ranking.request(key);
  }

  override admit(key: number, weight: number): boolean {
    const { entries, ranking } = this;
    if (entries.used + weight <= entries.capacity) return true;
    return ranking.level(key, ranking.countOfNew(key), weight) >= ranking.levels.levelOf(ranking.lowest());
  }

  victim(): number {
    return this.ranking.lowest();
  }

  insert(slot: number): void {
    this.ranking.rank(slot);
  }

  remove(slot: number): void {
    this.ranking.drop(slot);
  }

  override reweigh(slot: number): void {
    this.ranking.rank(slot);
  }
}
