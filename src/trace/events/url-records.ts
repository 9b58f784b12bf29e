import { extended } from '../../base/arrays.ts';
import type { Rows } from './rows.ts';

const MOST_REPEATS = 2 ** 31 - 1;

/** What a survey keeps of every URL, side by side, so that a row costs one wait for memory. */
export class UrlRecords {
  keys = 0;
  /** A record is a double and two words. */
  private values = new Float64Array(0);
  private words = new Int32Array(0);

  /** Keys now run up to this number. */
  grow(keys: number): void {
    this.values = extended(this.values, this.keys * 2, keys * 2);
    if (this.words.buffer !== this.values.buffer) this.words = new Int32Array(this.values.buffer);
    this.keys = keys;
  }

  /** Speeds up the survey of these rows. */
  expect(rows: Rows): void {
    rows.readAheadIn(this.words, 4);
  }

  firstAnswer(key: number): number {
    return this.values[key * 2];
  }

  setFirstAnswer(key: number, answer: number): void {
    this.values[key * 2] = answer;
  }

  /** How often the first answer has come. Once another has, it is negative. */
  repeats(key: number): number {
    return this.words[key * 4 + 2];
  }

  setRepeats(key: number, repeats: number): void {
    this.words[key * 4 + 2] = Math.min(repeats, MOST_REPEATS);
  }

  /** The bits of `evidence.ts`. */
  evidence(key: number): number {
    return this.words[key * 4 + 3];
  }

  setEvidence(key: number, bits: number): void {
    this.words[key * 4 + 3] = bits;
  }
}
