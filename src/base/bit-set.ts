import { withRoom } from './arrays.ts';

/**
 * A set of numbers counted up from 0, such as keys, or rows, which may pass 32 bits. At one bit each, it stays in the
 * processor's cache where a table would not.
 */
export class BitSet {
  private words = new Int32Array(0);

  has(member: number): boolean {
    const at = Math.floor(member / 32);
    return at < this.words.length && ((this.words[at] >> member) & 1) === 1;
  }

  add(member: number): void {
    const at = Math.floor(member / 32);
    if (at >= this.words.length) this.words = withRoom(this.words, at + 1);
    this.words[at] |= 1 << member;
  }
}
