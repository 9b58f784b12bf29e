import { withRoom } from './arrays.ts';

/** A set of ids counted up from 0. At one bit each, it stays in the processor's cache where a table by key would not. */
export class BitSet {
  private words = new Int32Array(0);

  has(key: number): boolean {
    return key >> 5 < this.words.length && ((this.words[key >> 5] >> key) & 1) === 1;
  }

  add(key: number): void {
    if (key >> 5 >= this.words.length) this.words = withRoom(this.words, (key >> 5) + 1);
    this.words[key >> 5] |= 1 << key;
  }
}
