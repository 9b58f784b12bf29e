import { grown } from '../base/arrays.ts';
import { createKeyMap, type KeyMap } from './key-map.ts';
import type { Entries } from './policy.ts';

/** Bilal and Kang's Eq. 18, for an error of 0.01 at 95% confidence. */
export const PAPER_WINDOW = 9604;
const REQUESTS_PER_ENTRY = 20;
const MOST_COUNT = 2 ** 30;

/** A number of requests, which may be Infinity, or so many for each entry held. */
export type WindowLength = number | { readonly perEntry: number };

/** What a window reads of the entries. */
export type Counted = Pick<Entries, 'count' | 'denseKeys' | 'secondsNow'>;

/**
 * How often each key was requested among the latest requests, exactly. A length for each entry follows the most
 * entries that the cache has held, so it suits a capacity in bytes, and a cache that stays empty costs nothing.
 */
export class WindowCounts {
  /** The key of the request that last left the window. */
  departed = 0;
  /** Just past the latest request's place, which it took from the one that left. */
  next = 0;
  private readonly counts: KeyMap;
  private readonly entries: Pick<Entries, 'count'>;
  private readonly least: number;
  private readonly perEntry: number;
  private readonly endless: boolean;
  private ring = new Int32Array(0);
  private filled = 0;

  constructor(entries: Counted, length: WindowLength = { perEntry: REQUESTS_PER_ENTRY }) {
    this.counts = createKeyMap(entries.denseKeys);
    this.entries = entries;
    this.least = typeof length === 'number' ? length : PAPER_WINDOW;
    this.perEntry = typeof length === 'number' ? 0 : length.perEntry;
    this.endless = length === Number.POSITIVE_INFINITY;
  }

  /** Counts a request, hit or miss, and returns whether that pushed an older one out. */
  add(key: number): boolean {
    this.counts.set(key, Math.min(this.count(key) + 1, MOST_COUNT));
    if (this.endless) return false;
    if (this.next === this.ring.length) this.growOrWrap();
    const full = this.next < this.filled;
    if (full) this.forget(this.ring[this.next]);
    else this.filled++;
    this.ring[this.next++] = key;
    return full;
  }

  count(key: number): number {
    const count = this.counts.get(key);
    // An absent key's -1 becomes 0, with no branch to mispredict.
    return count & ~(count >> 31);
  }

  protected forget(key: number): void {
    const count = this.counts.get(key);
    if (count === 1) this.counts.delete(key);
    else this.counts.set(key, count - 1);
    this.departed = key;
  }

  private growOrWrap(): void {
    const wanted = Math.max(this.least, this.entries.count * this.perEntry);
    if (wanted > this.next) this.ring = grown(this.ring, Math.min(wanted, Math.max(64, this.next * 2)));
    else this.next = 0;
  }
}
