import { grown } from '../base/arrays.ts';
import { IntMap } from '../base/int-map.ts';
import type { Entries } from './policy.ts';

/** Bilal and Kang's Eq. 18, for an error of 0.01 at 95% confidence. */
export const PAPER_WINDOW = 9604;
const REQUESTS_PER_ENTRY = 32;

/**
 * How often each key was requested among the latest requests, exactly. Without a `length`, the window follows the
 * most entries that the cache has held, so it suits a capacity in bytes, and a cache that stays empty costs nothing.
 */
export class WindowCounts {
  private readonly counts = new IntMap();
  private readonly entries: Entries;
  private readonly length: number | undefined;
  private ring = new Int32Array(0);
  private next = 0;
  private filled = 0;

  constructor(entries: Entries, length?: number) {
    this.entries = entries;
    this.length = length;
  }

  /** Counts a request, hit or miss. */
  add(key: number): void {
    if (this.next === this.ring.length) this.growOrWrap();
    if (this.next < this.filled) this.forget(this.ring[this.next]);
    else this.filled++;
    this.ring[this.next++] = key;
    this.counts.set(key, this.count(key) + 1);
  }

  count(key: number): number {
    return Math.max(0, this.counts.get(key));
  }

  private forget(key: number): void {
    const count = this.counts.get(key);
    if (count === 1) this.counts.delete(key);
    else this.counts.set(key, count - 1);
  }

  private growOrWrap(): void {
    const wanted = this.length ?? Math.max(PAPER_WINDOW, this.entries.count * REQUESTS_PER_ENTRY);
    if (wanted > this.next) this.ring = grown(this.ring, Math.min(wanted, Math.max(64, this.next * 2)));
    else this.next = 0;
  }
}
