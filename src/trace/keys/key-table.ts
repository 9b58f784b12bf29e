import { withRoom } from '../../base/arrays.ts';
import { keepReads } from '../../base/read-ahead.ts';
import { fingerprint } from './fingerprint.ts';
import { GROUP, type IdTable } from './id-table.ts';
import { KeyTexts } from './key-texts.ts';

/** Numbers keys from 0 by the fingerprints of their bytes, with no string made. They queue up to go as a group. */
export class KeyTable {
  /** There is room for `GROUP` keys between calls of `resolve`. */
  queued = 0;
  /** The numbers of the keys that `resolve` last took from the queue. */
  readonly resolved: Int32Array;
  private readonly ids: IdTable;
  private readonly texts = new KeyTexts();
  /** Each queued key's start and end in `lent`, or the complement of its start, and its end, in `copies`. */
  private readonly spans = new Int32Array(GROUP * 2);
  private lent: DataView = new DataView(new ArrayBuffer(0));
  private copies = new Int32Array(4096);
  private copiedWords = 0;

  constructor(ids: IdTable) {
    this.ids = ids;
    this.resolved = ids.numbers;
  }

  get size(): number {
    return this.ids.size;
  }

  enqueue(bytes: Buffer, start: number, end: number): void {
    const at = this.queued++ * 2;
    const first = this.copiedWords;
    this.copiedWords += 1 + ((end - start) >> 2);
    if (this.copiedWords > this.copies.length) this.copies = withRoom(this.copies, this.copiedWords);
    const { copies } = this;
    let from = start;
    let to = first;
    for (; from + 4 <= end; from += 4)
      copies[to++] = bytes[from] | (bytes[from + 1] << 8) | (bytes[from + 2] << 16) | (bytes[from + 3] << 24);
    let rest = 0;
    for (let shift = 0; from < end; shift += 8) rest |= bytes[from++] << shift;
    copies[to] = rest;
    fingerprint(copies, first, end - start, this.ids.group, at);
    this.spans[at] = ~(first * 4);
    this.spans[at + 1] = first * 4 + end - start;
  }

  /** Names the bytes in which `enqueueScanned` finds its keys. They must stay as they are until `resolve`. */
  borrow(bytes: DataView): void {
    this.lent = bytes;
  }

  /** Takes a key from four words: its start, its end, and its fingerprint. */
  enqueueScanned(words: Int32Array, from: number): void {
    const { spans } = this;
    const { group } = this.ids;
    const at = this.queued++ * 2;
    spans[at] = words[from];
    spans[at + 1] = words[from + 1];
    group[at] = words[from + 2];
    group[at + 1] = words[from + 3];
  }

  resolve(): void {
    const { ids, spans, lent } = this;
    const before = ids.size;
    ids.number(this.queued);
    const copied = this.copiedWords > 0 ? new DataView(this.copies.buffer) : lent;
    if (this.copiedWords === 0) this.readAheadTexts(ids.size - before);
    for (let added = 0; added < ids.size - before; added++) {
      const at = ids.newcomers[added] * 2;
      if (spans[at] < 0) this.texts.add(copied, ~spans[at], spans[at + 1]);
      else this.texts.add(lent, spans[at], spans[at + 1]);
    }
    this.queued = this.copiedWords = 0;
  }

  /** Another core has most likely read the lent bytes. These waits for its cache overlap. */
  private readAheadTexts(count: number): void {
    const { spans, lent } = this;
    const { newcomers } = this.ids;
    let sum = 0;
    for (let added = 0; added < count; added++)
      sum ^= lent.getUint8(spans[newcomers[added] * 2]) ^ lent.getUint8(spans[newcomers[added] * 2 + 1]);
    keepReads(sum);
  }

  bytesOf(key: number): Buffer {
    return this.texts.get(key);
  }
}
