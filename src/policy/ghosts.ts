import { withRoom } from '../base/arrays.ts';
import { mix } from '../base/random.ts';
import type { Entries } from './policy.ts';
import { ringLength } from './slot-ring.ts';

/**
 * The keys and weights of evicted entries, oldest first, in a ring. A key that is taken out leaves a gap of weight 0,
 * which is cheaper than keeping links. Each ghost has a turn, which counts up and wraps at 32 bits. The index holds
 * turns, so forgetting a ghost needs no search: its turn has passed, and that ends any chain that leads to it.
 */
export class Ghosts {
  /** The total weight remembered. */
  weight = 0;
  private keys = new Int32Array(1);
  private weights: Float64Array | Uint8Array;
  /** By bucket, the turn of its latest ghost. Dense keys have a bucket each. */
  private latest = new Int32Array(1);
  /** By place in the ring, where keys share buckets: the turn of the ghost before in that bucket. */
  private earlier = new Int32Array(1);
  private readonly denseKeys: boolean;
  private readonly weighted: boolean;
  private mask = 0;
  private oldest = 1;
  private next = 1;

  constructor({ denseKeys, weighted }: Pick<Entries, 'denseKeys' | 'weighted'>) {
    this.denseKeys = denseKeys;
    this.weighted = weighted;
    this.weights = this.createWeights(1);
  }

  /** Where hashes collide, a key may be here twice. */
  add(key: number, weight: number): void {
    const { next, mask } = this;
    this.keys[next & mask] = key;
    this.weights[next & mask] = weight;
    if (this.denseKeys === true) {
      if (key >= this.latest.length) this.latest = withRoom(this.latest, key + 1);
      this.latest[key] = next;
    } else {
      const bucket = mix(key) & mask;
      this.earlier[next & mask] = this.latest[bucket];
      this.latest[bucket] = next;
    }
    this.weight += weight;
    this.next = (next + 1) | 0;
    if (((this.next - this.oldest) | 0) > mask) this.repack();
  }

  /** Forgets a key, and returns whether it was here. */
  take(key: number): boolean {
    const { oldest, mask, denseKeys } = this;
    const bucket = denseKeys === true ? key : mix(key) & mask;
    if (bucket >= this.latest.length) return false;
    // A turn from long ago can look current once the count has wrapped, so each step must also lead further back.
    for (let turn = this.latest[bucket], later = this.next; (turn - oldest) >>> 0 < (later - oldest) >>> 0; ) {
      const at = turn & mask;
      if (this.keys[at] === key && this.weights[at] > 0) {
        this.weight -= this.weights[at];
        this.weights[at] = 0;
        return true;
      }
      if (denseKeys === true) break;
      later = turn;
      turn = this.earlier[at];
    }
    return false;
  }

  /** Forgets the oldest keys until none is left or they weigh no more than this. */
  trim(most: number): void {
    while (this.weight > most && this.oldest !== this.next) {
      this.weight -= this.weights[this.oldest & this.mask];
      this.oldest = (this.oldest + 1) | 0;
    }
  }

  /** Bytes are enough for weights of 1, and leave more of the processor's cache to the rest. */
  private createWeights(length: number): Float64Array | Uint8Array {
    return this.weighted ? new Float64Array(length) : new Uint8Array(length);
  }

  /** Closes the gaps of a full ring, by giving each ghost a new turn. */
  private repack(): void {
    const { keys, weights, oldest, mask } = this;
    let kept = 0;
    for (let at = 0; at <= mask; at++) if (weights[at] > 0) kept++;
    const length = ringLength(kept);
    if (length !== keys.length) {
      this.keys = new Int32Array(length);
      this.weights = this.createWeights(length);
      if (!this.denseKeys) [this.latest, this.earlier] = [new Int32Array(length), new Int32Array(length)];
    }
    this.mask = length - 1;
    this.oldest = this.next;
    this.weight = 0;
    for (let step = 0; step <= mask; step++) {
      const at = (oldest + step) & mask;
      if (weights[at] > 0) this.add(keys[at], weights[at]);
    }
  }
}
