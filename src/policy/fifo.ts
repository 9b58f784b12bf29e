import { Policy } from './policy.ts';
import { SlotQueues } from './slot-queues.ts';

/** First in, first out. */
export class Fifo extends Policy {
  override readonly readsKeys: boolean = false;
  protected readonly order: SlotQueues = new SlotQueues();

  grow(slots: number): void {
    this.order.grow(slots);
  }

  use(_slot: number): void {}

  victim(): number {
    return this.order.oldest(0);
  }

  insert(slot: number): void {
    this.order.push(0, slot);
  }

  remove(slot: number): void {
    this.order.unlink(slot);
  }
}
