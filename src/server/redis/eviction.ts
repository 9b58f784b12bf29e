// How Redis ranks its keys for eviction, after evict.c of version 7.0 with its default settings.
import { grown } from '../../base/arrays.ts';
import type { Random } from '../../base/random.ts';
import type { Entries } from '../../policy/policy.ts';

const POOL_SIZE = 16;
const FIRST_COUNT = 5;
const MOST_COUNT = 255;
/** `lfu-log-factor`. */
const LOG_FACTOR = 10;

export interface Ranking {
  grow(slots: number): void;
  insert(slot: number): void;
  use(slot: number): void;
  /** The higher, the sooner the key goes. */
  score(slot: number): number;
}

/** By idle time, on a clock of whole seconds. */
class ByIdleTime implements Ranking {
  private readonly entries: Entries;
  private usedAt = new Float64Array(0);

  constructor(entries: Entries) {
    this.entries = entries;
  }

  grow(slots: number): void {
    this.usedAt = grown(this.usedAt, slots);
  }

  insert(slot: number): void {
    this.use(slot);
  }

  use(slot: number): void {
    this.usedAt[slot] = Math.floor(this.entries.now);
  }

  score(slot: number): number {
    return Math.floor(this.entries.now) - this.usedAt[slot];
  }
}

/** By a counter that rises ever less often, and falls by one each time the minute changes while the key is idle. */
class ByFrequency implements Ranking {
  private readonly entries: Entries;
  private readonly random: Random;
  /** By slot: the counter plus the minute of its last use. */
  private zeroAt = new Float64Array(0);

  constructor(entries: Entries, random: Random) {
    this.entries = entries;
    this.random = random;
  }

  grow(slots: number): void {
    this.zeroAt = grown(this.zeroAt, slots);
  }

  insert(slot: number): void {
    this.zeroAt[slot] = this.minute() + FIRST_COUNT;
  }

  use(slot: number): void {
    const count = this.count(slot);
    const rises = count < MOST_COUNT && this.random.uniform() * (Math.max(0, count - FIRST_COUNT) * LOG_FACTOR + 1) < 1;
    this.zeroAt[slot] = this.minute() + count + (rises ? 1 : 0);
  }

  score(slot: number): number {
    return MOST_COUNT - this.count(slot);
  }

  private count(slot: number): number {
    return Math.max(0, this.zeroAt[slot] - this.minute());
  }

  private minute(): number {
    return Math.floor(this.entries.now / 60);
  }
}

/** The ranking of a `maxmemory-policy`. The random ones have none. */
export function rankingOf(policy: string, entries: Entries, random: Random): Ranking | undefined {
  if (policy.endsWith('lru')) return new ByIdleTime(entries);
  if (policy.endsWith('lfu')) return new ByFrequency(entries, random);
  if (policy.endsWith('random')) return undefined;
  return { grow() {}, insert() {}, use() {}, score: (slot) => -entries.expiries[slot] };
}

/** The best candidates of the samples so far, in rising order. A score stays as it was when its key was sampled. */
export class EvictionPool {
  size = 0;
  private readonly keys = new Int32Array(POOL_SIZE);
  private readonly scores = new Float64Array(POOL_SIZE);

  offer(key: number, score: number): void {
    const { keys, scores } = this;
    let at: number;
    if (this.size < POOL_SIZE) {
      for (at = this.size++; at > 0 && scores[at - 1] >= score; at--) this.move(at - 1, at);
    } else {
      if (score <= scores[0]) return;
      for (at = 0; at + 1 < POOL_SIZE && scores[at + 1] < score; at++) this.move(at + 1, at);
    }
    keys[at] = key;
    scores[at] = score;
  }

  /** Removes and returns the key with the highest score, which may have gone from the cache. */
  take(): number {
    return this.keys[--this.size];
  }

  private move(from: number, to: number): void {
    this.keys[to] = this.keys[from];
    this.scores[to] = this.scores[from];
  }
}
