import { TAIL_LENGTHS, tailMarks } from './hit-ages.ts';
import { anyArrival, decayArea } from './numeric.ts';

/** Below this many requests in the limit, lives of over two limits are too rare to compute. */
const RARE = 1e-4;

/**
 * The life of a copy that ends at the first gap of `limit` seconds between its requests: LRU's, and `ttl-request`'s.
 *
 * This is the continuous form of Hasslinger et al.'s Eq. 5. Survival is exactly 1 up to the limit and exactly linear
 * up to twice the limit. Beyond, it is the exponential that gives the exact mean life.
 */
export class IdleTimer {
  /** Survival is negligible from here on. */
  readonly end: number;
  private readonly limit: number;
  /** Survival just after the limit, and its fall a second from there. */
  private readonly first: number;
  private readonly slope: number;
  /** Survival at twice the limit, and its rate of decay from there. */
  private readonly second: number;
  private readonly decay: number;

  constructor(rate: number, limit: number) {
    const expected = Math.min(rate * limit, Number.MAX_VALUE);
    this.limit = limit;
    this.first = anyArrival(expected);
    this.slope = rate * Math.exp(-expected);
    this.second = expected < RARE ? 0 : this.first - expected * Math.exp(-expected);
    const laterRequests = Math.expm1(expected) - expected * (1 + (this.first + this.second) / 2);
    if (expected < RARE) this.decay = Number.POSITIVE_INFINITY;
    else this.decay = this.slope === 0 ? 0 : (rate * this.second) / laterRequests;
    this.end = 2 * limit + TAIL_LENGTHS / this.decay;
  }

  marks(): number[] {
    return [this.limit, 2 * this.limit, ...tailMarks(2 * this.limit, 1 / this.decay)];
  }

  survival(age: number): number {
    const { limit } = this;
    if (age < limit) return 1;
    if (age <= 2 * limit) return this.first - this.slope * (age - limit);
    return this.second * Math.exp(-this.decay * (age - 2 * limit));
  }

  /** The mean life, if it is cut off at this age. */
  meanLife(cutOff: number): number {
    const { limit } = this;
    if (cutOff <= limit) return cutOff;
    const linear = Math.min(cutOff - limit, limit);
    const tail = cutOff > 2 * limit ? this.second * decayArea(this.decay, cutOff - 2 * limit) : 0;
    return limit + linear * (this.first - (this.slope * linear) / 2) + tail;
  }
}
