import { Fifo } from './fifo.ts';
import type { Entries, Foresight } from './policy.ts';

/**
 * Holds the most popular keys and no others: what perfect LFU converges to (Hasslinger et al., Section 3).
 * It starts empty, and evicts only when copies outgrow the sizes that the keys were chosen by.
 */
export class Static extends Fifo {
  override readonly readsKeys: boolean = true;
  private readonly isPopular: (key: number) => boolean;

  constructor(entries: Entries, foresight: Foresight) {
    super();
    this.isPopular = foresight.mostPopular(entries.capacity, entries.weighted);
  }

  override admit(key: number): boolean {
    return this.isPopular(key);
  }
}
