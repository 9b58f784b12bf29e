import { ABSENT } from '../base/int-map.ts';
import { createKeyMap, type KeyMap } from './key-map.ts';
import type { Entries } from './policy.ts';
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
  private weights: Float64Array | Uint8Array;
  private readonly weighted: boolean;
  private mask = 0;
  private oldest = 0;
  private next = 0;

  constructor({ denseKeys, weighted }: Entries) {
    this.weighted = weighted;
    this.weights = this.createWeights(1);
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
    this.weight -= this.weighted === true ? this.weights[at] : 1;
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

  /** Bytes are enough for weights of 1, and leave more of the processor's cache to the rest. */
  private createWeights(length: number): Float64Array | Uint8Array {
    return this.weighted ? new Float64Array(length) : new Uint8Array(length);
  }

  /** Closes the gaps of a full ring. */
  private repack(): void {
    const { keys, weights, oldest, mask } = this;
    let kept = 0;
    for (let at = 0; at <= mask; at++) if (weights[at] > 0) kept++;
    const length = ringLength(kept);
    if (length !== keys.length) {
      this.keys = new Int32Array(length);
      this.weights = this.createWeights(length);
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
