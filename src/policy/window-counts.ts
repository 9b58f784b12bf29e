import { grown } from '../base/arrays.ts';
import { readAhead } from '../base/read-ahead.ts';
import { COUNT, createKeyRecords, type KeyRecords, RANKED } from './key-records.ts';
import { type Entries, NO_SLOT } from './policy.ts';

/** Bilal and Kang's Eq. 18, for an error of 0.01 at 95% confidence. */
export const PAPER_WINDOW = 9604;
const REQUESTS_PER_ENTRY = 20;
const MOST_COUNT = 2 ** 30;
/** The records of this many requests that are about to leave are read at once. */
const READ_AHEAD = 32;

/** A number of requests, which may be Infinity, or so many for each entry held. */
export type WindowLength = number | { readonly perEntry: number };

/** What a window reads of the entries. */
export type Counted = Pick<Entries, 'count' | 'denseKeys' | 'secondsNow'>;

/**
 * How often each key was requested among the latest requests, exactly. A length for each entry follows the most
 * entries that the cache has held, so it suits a capacity in bytes, and a cache that stays empty costs nothing.
 */
export class WindowCounts {
  /** The record of the request that last left the window. */
  departed = 0;
  /** Just past the latest request's place, which it took from the one that left. */
  next = 0;
  readonly records: KeyRecords;
  private readonly entries: Pick<Entries, 'count'>;
  private readonly least: number;
  private readonly perEntry: number;
  private readonly endless: boolean;
  /** The record of each request. */
  private ring = new Int32Array(0);
  private filled = 0;

  constructor(entries: Counted, length: WindowLength = { perEntry: REQUESTS_PER_ENTRY }) {
    this.records = createKeyRecords(entries.denseKeys);
    this.entries = entries;
    this.least = typeof length === 'number' ? length : PAPER_WINDOW;
    this.perEntry = typeof length === 'number' ? 0 : length.perEntry;
    this.endless = length === Number.POSITIVE_INFINITY;
  }

  /** Counts a request, hit or miss, and returns whether that pushed an older one out. */
  add(key: number, slot = NO_SLOT): boolean {
    const record = this.raise(key, slot);
    if (this.endless === true) return false;
    if (this.next === this.ring.length) this.growOrWrap();
    const { ring, next, filled } = this;
    this.next++;
    if (next === filled) {
      this.filled++;
      ring[next] = record;
      return false;
    }
    if (next % READ_AHEAD === 0) readAhead(this.records.words, ring, next, Math.min(filled, next + READ_AHEAD));
    this.forget(ring[next]);
    ring[next] = record;
    return true;
  }

  count(key: number, slot = NO_SLOT): number {
    return this.records.words[this.records.find(key, slot) + COUNT];
  }

  /** Adds one to a key's count, and returns its record. */
  protected raise(key: number, slot: number): number {
    const record = this.records.findOrAdd(key, slot);
    const { words } = this.records;
    words[record + COUNT] = Math.min(words[record + COUNT] + 1, MOST_COUNT);
    return record;
  }

  protected forget(record: number): void {
    const { words } = this.records;
    if ((--words[record + COUNT] | words[record + RANKED]) === 0) this.records.release(record);
    this.departed = record;
  }

  private growOrWrap(): void {
    const wanted = Math.max(this.least, this.entries.count * this.perEntry);
    if (wanted > this.next) this.ring = grown(this.ring, Math.min(wanted, Math.max(64, this.next * 2)));
    else this.next = 0;
  }
}
