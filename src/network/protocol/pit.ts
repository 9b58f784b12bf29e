import { ABSENT, IntMap } from '../../base/int-map.ts';
import type { Interest } from './packets.ts';

export const NOT_FORWARDED = -1;

/** An Interest that waits for its answer. */
export interface InRecord {
  readonly face: number;
  readonly interest: Interest;
  readonly expiry: number;
  /** The router's next token when it arrived: an Interest with this token or a later one left after it came. */
  readonly since: number;
  /** The token under which this very Interest went upstream. */
  forwardedAs: number;
  next: InRecord | undefined;
}

/** Everything that waits for one name, the oldest first. */
export class PitEntry {
  readonly index: number;
  first: InRecord | undefined = undefined;
  last: InRecord | undefined = undefined;
  count = 0;
  /** The record that was forwarded last, and when another may follow it. */
  forwarded: InRecord | undefined = undefined;
  retryAt = 0;
  /** The router's next token when the entry opened, or when a push or cleanup for the name last came. */
  undisturbedSince = 0;

  constructor(index: number) {
    this.index = index;
  }

  /** Whether this nonce is waiting from another face, which means that an Interest has come round a loop. */
  loops(nonce: number, face: number): boolean {
    if (this.forwarded?.interest.nonce !== nonce) return false;
    let record = this.first;
    while (record && (record.interest.nonce !== nonce || record.face === face)) record = record.next;
    return record !== undefined;
  }
}

/** The Pending Interest Table. Entries are reused, because nearly every miss opens and closes one. */
export class Pit {
  /** Interests waiting, over all names. */
  size = 0;
  private readonly indexes = new IntMap();
  private readonly entries: PitEntry[] = [];
  private readonly free: PitEntry[] = [];

  find(name: number): PitEntry | undefined {
    const index = this.indexes.get(name);
    return index === ABSENT ? undefined : this.entries[index];
  }

  /** The caller must `add` to it at once. */
  open(name: number, nextToken: number): PitEntry {
    let entry = this.free.pop();
    if (entry === undefined) {
      entry = new PitEntry(this.entries.length);
      this.entries.push(entry);
    }
    entry.undisturbedSince = nextToken;
    this.indexes.set(name, entry.index);
    return entry;
  }

  add(entry: PitEntry, record: InRecord): void {
    if (entry.last === undefined) entry.first = record;
    else entry.last.next = record;
    entry.last = record;
    entry.count++;
    this.size++;
  }

  /** Closes an entry, and returns the first of its linked records. */
  takeAll(entry: PitEntry): InRecord {
    const first = entry.first as InRecord;
    this.empty(entry);
    this.close(entry, first.interest.name);
    return first;
  }

  /** Removes the chosen records, closes the entry if none is left, and returns them. */
  take(entry: PitEntry, chosen: (record: InRecord) => boolean): InRecord[] {
    const records: InRecord[] = [];
    for (let record = entry.first; record; record = record.next) records.push(record);
    this.empty(entry);
    const taken: InRecord[] = [];
    for (const record of records) {
      record.next = undefined;
      if (chosen(record)) taken.push(record);
      else this.add(entry, record);
    }
    if (entry.count === 0) this.close(entry, records[0].interest.name);
    return taken;
  }

  /** The same, over every entry. `chosen` may be asked twice about a record. */
  sweep(chosen: (record: InRecord) => boolean): InRecord[] {
    const taken: InRecord[] = [];
    for (const entry of this.entries) {
      let record = entry.first;
      while (record && !chosen(record)) record = record.next;
      if (record) for (const each of this.take(entry, chosen)) taken.push(each);
    }
    return taken;
  }

  private empty(entry: PitEntry): void {
    this.size -= entry.count;
    entry.first = entry.last = undefined;
    entry.count = 0;
  }

  private close(entry: PitEntry, name: number): void {
    entry.forwarded = undefined;
    this.indexes.delete(name);
    this.free.push(entry);
  }
}
