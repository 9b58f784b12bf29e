// What one pass tells of a trace, for scaling a sample's counts up and for judging whether a sample can be trusted.
import { PASS, UPDATE } from '../../workload/batch.ts';
import { play, type Recording } from '../../workload/recording.ts';

/** Keys with less than this share of the events are so many that the spread between samples shows their effect. */
const BUSY_SHARE = 1e-4;

export interface BusyKey {
  readonly requests: number;
  readonly updates: number;
}

/** All but `busiest` and `largestObject` leave out the warm-up. */
export interface TraceTotals {
  readonly requests: number;
  readonly bytes: number;
  readonly passes: number;
  readonly passedBytes: number;
  readonly seconds: number;
  readonly largestObject: number;
  /** The keys with the most events, which a sample is likely to lack altogether. */
  readonly busiest: readonly BusyKey[];
}

export function takeTotals(recording: Recording, warmup: number): TraceTotals {
  const requests = new Float64Array(recording.keyLimit);
  const updates = new Float64Array(recording.keyLimit);
  const totals = { requests: -warmup, bytes: 0, passes: 0, passedBytes: 0, largestObject: 0 };
  let start = 0;
  for (const { length, keys, kinds, times, sizes } of play(recording)) {
    for (let index = 0; index < length; index++) {
      const size = sizes ? sizes[index] : 0;
      if (kinds[index] !== PASS) {
        (kinds[index] === UPDATE ? updates : requests)[keys[index]]++;
        totals.largestObject = Math.max(totals.largestObject, size);
      }
      if (kinds[index] === UPDATE) continue;
      if (++totals.requests === 0 && times) start = times[index];
      if (totals.requests <= 0) continue;
      totals.bytes += size;
      if (kinds[index] !== PASS) continue;
      totals.passes++;
      totals.passedBytes += size;
    }
  }
  const busiest: BusyKey[] = [];
  for (const [key, count] of requests.entries()) {
    const events = count + updates[key];
    if (count > 0 && events >= BUSY_SHARE * recording.events) busiest.push({ requests: count, updates: updates[key] });
  }
  return { ...totals, seconds: recording.seconds - start, busiest };
}
