import { grown, withRoom } from '../../base/arrays.ts';
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { wholeNumber, ZERO } from '../bytes/ascii.ts';
import { checkKeyCount, enlarged, GROUP, scrambled, unscrambled } from './cells.ts';

const MOST_WORDS = 2 ** 30;

/** Whether a key of this value and first byte is a 32-bit number with no leading zero. */
export function isNumericKey(value: number, firstByte: number): boolean {
  return value > 0 && value < 2 ** 32 && firstByte !== ZERO;
}

/**
 * Numbers keys from 0 by their bytes, with no string made. A lookup is two reads from tables too large for the
 * processor's cache, so keys are queued and each read is first made for the whole queue, where the waits overlap.
 * A numeric key needs only the first read: its hash identifies it.
 */
export class KeyTable {
  size = 0;
  queued = 0;
  /** The numbers of the keys that `resolve` last took from the queue. */
  readonly resolved = new Int32Array(GROUP);
  /** What the early reads add up to. Keeping it stops the compiler from dropping them. */
  touched = 0;
  /** Each value is a place in `entries`, or for a numeric key the complement of its number. */
  private cells = new Int32Array(1024);
  /** For each other key: its number, its length in bytes, and its bytes in words. */
  private entries = new Int32Array(2 ** 12);
  private used = 1;
  /** By number: its place, or for a numeric key -1 less its value. Gathered when a key's bytes are asked for. */
  private places = new Float64Array(0);
  /** For each queued key that is not numeric: its length in bytes, and its bytes in words. */
  private queue = new Int32Array(4096);
  private readonly queueStarts = new Int32Array(GROUP + 1);
  private readonly hashes = new Int32Array(GROUP);

  /** There is room for `GROUP` keys between calls of `resolve`. */
  enqueue(bytes: Buffer, start: number, end: number): void {
    const value = end - start <= 10 ? wholeNumber(bytes, start, end) : -1;
    if (isNumericKey(value, bytes[start])) this.enqueueNumeric(value | 0);
    else this.enqueueWords(bytes, start, end);
  }

  enqueueNumeric(bits: number): void {
    this.hashes[this.queued] = scrambled(bits);
    this.queueStarts[this.queued + 1] = this.queueStarts[this.queued];
    this.queued++;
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
    for (let index = 0; index < queued && queueStarts[queued] > 0; index++) {
      const place = resolved[index] & ~(resolved[index] >> 31);
      touched ^= entries[place] ^ entries[place + queueStarts[index + 1] - queueStarts[index]];
    }
    this.touched = touched;
    for (let index = 0; index < queued; index++) {
      const value = this.matches(resolved[index], index) ? resolved[index] : this.findOrAdd(index);
      resolved[index] = value < 0 ? ~value : this.entries[value];
    }
    this.queued = 0;
  }

  bytesOf(key: number): Buffer {
    if (key >= this.places.length) this.gatherPlaces();
    const place = this.places[key];
    if (place < 0) return Buffer.from(String(-1 - place));
    return Buffer.from(this.entries.buffer, (place + 2) * 4, this.entries[place + 1]);
  }

  private enqueueWords(bytes: Buffer, start: number, end: number): void {
    const index = this.queued++;
    let to = this.queueStarts[index];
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
    queue[to] = rest;
    this.queueStarts[index + 1] = needed;
    this.hashes[index] = scrambled(Math.imul(hash, 0x9e3779b1) ^ rest);
  }

  /** Whether a cell that has the queued key's hash, and this value, is that key's. */
  private matches(value: number, index: number): boolean {
    const { entries, queue, queueStarts } = this;
    const start = queueStarts[index];
    const end = queueStarts[index + 1];
    if (start === end || value <= 0) return start === end && value < 0;
    for (let from = start, at = value + 1; from < end; from++, at++) if (entries[at] !== queue[from]) return false;
    return true;
  }

  /** The cell's value for a key that is new, or that shares its hash with another. */
  private findOrAdd(index: number): number {
    const { cells } = this;
    const mask = cells.length - 2;
    const hash = this.hashes[index];
    let at = hash & mask;
    while (cells[at + 1] !== 0 && (cells[at] !== hash || !this.matches(cells[at + 1], index))) at = (at + 2) & mask;
    if (cells[at + 1] === 0) {
      checkKeyCount(this.size + 1);
      cells[at] = hash;
      cells[at + 1] = this.store(index, this.size++);
    }
    return cells[at + 1];
  }

  private store(index: number, number: number): number {
    const place = this.used;
    const start = this.queueStarts[index];
    const words = this.queueStarts[index + 1] - start;
    if (words === 0) return ~number;
    this.used += 1 + words;
    if (this.used > MOST_WORDS) {
      throw new InputError(
        `The trace's keys take over 4GiB, the limit; narrow it with ${named('keyPrefix')} or ${named('dropQuery')}.`,
      );
    }
    // Room that is never written takes no memory, so large steps only save copying.
    while (this.used > this.entries.length) this.entries = grown(this.entries, this.entries.length * 8);
    const { entries, queue } = this;
    entries[place] = number;
    for (let word = 0; word < words; word++) entries[place + 1 + word] = queue[start + word];
    return place;
  }

  private gatherPlaces(): void {
    const { cells, entries } = this;
    this.places = new Float64Array(this.size);
    for (let at = 0; at < cells.length; at += 2) {
      const value = cells[at + 1];
      if (value > 0) this.places[entries[value]] = value;
      else if (value < 0) this.places[~value] = -1 - (unscrambled(cells[at]) >>> 0);
    }
  }
}
