import { ABSENT } from '../base/int-map.ts';
import { createKeyMap, type KeyMap } from './key-map.ts';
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
  private readonly slots: KeyMap;

  constructor(entries: Ranked, window: Window | undefined, score?: Score) {
    if (isTimed(window)) this.counts = this.timed = new TimedCounts(entries, window.seconds);
    else this.counts = new WindowCounts(entries, window);
    this.entries = entries;
    this.score = score;
    this.slots = createKeyMap(entries.denseKeys);
  }

  /** Counts a request. An entry's level falls with its count at once, but rises only in `rank` or `lowest`. */
  request(key: number): void {
    if (this.counts.add(key)) this.lowerDeparted();
    while (this.timed?.expire()) this.lowerDeparted();
  }

  /** An entry with the lowest count, or `NO_SLOT`. Raising entries only when they surface spares hits the work. */
  lowest(): number {
    for (;;) {
      const slot = this.levels.lowest();
      if (slot === NO_SLOT) return slot;
      const key = this.entries.keys[slot];
      const level = this.levelNow(slot, key);
      if (level === this.levels.levelOf(slot) || this.slots.get(key) !== slot) return slot;
      this.levels.set(slot, level);
    }
  }

  /** The count of a key that is being stored. Storing one that was never requested is worth a request. */
  countOfNew(key: number): number {
    return Math.max(1, this.counts.count(key));
  }

  /** The slot that is ranked by this key's count, or `NO_SLOT`. */
  slotOf(key: number): number {
    const slot = this.slots.get(key);
    return slot === ABSENT ? NO_SLOT : slot;
  }

  level(key: number, count: number, weight: number): number {
    return this.score ? this.score(key, count, weight) : countLevel(count);
  }

  /** Ranks an entry, or ranks it afresh. */
  rank(slot: number): void {
    const key = this.entries.keys[slot];
    const known = this.slots.get(key);
    if (known !== slot) {
      // An entry with the same hash will no longer hear that its count falls, so it must not stay high.
      if (known !== ABSENT) this.levels.set(known, 0);
      this.slots.set(key, slot);
    }
    this.levels.set(slot, this.levelNow(slot, key));
  }

  drop(slot: number): void {
    const key = this.entries.keys[slot];
    if (this.slots.get(key) === slot) this.slots.delete(key);
    this.levels.delete(slot);
  }

  private lowerDeparted(): void {
    const { departed } = this.counts;
    const slot = this.slots.get(departed);
    if (slot === ABSENT) return;
    const level = this.levelNow(slot, departed);
    if (level < this.levels.levelOf(slot)) this.levels.set(slot, level);
  }

  private levelNow(slot: number, key: number): number {
    return this.level(key, this.counts.count(key), this.entries.weightOf(slot));
  }
}
