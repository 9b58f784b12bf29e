import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { mix } from '../../base/random.ts';
import { named } from '../../base/spelling.ts';
import { CELL_WORDS, GROUP } from '../fast/layout.ts';

export { GROUP };

const MOST_KEYS = 100e6;

/** Numbers 64-bit ids from 0, in the order that they first come, up to `GROUP` at a time. */
export interface IdTable {
  readonly size: number;
  /** The ids to look up, each as its low word and its high word. */
  readonly group: Int32Array;
  /** Of the last group: each id's number, and the places of those that were new. */
  readonly numbers: Int32Array;
  readonly newcomers: Int32Array;
  /** Looks up the group's first `count` ids. */
  number(count: number): void;
}

export function checkKeyCount(keys: number): number {
  if (keys <= MOST_KEYS) return keys;
  throw new InputError(
    `The trace has over ${formatCount(MOST_KEYS)} keys, the limit; narrow it with ${named('keyPrefix')}.`,
  );
}

/** By number: the two words of each id in a table's cells. */
export function idsIn(cells: Int32Array, size: number): Int32Array {
  const ids = new Int32Array(size * 2);
  for (let at = 0; at < cells.length; at += CELL_WORDS) {
    if (cells[at + 2] === 0) continue;
    ids[cells[at + 2] * 2 - 2] = cells[at];
    ids[cells[at + 2] * 2 - 1] = cells[at + 1];
  }
  return ids;
}

/** By linear probing. */
export class PlainIdTable implements IdTable {
  size = 0;
  readonly group = new Int32Array(GROUP * 2);
  readonly numbers = new Int32Array(GROUP);
  readonly newcomers = new Int32Array(GROUP);
  cells = new Int32Array(CELL_WORDS * GROUP * 4);

  number(count: number): void {
    const { group, size: before } = this;
    if ((before + count) * CELL_WORDS * 4 > this.cells.length * 3) this.grow();
    for (let index = 0; index < count; index++) {
      const number = this.findOrAdd(group[index * 2], group[index * 2 + 1], this.size);
      if (number === this.size) this.newcomers[this.size++ - before] = index;
      this.numbers[index] = number;
    }
    checkKeyCount(this.size);
  }

  /** The id's number, which is `fresh` if it had none. */
  private findOrAdd(low: number, high: number, fresh: number): number {
    const { cells } = this;
    let at = (mix(low ^ mix(high)) & (cells.length / CELL_WORDS - 1)) * CELL_WORDS;
    for (; cells[at + 2] !== 0; at = (at + CELL_WORDS) % cells.length) {
      if (cells[at] === low && cells[at + 1] === high) return cells[at + 2] - 1;
    }
    cells[at] = low;
    cells[at + 1] = high;
    cells[at + 2] = fresh + 1;
    return fresh;
  }

  private grow(): void {
    const old = this.cells;
    this.cells = new Int32Array(old.length * 2);
    for (let at = 0; at < old.length; at += CELL_WORDS) {
      if (old[at + 2] !== 0) this.findOrAdd(old[at], old[at + 1], old[at + 2] - 1);
    }
  }
}
