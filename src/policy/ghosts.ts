import { mix } from '../base/random.ts';
import { type KeySlots, NOTE_MASK } from './key-slots.ts';
import { ringLength } from './slot-ring.ts';

const TURN_MASK = NOTE_MASK;

/**
 * The keys and weights of evicted entries, oldest first, in a ring. A key that is taken out leaves a gap of weight 0,
 * which is cheaper than keeping links. Each ghost has a turn, which counts up and wraps at 31 bits. The index holds
 * turns, so forgetting a ghost needs no search: its turn has passed, and that ends any chain that leads to it.
 */
export class Ghosts {
  /** The total weight remembered. */
  weight = 0;
  private keys = new Int32Array(1);
  private weights: Float64Array | Uint8Array;
  /** In a replay, a key's turn is its note there. */
  private readonly keySlots: KeySlots | undefined;
  /** Elsewhere, keys are chained: by bucket, the latest turn, and by place in the ring, the bucket's turn before. */
  private latest = new Int32Array(1);
  private earlier = new Int32Array(1);
  private readonly weighted: boolean;
  private mask = 0;
  private oldest = 0;
  private next = 0;

  constructor(weighted: boolean, keySlots: KeySlots | undefined) {
    this.keySlots = keySlots;
    this.weighted = weighted;
    this.weights = this.createWeights(1);
  }

  /** Where hashes collide, a key may be here twice. */
  add(key: number, weight: number): void {
    const { next, mask } = this;
    this.keys[next & mask] = key;
    this.weights[next & mask] = weight;
    if (this.keySlots !== undefined) this.keySlots.setNote(key, next);
    else {
      const bucket = mix(key) & mask;
      this.earlier[next & mask] = this.latest[bucket];
      this.latest[bucket] = next;
    }
    this.weight += weight;
    this.next = (next + 1) & TURN_MASK;
    if (this.placeOf(this.next) > mask) this.repack();
  }

  /** Forgets a key, and returns whether it was here. */
  take(key: number): boolean {
    const { mask, keySlots } = this;
    let turn = keySlots !== undefined ? keySlots.noteOf(key) : this.latest[mix(key) & mask];
    // A turn from long ago can look current once the count has wrapped, so each step must also lead further back.
    for (let later = this.next; this.placeOf(turn) < this.placeOf(later); ) {
      const at = turn & mask;
      if (this.keys[at] === key && this.weights[at] > 0) {
        this.weight -= this.weights[at];
        this.weights[at] = 0;
        return true;
      }
      if (keySlots !== undefined) break;
      later = turn;
      turn = this.earlier[at];
    }
    return false;
  }

  /** Forgets the oldest keys until none is left or they weigh no more than this. */
  trim(most: number): void {
    while (this.weight > most && this.oldest !== this.next) {
      this.weight -= this.weights[this.oldest & this.mask];
      this.oldest = (this.oldest + 1) & TURN_MASK;
    }
  }

  /** How far after the oldest turn this one comes. */
  private placeOf(turn: number): number {
    return (turn - this.oldest) & TURN_MASK;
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
      if (!this.keySlots) [this.latest, this.earlier] = [new Int32Array(length), new Int32Array(length)];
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
