import { Fifo } from './fifo.ts';

/** Least recently used: a queue in which each use counts as a new arrival. */
export class Lru extends Fifo {
  override use(slot: number): void {
    this.order.move(0, slot);
  }
}
