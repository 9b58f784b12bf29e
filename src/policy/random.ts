import { grown } from '../base/arrays.ts';
import type { Random } from '../base/random.ts';
import { NO_SLOT, Policy, type PolicyContext } from './policy.ts';

/** Evicts any held entry with the same probability. */
export class RandomEviction extends Policy {
  override readonly readsKeys: boolean = false;
  /** The held slots with no gaps, so that one draw picks one. */
  private held = new Int32Array(0);
  private positions = new Int32Array(0);
  private count = 0;
  /** Kept until it goes, so that asking twice names the same entry. */
  private drawn = NO_SLOT;
  private readonly random: Random;

  constructor({ random }: PolicyContext) {
    super();
    this.random = random;
  }

  grow(slots: number): void {
    this.held = grown(this.held, slots);
    this.positions = grown(this.positions, slots);
  }

  use(slot: number): void {
    if (slot === this.drawn) this.drawn = NO_SLOT;
  }

  victim(): number {
    if (this.drawn === NO_SLOT) this.drawn = this.held[this.random.below(this.count)];
    return this.drawn;
  }

  insert(slot: number): void {
    this.positions[slot] = this.count;
    this.held[this.count++] = slot;
  }

  remove(slot: number): void {
    const last = this.held[--this.count];
    this.held[this.positions[slot]] = last;
    this.positions[last] = this.positions[slot];
    this.drawn = NO_SLOT;
  }
}
