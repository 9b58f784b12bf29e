import { ClockEviction } from './clock.ts';
import { NO_SLOT } from './policy.ts';

/** Zhang et al., "SIEVE is Simpler than LRU": CLOCK in which survivors keep their places and a hand passes them. */
export class Sieve extends ClockEviction {
  private hand = NO_SLOT;

  override victim(): number {
    const { order, visited } = this;
    let slot = this.hand;
    for (;;) {
      if (slot === NO_SLOT) slot = order.oldest(0);
      if (visited[slot] === 0) break;
      visited[slot] = 0;
      slot = order.newer(slot);
    }
    this.hand = slot;
    return slot;
  }

  override remove(slot: number): void {
    if (slot === this.hand) this.hand = this.order.newer(slot);
    this.order.unlink(slot);
  }
}
