import { ABSENT } from '../base/int-map.ts';
import { createKeyMap, type KeyMap } from './key-map.ts';
import { ringLength } from './slot-ring.ts';

/**
 * The keys and weights of evicted entries, oldest first, in a ring. A key that is taken out leaves a gap of weight 0,
 * which is cheaper than keeping links.
 */
export class Ghosts {
  /** The total weight remembered. */
  weight = 0;
  private readonly positions: KeyMap;
  private keys = new Int32Array(1);
  private weights = new Float64Array(1);
  private mask = 0;
  private oldest = 0;
  private next = 0;

  constructor(denseKeys: boolean) {
    this.positions = createKeyMap(denseKeys);
  }

  /** Where hashes collide a key may be added twice, and is then forgotten early. */
  add(key: number, weight: number): void {
    const at = this.next;
    this.keys[at] = key;
    this.weights[at] = weight;
    this.positions.set(key, at);
    this.weight += weight;
    this.next = (at + 1) & this.mask;
    if (this.next === this.oldest) this.repack();
  }

  /** Forgets a key, and returns whether it was here. */
  take(key: number): boolean {
    const at = this.positions.get(key);
    if (at === ABSENT) return false;
    this.positions.delete(key);
    this.weight -= this.weights[at];
    this.weights[at] = 0;
    return true;
  }

  /** Forgets the oldest keys until none is left or they weigh no more than this. */
  trim(most: number): void {
    while (this.weight > most && this.oldest !== this.next) {
      const at = this.oldest;
      const weight = this.weights[at];
      if (weight > 0) this.positions.delete(this.keys[at]);
      this.weight -= weight;
      this.oldest = (at + 1) & this.mask;
    }
  }

  /** Closes the gaps of a full ring. */
  private repack(): void {
    const { keys, weights, oldest, mask } = this;
    const kept = weights.reduce((count, weight) => (weight > 0 ? count + 1 : count), 0);
    const length = ringLength(kept);
    if (length !== keys.length) {
      this.keys = new Int32Array(length);
      this.weights = new Float64Array(length);
    }
    this.mask = length - 1;
    this.oldest = this.next = oldest & this.mask;
    this.weight = 0;
    for (let step = 0; step <= mask; step++) {
      const at = (oldest + step) & mask;
      if (weights[at] > 0) this.add(keys[at], weights[at]);
    }
  }
}
