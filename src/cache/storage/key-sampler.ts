import { hashEight } from './key-hash.ts';

const SAMPLED = 8;
const MOST_TRIES = 4;
/** A sample fails once more than about one new key in this many shares it with a key that is held. */
const KEYS_PER_TWIN = 32;
const TELLING_TWINS = 16;

/**
 * Stands for a long string by its length and eight of its characters, which tell UUIDs, hashes and most ids apart at a
 * fraction of the cost of reading it all. It begins with the last eight. Keys are still compared whole, so a poor
 * sample costs only time, until it is found out.
 */
export class KeySampler {
  private doubt = 0;
  /** How many characters follow the last in which the latest twins differ. */
  private sharedEnd = 0;
  private readonly skipped: number;
  private readonly tries: number;

  constructor(skipped = 0, tries = 1) {
    this.skipped = skipped;
    this.tries = tries;
  }

  get isFailing(): boolean {
    return this.doubt > KEYS_PER_TWIN * TELLING_TWINS;
  }

  codeOf(key: string): number {
    return hashEight(key, Math.max(0, key.length - SAMPLED - this.skipped));
  }

  /** Hears of each key that is stored, and of a held key that has its code. */
  judge(key: string, twin: string | undefined): void {
    if (twin === undefined) {
      if (this.doubt > 0) this.doubt--;
      return;
    }
    this.doubt += KEYS_PER_TWIN;
    let shared = 0;
    while (shared < key.length && key.at(-1 - shared) === twin.at(-1 - shared)) shared++;
    this.sharedEnd = shared;
  }

  /** A sample that ends where the twins differed, or undefined once several have failed. */
  next(): KeySampler | undefined {
    return this.tries < MOST_TRIES ? new KeySampler(this.sharedEnd, this.tries + 1) : undefined;
  }
}
