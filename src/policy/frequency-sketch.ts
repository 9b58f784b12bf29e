import { mix } from '../base/random.ts';

const ROWS = 4;
const WORDS_PER_BLOCK = 2 * ROWS;
const ENTRIES_PER_BLOCK = 4;
const MOST = 15;

/**
 * A count-min sketch of 4-bit counters, 16 or more for each entry of the cache (Einziger et al., "TinyLFU").
 * A key's four counters share a block of 32 bytes, so a request reads one cache line.
 */
export class FrequencySketch {
  private readonly words: Int32Array;
  private readonly blockMask: number;

  constructor(entries: number) {
    const blocks = 2 ** Math.ceil(Math.log2(Math.max(16, entries / ENTRIES_PER_BLOCK)));
    this.words = new Int32Array(blocks * WORDS_PER_BLOCK);
    this.blockMask = blocks - 1;
  }

  add(key: number): void {
    const { words } = this;
    const hash = mix(key);
    const block = (hash & this.blockMask) * WORDS_PER_BLOCK;
    for (let row = 0, picks = picksOf(hash); row < ROWS; row++, picks >>= 4) {
      const at = block + row * 2 + (picks & 1);
      const shift = (picks & 14) << 1;
      // Adds 1 unless the counter is full, with no branch to mispredict.
      words[at] += ((((words[at] >>> shift) & MOST) - MOST) >>> 31) << shift;
    }
  }

  estimate(key: number): number {
    const hash = mix(key);
    const block = (hash & this.blockMask) * WORDS_PER_BLOCK;
    let least = MOST;
    for (let row = 0, picks = picksOf(hash); row < ROWS; row++, picks >>= 4) {
      const excess = ((this.words[block + row * 2 + (picks & 1)] >>> ((picks & 14) << 1)) & MOST) - least;
      least += excess & (excess >> 31);
    }
    return least;
  }

  halve(): void {
    const { words } = this;
    for (let at = 0; at < words.length; at++) words[at] = (words[at] >>> 1) & 0x77777777;
  }
}

/** Four bits a row, which choose one of its 16 counters. */
function picksOf(hash: number): number {
  return Math.imul(hash, 0x9e3779b1) >>> 16;
}
