import { grown } from '../base/arrays.ts';
import { Fifo } from './fifo.ts';

/** Corbató's CLOCK: a queue whose oldest entry goes round again if it was used on the way. */
export class ClockEviction extends Fifo {
  protected visited = new Uint8Array(0);

  override grow(slots: number): void {
    super.grow(slots);
    this.visited = grown(this.visited, slots);
  }

  override use(slot: number): void {
    this.visited[slot] = 1;
  }

  override victim(): number {
    const { order, visited } = this;
    for (;;) {
      const slot = order.oldest(0);
      if (visited[slot] === 0) return slot;
      visited[slot] = 0;
      order.move(0, slot);
    }
  }

  override insert(slot: number): void {
    this.visited[slot] = 0;
    this.order.push(0, slot);
  }
}
