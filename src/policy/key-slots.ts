import { withRoom } from '../base/arrays.ts';
import { NO_SLOT, type PolicyContext } from './policy.ts';

/** A note has 31 bits. */
export const NOTE_MASK = 0x7fffffff;

/** What a replay's store tells its policy besides. */
export interface StoreContext extends PolicyContext {
  readonly keySlots?: KeySlots;
}

/**
 * The slot of each key of a replay, whose keys count up from 0. A key that is not held can carry the policy's note in
 * the same word. A request has just read that word, so the note costs no further wait for memory.
 */
export class KeySlots {
  /** A slot plus 1, so that new memory reads as absent, or a note with the sign bit set. */
  words = new Int32Array(0);

  /** Keys now run up to this number. */
  grow(keys: number): void {
    this.words = withRoom(this.words, keys);
  }

  slotOf(key: number): number {
    const word = this.words[key];
    return word > 0 ? word - 1 : NO_SLOT;
  }

  hold(key: number, slot: number): void {
    this.words[key] = slot + 1;
  }

  drop(key: number): void {
    this.words[key] = 0;
  }

  /** Of a key that is not held. It is 0 unless one has been set since the key was last dropped. */
  noteOf(key: number): number {
    return this.words[key] & NOTE_MASK;
  }

  setNote(key: number, note: number): void {
    this.words[key] = note | ~NOTE_MASK;
  }
}
