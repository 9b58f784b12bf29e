// What a trace's events add up to.
import { withRoom } from '../base/arrays.ts';
import { Random } from '../base/random.ts';
import { type Batch, UPDATE } from '../workload/batch.ts';

const MOST_INTERVALS_KEPT = 100_000;
/** Rarer keys are ranked more by chance than by popularity, which would flatten the fit. */
const LEAST_FITTED_REQUESTS = 20;
const LEAST_FITTED_KEYS = 10;
const STEEPEST_EXPONENT = 10;

/** Seconds between one key's updates. Those longer than the trace cannot be seen. */
export interface UpdateIntervals {
  readonly count: number;
  readonly mean: number;
  /** From a random 100,000 where there are more. */
  readonly p10: number;
  readonly median: number;
  readonly p90: number;
}

/** The maximum-likelihood exponent of a Zipf law over the most requested keys. `descending` holds every key's count. */
export function fitZipf(descending: Float64Array): number | null {
  const atLeast = (requests: number): number => descending.findLastIndex((count) => count >= requests) + 1;
  const fitted = Math.max(atLeast(LEAST_FITTED_REQUESTS), Math.min(LEAST_FITTED_KEYS, descending.length));
  if (fitted < 2 || descending[0] < 2) return null;
  const logRanks = Float64Array.from({ length: fitted }, (_, rank) => Math.log(rank + 1));
  const meanLogRank = (weightOf: (rank: number) => number): number => {
    let weights = 0;
    let sum = 0;
    for (let rank = 0; rank < fitted; rank++) {
      const weight = weightOf(rank);
      weights += weight;
      sum += weight * logRanks[rank];
    }
    return sum / weights;
  };
  // The likelihood peaks where the law's mean log rank, which falls as the exponent rises, equals the trace's.
  const observed = meanLogRank((rank) => descending[rank]);
  let exponent = 0;
  for (let step = STEEPEST_EXPONENT / 2; step > 1e-4; step /= 2) {
    if (meanLogRank((rank) => Math.exp(-(exponent + step) * logRanks[rank])) >= observed) exponent += step;
  }
  return Number(exponent.toFixed(3));
}

export class KeyStatistics {
  bytesRequested = 0;
  /** By key. */
  requests = new Float64Array(0);
  updates = new Float64Array(0);
  private updatedAt = new Float64Array(0);
  private seen = 0;
  private intervalCount = 0;
  private intervalSum = 0;
  private readonly intervals = new Float64Array(MOST_INTERVALS_KEPT);
  private readonly random = new Random(1, 'update intervals');

  /** `warmRequests` is from the trace's hints. */
  add({ length, keyLimit, keys, kinds, times, sizes }: Batch, warmRequests = 0): void {
    const requests = (this.requests = withRoom(this.requests, keyLimit));
    const updates = (this.updates = withRoom(this.updates, keyLimit));
    const updatedAt = (this.updatedAt = withRoom(this.updatedAt, keyLimit));
    for (let index = 0; index < length; index++) {
      const key = keys[index];
      if (kinds[index] !== UPDATE) {
        if (this.seen++ < warmRequests) continue;
        requests[key]++;
        if (sizes) this.bytesRequested += sizes[index];
        continue;
      }
      if (updates[key]++ > 0 && times) this.addInterval(times[index] - updatedAt[key]);
      if (times) updatedAt[key] = times[index];
    }
  }

  /** The counts of the keys that were requested, the highest first. */
  descendingCounts(): Float64Array {
    // A typed array's own filter collects its results on the heap.
    const ascending = this.requests.slice().sort();
    return ascending.subarray(ascending.lastIndexOf(0) + 1).reverse();
  }

  /** The most requested keys, the first seen first among equals. */
  hottest(count: number): number[] {
    const { requests } = this;
    const best: number[] = [];
    for (let key = 0; key < requests.length; key++) {
      if (requests[key] <= (best.length < count ? 0 : requests[best[count - 1]])) continue;
      best.splice(best.findLastIndex((other) => requests[other] >= requests[key]) + 1, 0, key);
      if (best.length > count) best.pop();
    }
    return best;
  }

  updateIntervals(): UpdateIntervals | null {
    const count = this.intervalCount;
    if (count === 0) return null;
    const kept = this.intervals.slice(0, count).sort();
    const [p10, median, p90] = [0.1, 0.5, 0.9].map((share) => kept[Math.floor(share * kept.length)]);
    return { count, mean: this.intervalSum / count, p10, median, p90 };
  }

  /** Vitter's reservoir sampling, Algorithm R. */
  private addInterval(seconds: number): void {
    const seen = this.intervalCount++;
    const place = seen < MOST_INTERVALS_KEPT ? seen : this.random.below(seen + 1);
    if (place < MOST_INTERVALS_KEPT) this.intervals[place] = seconds;
    this.intervalSum += seconds;
  }
}
