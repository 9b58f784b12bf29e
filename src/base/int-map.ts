import { mix } from './random.ts';

export const ABSENT = -1;

/**
 * A map from any 32-bit integer to an integer from 0 up, by linear probing in one typed array.
 * Unlike `Map` it allocates nothing for an entry, and holds more than 2^24 of them.
 */
export class IntMap {
  size = 0;
  /** Pairs of key and value + 1, so that a zeroed pair is empty. */
  private cells = new Int32Array(32);
  private mask = 30;

  get(key: number): number {
    return this.cells[this.find(key) + 1] - 1;
  }

  set(key: number, value: number): void {
    const at = this.find(key);
    const added = this.cells[at + 1] === 0;
    this.cells[at] = key;
    this.cells[at + 1] = value + 1;
    if (added && ++this.size * 4 > this.cells.length) this.double();
  }

  delete(key: number): void {
    const { cells, mask } = this;
    let hole = this.find(key);
    if (cells[hole + 1] === 0) return;
    this.size--;
    // Later members of the run move back, so that no search stops short at the hole.
    for (let at = (hole + 2) & mask; cells[at + 1] !== 0; at = (at + 2) & mask) {
      const home = mix(cells[at]) & mask;
      if (((at - home) & mask) < ((at - hole) & mask)) continue;
      cells[hole] = cells[at];
      cells[hole + 1] = cells[at + 1];
      hole = at;
    }
    cells[hole + 1] = 0;
  }

  private find(key: number): number {
    const { cells, mask } = this;
    let at = mix(key) & mask;
    while (cells[at + 1] !== 0 && cells[at] !== key) at = (at + 2) & mask;
    return at;
  }

  private double(): void {
    const old = this.cells;
    this.cells = new Int32Array(old.length * 2);
    this.mask = this.cells.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      const at = this.find(old[from]);
      this.cells[at] = old[from];
      this.cells[at + 1] = old[from + 1];
    }
  }
}
