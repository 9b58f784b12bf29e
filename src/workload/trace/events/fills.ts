import { DELETE, FILL, HIT, MISS, READ, SET } from './actions.ts';

/** A fill follows its miss within this many seconds. */
export const FILL_SECONDS = 5;
const NEVER = Number.NEGATIVE_INFINITY;

/**
 * Tells a write that fills the cache after a miss from one that changes the value. Where a trace does not say which
 * reads missed, a read missed if the key was new, deleted or expired, and a set soon follows.
 */
export class FillDetector {
  /** By key: until when the traced cache is taken to hold it, and when it last missed with no fill since. */
  private readonly heldUntil: Float64Array;
  private readonly missedAt: Float64Array;

  constructor(keys: number) {
    this.heldUntil = new Float64Array(keys).fill(NEVER);
    this.missedAt = new Float64Array(keys).fill(NEVER);
  }

  /** Takes every row in order, and says whether it is a fill. */
  observe(action: number, key: number, time: number, ttl: number): boolean {
    const { heldUntil, missedAt } = this;
    if (action === MISS) missedAt[key] = time;
    else if (action === HIT) missedAt[key] = NEVER;
    // Only the first of such reads counts: if no fill follows it, the key was there all along.
    else if (action === READ && time >= heldUntil[key] && missedAt[key] === NEVER) missedAt[key] = time;
    if (action === MISS || action === HIT || action === READ) return false;

    const isFill = action === FILL || (action === SET && time - missedAt[key] <= FILL_SECONDS);
    heldUntil[key] = action === DELETE ? NEVER : time + ttl;
    missedAt[key] = NEVER;
    return isFill;
  }
}
