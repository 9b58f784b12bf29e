import { readAhead } from '../../base/read-ahead.ts';
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { mix } from '../../base/random.ts';
import { named } from '../../base/spelling.ts';

/** Ids are looked up this many at a time. */
export const GROUP = 256;
const MOST_KEYS = 100e6;
const MOST_LOAD = 0.65;
/** Below 2 to this power cells a table grows fourfold, as growing costs more than the room. */
const SMALL_TABLE_BITS = 21;
const CELL_WORDS = 3;

/** The first word of the cell at which the search for an id begins. */
function homeOf(low: number, high: number, bits: number): number {
  return Math.imul(mix(low ^ Math.imul(high, 0x9e3779b1)) >>> (32 - bits), CELL_WORDS);
}

/**
 * Numbers 64-bit ids from 0, in the order that they first come. The table is too large for the processor's cache, so
 * a whole group's cells are read before any is looked at, which lets the waits for memory overlap.
 */
export class IdTable {
  size = 0;
  /** The ids that `number` is to look up, each as its low word and its high word. */
  readonly group = new Int32Array(GROUP * 2);
  /** The places in the last group of the ids that were new. */
  readonly newcomers = new Int32Array(GROUP);
  private bits = 11;
  /** An id's two words and its number plus 1, by linear probing. */
  private cells = new Int32Array(CELL_WORDS << this.bits);
  private readonly homes = new Int32Array(GROUP);
  private readonly displaced = new Int32Array(GROUP + 1);
  /** By number: its cell. Gathered when an id is asked for. */
  private places = new Int32Array(0);

  /** Writes the numbers of the group's first `count` ids into `numbers`, from `to` on. */
  number(count: number, numbers: Int32Array, to: number): void {
    if (this.size + count > (1 << this.bits) * MOST_LOAD) this.grow();
    this.findHomes(count);
    this.search(this.readHomes(count, numbers, to), numbers, to);
    if (this.size <= MOST_KEYS) return;
    throw new InputError(
      `The trace has over ${formatCount(MOST_KEYS)} keys, the limit; narrow it with ${named('keyPrefix')}.`,
    );
  }

  wordsOf(number: number): [low: number, high: number] {
    const { cells } = this;
    if (number >= this.places.length) {
      this.places = new Int32Array(this.size);
      for (let at = 0; at < cells.length; at += CELL_WORDS)
        if (cells[at + 2] !== 0) this.places[cells[at + 2] - 1] = at;
    }
    return [cells[this.places[number]], cells[this.places[number] + 1]];
  }

  private findHomes(count: number): void {
    const { cells, group, homes, bits } = this;
    for (let index = 0; index < count; index++) homes[index] = homeOf(group[index * 2], group[index * 2 + 1], bits);
    readAhead(cells, homes, 0, count);
  }

  /** Numbers the ids that are in their first cell, with no branch to mispredict. Lists the rest, and counts them. */
  private readHomes(count: number, numbers: Int32Array, to: number): number {
    const { cells, group, homes, displaced } = this;
    let others = 0;
    for (let index = 0; index < count; index++) {
      const at = homes[index];
      const number = (numbers[to + index] = (cells[at + 2] - 1) | 0);
      const difference = (cells[at] ^ group[index * 2]) | (cells[at + 1] ^ group[index * 2 + 1]);
      displaced[others] = index;
      others += (difference | (0 - difference) | number) >>> 31;
    }
    return others;
  }

  private search(count: number, numbers: Int32Array, to: number): void {
    const { cells, group, homes, displaced } = this;
    const before = this.size;
    for (let other = 0; other < count; other++) {
      const index = displaced[other];
      const low = group[index * 2];
      const high = group[index * 2 + 1];
      const at = cellOf(cells, homes[index], low, high);
      if (cells[at + 2] === 0) {
        this.newcomers[this.size - before] = index;
        cells[at] = low;
        cells[at + 1] = high;
        cells[at + 2] = ++this.size;
      }
      numbers[to + index] = cells[at + 2] - 1;
    }
  }

  private grow(): void {
    const old = this.cells;
    const bits = (this.bits += this.bits < SMALL_TABLE_BITS ? 2 : 1);
    // Writing first spares each fresh page the extra fault that a first read would cost.
    const cells = (this.cells = new Int32Array(CELL_WORDS << bits).fill(0));
    this.places = new Int32Array(0);
    for (let from = 0; from < old.length; from += CELL_WORDS) {
      if (old[from + 2] === 0) continue;
      const at = cellOf(cells, homeOf(old[from], old[from + 1], bits), old[from], old[from + 1]);
      for (let word = 0; word < CELL_WORDS; word++) cells[at + word] = old[from + word];
    }
  }
}

/** The cell that holds an id, or else the empty one in which it belongs. */
function cellOf(cells: Int32Array, home: number, low: number, high: number): number {
  let at = home;
  while (((cells[at] ^ low) | (cells[at + 1] ^ high)) !== 0 && cells[at + 2] !== 0) {
    at += CELL_WORDS;
    if (at === cells.length) at = 0;
  }
  return at;
}
