import { withRoom } from '../../base/arrays.ts';
import { checkKeyCount, enlarged, GROUP, scrambled, unscrambled } from './cells.ts';

/** Pages that are never touched take no memory, so the table for these costs only what its ids span. */
const SMALL_IDS = 2 ** 22;

export function idText(low: number, high: number): string {
  return String(high === 0 ? low >>> 0 : (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0));
}

function hashOf(low: number, high: number): number {
  return scrambled(low ^ Math.imul(high, 0x9e3779b1));
}

function lowOf(hash: number, high: number): number {
  return unscrambled(hash) ^ Math.imul(high, 0x9e3779b1);
}

/**
 * Numbers 64-bit ids from 0. For one high half, the hash of the low half is one to one, so a cell needs only the
 * hash, and while every id has a high half of 0 a lookup reads nothing else.
 */
export class IdTable {
  size = 0;
  /** Pairs of a hash and a number plus 1, by linear probing. */
  private cells = new Int32Array(2 ** 12);
  /** By number: the high half, and the hash, which is gathered when a name is asked for. */
  private highs = new Int32Array(0);
  private hashesByKey = new Int32Array(0);
  private wide = false;
  /** By id: its number plus 1. It stands in for the cells until an id is too large for it. */
  private small: Int32Array | undefined = new Int32Array(SMALL_IDS);
  private readonly hashes = new Int32Array(GROUP);

  /** Numbers `count` ids, each two words, that lie `stride` words apart from `start` on, into `keys` from `to` on. */
  number(words: Int32Array, start: number, stride: number, count: number, keys: Int32Array, to: number): void {
    for (let done = 0; done < count; done += GROUP) {
      const from = start + done * stride;
      const length = Math.min(GROUP, count - done);
      if (this.small && this.numberSmall(words, from, stride, length, keys, to + done)) continue;
      if ((this.size + GROUP) * 4 > this.cells.length) this.cells = enlarged(this.cells);
      this.numberGroup(words, from, stride, length, keys, to + done);
    }
    checkKeyCount(this.size);
  }

  nameOf(key: number): string {
    this.hashSmallIds();
    const { cells } = this;
    if (key >= this.hashesByKey.length) {
      this.hashesByKey = new Int32Array(this.size);
      for (let at = 0; at < cells.length; at += 2)
        if (cells[at + 1] !== 0) this.hashesByKey[cells[at + 1] - 1] = cells[at];
    }
    const high = this.wide ? this.highs[key] : 0;
    return idText(lowOf(this.hashesByKey[key], high), high);
  }

  /** Returns false, having numbered nothing, if one of the ids is not small. */
  private numberSmall(
    words: Int32Array,
    start: number,
    stride: number,
    count: number,
    keys: Int32Array,
    to: number,
  ): boolean {
    const small = this.small as Int32Array;
    let excess = 0;
    for (let index = 0, from = start; index < count; index++, from += stride) {
      excess |= (words[from] & -SMALL_IDS) | words[from + 1];
      keys[to + index] = small[words[from] & (SMALL_IDS - 1)] - 1;
    }
    if (excess !== 0) {
      this.hashSmallIds();
      return false;
    }
    for (let index = 0; index < count; index++) {
      if (keys[to + index] < 0) keys[to + index] = (small[words[start + index * stride]] ||= ++this.size) - 1;
    }
    return true;
  }

  private hashSmallIds(): void {
    const { small, size } = this;
    if (!small) return;
    this.small = undefined;
    const pairs = new Int32Array(2 ** Math.ceil(Math.log2(size * 2 + this.cells.length)));
    for (let id = 0, at = 0; at < size * 2; id++) {
      if (small[id] === 0) continue;
      pairs[at++] = hashOf(id, 0);
      pairs[at++] = small[id];
    }
    this.cells = enlarged(pairs);
  }

  private numberGroup(
    words: Int32Array,
    start: number,
    stride: number,
    count: number,
    keys: Int32Array,
    to: number,
  ): void {
    const { cells, hashes } = this;
    const mask = cells.length - 2;
    let anyHigh = 0;
    for (let index = 0, from = start; index < count; index++, from += stride) {
      hashes[index] = hashOf(words[from], words[from + 1]);
      anyHigh |= words[from + 1];
    }
    const wide = (this.wide ||= anyHigh !== 0);
    const highs = (this.highs = withRoom(this.highs, wide ? this.size + GROUP + 1 : 0));
    // These reads do not depend on one another, so their waits for memory overlap.
    for (let index = 0; index < count; index++) keys[to + index] = cells[(hashes[index] & mask) + 1];
    if (wide) for (let index = to; index < to + count; index++) keys[index] = highs[keys[index]];

    for (let index = 0, from = start; index < count; index++, from += stride) {
      const hash = hashes[index];
      let at = hash & mask;
      let found = cells[at + 1];
      while (found !== 0 && (cells[at] !== hash || (wide && highs[found - 1] !== words[from + 1]))) {
        at = (at + 2) & mask;
        found = cells[at + 1];
      }
      if (found === 0) {
        if (wide) highs[this.size] = words[from + 1];
        cells[at] = hash;
        cells[at + 1] = found = ++this.size;
      }
      keys[to + index] = found - 1;
    }
  }
}
