import { grown, withRoom } from '../../../base/arrays.ts';
import { InputError } from '../../../base/errors.ts';
import { mix } from '../../../base/random.ts';
import { checkKeyCount, enlarged, GROUP } from './cells.ts';

const MOST_WORDS = 2 ** 30;

/**
 * Numbers keys from 0 by their bytes, with no string made. A lookup is two reads from tables too large for the
 * processor's cache, so keys are queued and each read is first made for the whole queue, where the waits overlap.
 */
export class KeyTable {
  size = 0;
  queued = 0;
  /** The numbers of the keys that `resolve` last took from the queue. */
  readonly resolved = new Int32Array(GROUP);
  /** What the early reads add up to. Keeping it stops the compiler from dropping them. */
  touched = 0;
  /** Pairs of a hash and a place in `entries`, by linear probing. Place 0 marks an empty pair. */
  private cells = new Int32Array(1024);
  /** For each key: its number, its length in bytes, and its bytes in words. */
  private entries = new Int32Array(2 ** 12);
  private used = 1;
  /** By number, worked out when a key's bytes are asked for. */
  private places = new Int32Array(0);
  /** For each queued key: its length in bytes, and its bytes in words. */
  private queue = new Int32Array(4096);
  private readonly queueStarts = new Int32Array(GROUP + 1);
  private readonly hashes = new Int32Array(GROUP);

  /** There is room for `GROUP` keys between calls of `resolve`. */
  enqueue(bytes: Uint8Array, start: number, end: number): void {
    let to = this.queueStarts[this.queued];
    const needed = to + 2 + ((end - start) >> 2);
    if (needed > this.queue.length) this.queue = withRoom(this.queue, needed);
    const queue = this.queue;
    let hash = (queue[to++] = end - start);
    let at = start;
    for (; at + 4 <= end; at += 4) {
      const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
      queue[to++] = word;
      hash = Math.imul(hash ^ word, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    let rest = 0;
    for (let shift = 0; at < end; shift += 8) rest |= bytes[at++] << shift;
    queue[to++] = rest;
    this.hashes[this.queued++] = mix(hash ^ rest);
    this.queueStarts[this.queued] = to;
  }

  resolve(): void {
    const { queued, queueStarts, hashes, resolved } = this;
    if ((this.size + queued) * 4 > this.cells.length) this.cells = enlarged(this.cells);
    const { cells, entries } = this;
    const mask = cells.length - 2;
    let touched = 0;
    for (let index = 0; index < queued; index++) touched ^= cells[hashes[index] & mask];
    for (let index = 0; index < queued; index++) {
      let at = hashes[index] & mask;
      while (cells[at] !== hashes[index] && cells[at + 1] !== 0) at = (at + 2) & mask;
      resolved[index] = cells[at + 1];
    }
    for (let index = 0; index < queued; index++) {
      touched ^= entries[resolved[index]] ^ entries[resolved[index] + queueStarts[index + 1] - queueStarts[index]];
    }
    this.touched = touched;
    for (let index = 0; index < queued; index++) {
      const likely = resolved[index];
      resolved[index] = likely !== 0 && this.matches(likely, index) ? entries[likely] : this.numberOf(index);
    }
    this.queued = 0;
  }

  bytesOf(key: number): Buffer {
    if (key >= this.places.length) {
      this.places = new Int32Array(this.size);
      for (let at = 1; at < this.used; at += 3 + (this.entries[at + 1] >> 2)) this.places[this.entries[at]] = at;
    }
    const place = this.places[key];
    return Buffer.from(this.entries.buffer, (place + 2) * 4, this.entries[place + 1]);
  }

  /** For a key that is new, or that shares its hash with another. */
  private numberOf(index: number): number {
    const { cells } = this;
    const mask = cells.length - 2;
    const hash = this.hashes[index];
    let at = hash & mask;
    while (cells[at + 1] !== 0 && (cells[at] !== hash || !this.matches(cells[at + 1], index))) at = (at + 2) & mask;
    if (cells[at + 1] === 0) {
      cells[at] = hash;
      cells[at + 1] = this.store(index);
    }
    return this.entries[cells[at + 1]];
  }

  private matches(place: number, index: number): boolean {
    const { entries, queue, queueStarts } = this;
    const end = queueStarts[index + 1];
    for (let from = queueStarts[index], at = place + 1; from < end; from++, at++) {
      if (entries[at] !== queue[from]) return false;
    }
    return true;
  }

  private store(index: number): number {
    const place = this.used;
    const start = this.queueStarts[index];
    const words = this.queueStarts[index + 1] - start;
    this.used += 1 + words;
    checkKeyCount(this.size + 1);
    if (this.used > MOST_WORDS) {
      throw new InputError("The trace's keys take over 4GiB, the limit; narrow it with --key-prefix or --drop-query.");
    }
    // Room that is never written takes no memory, so large steps only save copying.
    while (this.used > this.entries.length) this.entries = grown(this.entries, this.entries.length * 8);
    const { entries, queue } = this;
    entries[place] = this.size++;
    for (let word = 0; word < words; word++) entries[place + 1 + word] = queue[start + word];
    return place;
  }
}
