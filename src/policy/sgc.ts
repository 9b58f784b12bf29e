import { NO_SLOT, type PolicyContext } from './policy.ts';
import type { Window } from './timed-counts.ts';
import { valueDensity } from './window-ranking.ts';
import { Wlfu } from './wlfu.ts';

/** The paper's hand takes one step a miss, which leaves expired copies in place for too long. */
const STEPS = 32;
/** A longer window than window LFU's: this many keep the scores' errors near one point of hit ratio. */
const REQUESTS_PER_ENTRY = 64;

/**
 * Score-gated caching (Hasslinger et al., Section 5.3): holds the keys with the best scores, but gives the place of
 * an expired copy to any key. A score is requests in a window, times the key's value, for each byte.
 */
export class Sgc extends Wlfu {
  private hand = 0;

  constructor(context: PolicyContext, window: Window = { perEntry: REQUESTS_PER_ENTRY }) {
    super(context.entries, window, valueDensity(context));
  }

  override admit(key: number, weight: number): boolean {
    return super.admit(key, weight) || this.findExpired() !== NO_SLOT;
  }

  override victim(): number {
    const expired = this.findExpired();
    return expired === NO_SLOT ? super.victim() : expired;
  }

  /** Moves the clock hand a few slots on, and leaves it at the first expired copy. */
  private findExpired(): number {
    const { expiries, now } = this.entries;
    // Not `expiring`: a live cache starts keeping expiries when an entry first brings a TTL of its own.
    if (expiries.length === 0) return NO_SLOT;
    let slot = this.hand;
    for (let steps = STEPS; steps > 0; steps--) {
      if (expiries[slot] <= now && this.ranking.levels.has(slot)) {
        this.hand = slot;
        return slot;
      }
      if (++slot === expiries.length) slot = 0;
    }
    this.hand = slot;
    return NO_SLOT;
  }
}
