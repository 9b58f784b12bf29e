import { withRoom } from '../base/arrays.ts';
import { mix } from '../base/random.ts';

// A record is a place in `words`. Those of its words that others use:
export const COUNT = 0;
/** The slot that is ranked by the count, plus 1. */
export const RANKED = 1;
/** The record of every key that has none. Its words stay 0. */
const NO_RECORD = 0;

/**
 * A record for each key that has a count or a rank. A record stays in its place, so that a window can list records and
 * a request that leaves it needs no search. `slot` is where the key is held, if it is, which spares a hit the search too.
 */
export interface KeyRecords {
  /** Replaced as it grows. */
  readonly words: Int32Array;
  find(key: number, slot: number): number;
  findOrAdd(key: number, slot: number): number;
  /** Its count and its rank are both 0. */
  release(record: number): void;
}

/** A replay's keys count up from 0, so each has its place already. */
class DenseRecords implements KeyRecords {
  words = new Int32Array(2);

  find(key: number): number {
    return key * 2 + 2 < this.words.length ? key * 2 + 2 : NO_RECORD;
  }

  findOrAdd(key: number): number {
    if (key * 2 + 2 >= this.words.length) this.words = withRoom(this.words, key * 2 + 4);
    return key * 2 + 2;
  }

  release(): void {}
}

const KEY = 2;
const NEXT = 3;
const RECORD_WORDS = 4;
/** The count of a record that is free. */
const FREE = -1;

/** Chained by their keys. */
class HashedRecords implements KeyRecords {
  words = new Int32Array(16 * RECORD_WORDS);
  private heads = new Int32Array(16);
  private used = RECORD_WORDS;
  private firstFree = NO_RECORD;
  /** By slot plus 1, so that keys with no slot have one too: the record last found, which may since have changed keys. */
  private hints = new Int32Array(1);

  find(key: number, slot: number): number {
    const { words } = this;
    if (slot + 1 >= this.hints.length) this.hints = withRoom(this.hints, slot + 2);
    const hint = this.hints[slot + 1];
    if (words[hint + KEY] === key && words[hint] !== FREE && hint !== NO_RECORD) return hint;
    let record = this.heads[mix(key) & (this.heads.length - 1)];
    while (record !== NO_RECORD && words[record + KEY] !== key) record = words[record + NEXT];
    return (this.hints[slot + 1] = record);
  }

  findOrAdd(key: number, slot: number): number {
    const found = this.find(key, slot);
    return found === NO_RECORD ? (this.hints[slot + 1] = this.add(key)) : found;
  }

  release(record: number): void {
    const { words, heads } = this;
    const bucket = mix(words[record + KEY]) & (heads.length - 1);
    let before = heads[bucket];
    if (before === record) heads[bucket] = words[record + NEXT];
    else {
      while (words[before + NEXT] !== record) before = words[before + NEXT];
      words[before + NEXT] = words[record + NEXT];
    }
    words[record] = FREE;
    words[record + NEXT] = this.firstFree;
    this.firstFree = record;
  }

  private add(key: number): number {
    let record = this.firstFree;
    if (record !== NO_RECORD) this.firstFree = this.words[record + NEXT];
    else {
      if (this.used === this.words.length) this.double();
      record = this.used;
      this.used += RECORD_WORDS;
    }
    this.words[record] = 0;
    this.words[record + KEY] = key;
    this.link(record);
    return record;
  }

  private link(record: number): void {
    const bucket = mix(this.words[record + KEY]) & (this.heads.length - 1);
    this.words[record + NEXT] = this.heads[bucket];
    this.heads[bucket] = record;
  }

  /** No record is free. */
  private double(): void {
    this.words = withRoom(this.words, this.used * 2);
    this.heads = new Int32Array(this.heads.length * 2);
    for (let record = RECORD_WORDS; record < this.used; record += RECORD_WORDS) this.link(record);
  }
}

export function createKeyRecords(denseKeys: boolean): KeyRecords {
  return denseKeys ? new DenseRecords() : new HashedRecords();
}
