import { grown } from '../../base/arrays.ts';
import type { Random } from '../../base/random.ts';
import { Policy } from '../../policy/policy.ts';

/** Slots in a random order, as in a hash table, to be sampled or scanned. */
export class KeySet extends Policy {
  count = 0;
  /** The first `count` are held. */
  slots: Int32Array = new Int32Array(0);
  private positions = new Int32Array(0);
  private readonly random: Random;

  constructor(random: Random) {
    super();
    this.random = random;
  }

  grow(slots: number): void {
    this.slots = grown(this.slots, slots);
    this.positions = grown(this.positions, slots);
  }

  use(): void {}

  /** Any held slot, drawn anew each time. */
  victim(): number {
    return this.slots[this.draw(this.count)];
  }

  insert(slot: number): void {
    const position = this.draw(this.count + 1);
    if (position < this.count) this.place(this.slots[position], this.count);
    this.place(slot, position);
    this.count++;
  }

  remove(slot: number): void {
    this.place(this.slots[--this.count], this.positions[slot]);
  }

  private draw(limit: number): number {
    return Math.floor(((this.random.bits() >>> 0) / 2 ** 32) * limit);
  }

  private place(slot: number, position: number): void {
    this.slots[position] = slot;
    this.positions[slot] = position;
  }
}
