import { ACTION_MASK, DELETE, FILL, HIT, MISS, READ, SET } from './actions.ts';
import { ABSENT, NO_TTL, type RowShape, type Rows } from './rows.ts';

/** A fill follows its miss within this many seconds. */
export const FILL_SECONDS = 5;
const LONG_AGO = Number.NEGATIVE_INFINITY;
/** Whether a trace fills after its misses is judged from this many rows, if they have enough such reads. */
const ROWS_JUDGED = 1e6;
const TELLING_MISSES = 20;

/**
 * Tells a write that fills the cache after a miss from one that changes the value. Where a trace does not say which
 * reads missed, a read missed if the key was new, deleted or expired, and a set soon follows.
 */
export class FillDetector {
  /** Reads that were taken to have missed. */
  guessedMisses = 0;
  /** By key: until when the traced cache is taken to hold it, and when it last missed with no fill since. */
  private readonly heldUntil: Float64Array;
  private readonly missedAt: Float64Array;
  private readonly guesses: boolean;

  constructor(keys: number, guesses: boolean) {
    this.guesses = guesses;
    this.heldUntil = new Float64Array(keys).fill(LONG_AGO);
    this.missedAt = new Float64Array(keys).fill(LONG_AGO);
  }

  /** Takes every row in order, and says whether it is a fill. */
  observe(action: number, key: number, time: number, ttl: number): boolean {
    const { heldUntil, missedAt } = this;
    if (action === MISS) missedAt[key] = time;
    else if (action === HIT) missedAt[key] = LONG_AGO;
    // Only the first of such reads counts: if no fill follows it, the key was there all along.
    else if (action === READ && time >= heldUntil[key] && missedAt[key] === LONG_AGO && this.guesses) {
      missedAt[key] = time;
      this.guessedMisses++;
    }
    if (action === MISS || action === HIT || action === READ) return false;

    const isFill = action === FILL || (action === SET && time - missedAt[key] <= FILL_SECONDS);
    heldUntil[key] = action === DELETE ? LONG_AGO : time + ttl;
    missedAt[key] = LONG_AGO;
    return isFill;
  }
}

/**
 * Whether sets follow first reads by habit. Where most such reads draw no set, and most sets follow no such read, the
 * few that do are chance, and leaving them out would hide stale reads.
 */
export function fillsByHabit(runs: Iterable<Rows>, shape: RowShape, keys: number): boolean {
  const detector = new FillDetector(keys, true);
  let [rows, sets, fills] = [0, 0, 0];
  for (const { words, values, start, end } of runs) {
    for (let at = start * shape.stride; at < end * shape.stride && rows++ < ROWS_JUDGED; at += shape.stride) {
      const action = words[at * 2 + 1] & ACTION_MASK;
      const time = shape.time === ABSENT ? 0 : values[at + shape.time] / 1e9;
      const ttl = shape.ttl === ABSENT ? NO_TTL : values[at + shape.ttl];
      const isFill = detector.observe(action, words[at * 2], time, ttl === NO_TTL ? Number.POSITIVE_INFINITY : ttl);
      if (action === SET) sets++;
      if (isFill) fills++;
    }
    if (rows >= ROWS_JUDGED) break;
  }
  return detector.guessedMisses < TELLING_MISSES || fills * 2 >= Math.min(sets, detector.guessedMisses);
}
