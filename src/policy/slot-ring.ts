import { grown } from '../base/arrays.ts';
import { NO_SLOT } from './policy.ts';

/** A power of two that leaves a ring at least a third empty, so that closing its gaps is rare. */
export function ringLength(members: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(64, members * 1.5)));
}

/** A queue for slots that mostly leave from the front, where it beats links. One that leaves early leaves a gap. */
export class SlotRing {
  private cells = new Int32Array(1);
  /** By slot. Many rings never lose a slot early, so these are kept only once one has. */
  private positions: Int32Array | undefined;
  private slots = 0;
  private mask = 0;
  private first = 0;
  private next = 0;

  grow(slots: number): void {
    this.slots = slots;
    this.positions &&= grown(this.positions, slots);
  }

  push(slot: number): void {
    const at = this.next;
    this.cells[at] = slot;
    if (this.positions !== undefined) this.positions[slot] = at;
    this.next = (at + 1) & this.mask;
    if (this.next === this.first) this.repack();
  }

  oldest(): number {
    for (; this.first !== this.next; this.shift()) {
      const slot = this.cells[this.first];
      if (slot !== NO_SLOT) return slot;
    }
    return NO_SLOT;
  }

  /** Drops the slot that `oldest` has just named. */
  shift(): void {
    this.first = (this.first + 1) & this.mask;
  }

  delete(slot: number): void {
    this.positions ??= this.findPositions();
    this.cells[this.positions[slot]] = NO_SLOT;
  }

  private findPositions(): Int32Array {
    const positions = new Int32Array(this.slots);
    for (let at = this.first; at !== this.next; at = (at + 1) & this.mask) positions[this.cells[at]] = at;
    return positions;
  }

  /** Closes the gaps of a full ring. */
  private repack(): void {
    const { cells, first, mask } = this;
    const kept = cells.reduce((count, slot) => (slot === NO_SLOT ? count : count + 1), 0);
    const length = ringLength(kept);
    if (length !== cells.length) this.cells = new Int32Array(length);
    this.mask = length - 1;
    this.first = this.next = first & this.mask;
    for (let step = 0; step <= mask; step++) {
      const slot = cells[(first + step) & mask];
      if (slot !== NO_SLOT) this.push(slot);
    }
  }
}
