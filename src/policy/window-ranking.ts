import { COUNT, type KeyRecords, RANKED } from './key-records.ts';
import { countLevel, densityLevel, LevelQueues } from './level-queues.ts';
import { type Entries, NO_SLOT, type PolicyContext } from './policy.ts';
import { isTimed, TimedCounts, type Window } from './timed-counts.ts';
import { type Counted, WindowCounts } from './window-counts.ts';

/** What a ranking reads of the entries. */
export type Ranked = Counted & Pick<Entries, 'keys' | 'weightOf'>;

/** The level of a key that has this many requests in the window. */
export type Score = (key: number, count: number, weight: number) => number;

/** SGC's score (Hasslinger et al., Section 3): requests times value, for each byte. Undefined where that is just requests. */
export function valueDensity({ entries, keyValue }: PolicyContext): Score | undefined {
  if (keyValue) return (key, count, weight) => densityLevel(count * keyValue(key), weight);
  return entries.weighted ? (_key, count, weight) => densityLevel(count, weight) : undefined;
}

/** Counts every request in a window, and keeps chosen entries in order of those counts as they rise and fall. */
export class WindowRanking {
  readonly counts: WindowCounts;
  readonly levels: LevelQueues = new LevelQueues();
  private readonly timed: TimedCounts | undefined;
  private readonly entries: Ranked;
  private readonly score: Score | undefined;
  private readonly records: KeyRecords;

  constructor(entries: Ranked, window: Window | undefined, score?: Score) {
    if (isTimed(window)) this.counts = this.timed = new TimedCounts(entries, window.seconds);
    else this.counts = new WindowCounts(entries, window);
    this.entries = entries;
    this.score = score;
    this.records = this.counts.records;
  }

  /** Counts a request. An entry's level falls with its count at once, but rises only in `rank` or `lowest`. */
  request(key: number, slot = NO_SLOT): void {
    if (this.counts.add(key, slot)) this.lowerDeparted();
    while (this.timed?.expire()) this.lowerDeparted();
  }

  /** An entry with the lowest count, or `NO_SLOT`. Raising entries only when they surface spares hits the work. */
  lowest(): number {
    for (;;) {
      const slot = this.levels.lowest();
      if (slot === NO_SLOT) return slot;
      const record = this.records.find(this.entries.keys[slot], slot);
      const level = this.levelNow(slot, record);
      if (level === this.levels.levelOf(slot) || this.rankedBy(record) !== slot) return slot;
      this.levels.set(slot, level);
    }
  }

  /** The count of a key that is being stored. Storing one that was never requested is worth a request. */
  countOfNew(key: number): number {
    return Math.max(1, this.counts.count(key));
  }

  /** The slot that is ranked by this key's count, or `NO_SLOT`. */
  slotOf(key: number): number {
    return this.rankedBy(this.records.find(key, NO_SLOT));
  }

  level(key: number, count: number, weight: number): number {
    return this.score ? this.score(key, count, weight) : countLevel(count);
  }

  /** Ranks an entry, or ranks it afresh. */
  rank(slot: number): void {
    const record = this.records.findOrAdd(this.entries.keys[slot], slot);
    const known = this.rankedBy(record);
    // An entry with the same hash will no longer hear that its count falls, so it must not stay high.
    if (known !== slot && known !== NO_SLOT) this.levels.set(known, 0);
    this.records.words[record + RANKED] = slot + 1;
    this.levels.set(slot, this.levelNow(slot, record));
  }

  drop(slot: number): void {
    const { records } = this;
    const record = records.find(this.entries.keys[slot], slot);
    this.levels.delete(slot);
    if (this.rankedBy(record) !== slot) return;
    records.words[record + RANKED] = 0;
    if (records.words[record + COUNT] === 0) records.release(record);
  }

  private rankedBy(record: number): number {
    return this.records.words[record + RANKED] - 1;
  }

  private lowerDeparted(): void {
    const { departed } = this.counts;
    const slot = this.rankedBy(departed);
    if (slot === NO_SLOT) return;
    const level = this.levelNow(slot, departed);
    if (level < this.levels.levelOf(slot)) this.levels.set(slot, level);
  }

  private levelNow(slot: number, record: number): number {
    return this.level(this.entries.keys[slot], this.records.words[record + COUNT], this.entries.weightOf(slot));
  }
}
