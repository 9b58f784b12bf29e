// Hasslinger et al., Eq. 4: a static cache under a periodic reset, for any sequence of requests. Each of its keys
// misses once in every period that has a request for it. All keys' periods start together, at the trace's start.
import type { Ttl } from '../base/quantities.ts';
import { type Batch, PASS, UPDATE } from '../workload/batch.ts';
import type { CurveCounts } from './lru-curve.ts';

/** `requestsByKey` chooses the keys. The first `warmup` requests are left uncounted. */
export function countPeriodicHits(
  events: Iterable<Batch>,
  requestsByKey: Float64Array,
  { entries, ttl, warmup }: { entries: number; ttl: Ttl; warmup: number },
): CurveCounts {
  const ranked = Int32Array.from(requestsByKey.keys()).sort((a, b) => requestsByKey[b] - requestsByKey[a] || a - b);
  /** The period of each held key's last fetch, and NaN for the others. */
  const fetchedIn = new Float64Array(requestsByKey.length).fill(Number.NaN);
  for (const key of ranked.subarray(0, entries)) fetchedIn[key] = -1;
  const outdated = new Uint8Array(requestsByKey.length);
  let requests = 0;
  let start = 0;
  const counts = { hits: 0, staleHits: 0, pushes: 0, signals: 0, bytesRequested: 0, bytesHit: 0, seconds: 0 };
  for (const { length, keys, kinds, times, sizes } of events) {
    for (let index = 0; index < length; index++) {
      const key = keys[index];
      if (kinds[index] === UPDATE) {
        outdated[key] = 1;
        continue;
      }
      const periods = times && ttl.unit === 'seconds' ? times[index] / ttl.amount : requests / (ttl.amount + 1);
      if (++requests === warmup) start = times?.[index] ?? 0;
      const bytes = sizes && requests > warmup ? sizes[index] : 0;
      counts.bytesRequested += bytes;
      if (kinds[index] === PASS || Number.isNaN(fetchedIn[key])) continue;
      if (ttl.amount === 0 || fetchedIn[key] !== Math.floor(periods)) {
        fetchedIn[key] = Math.floor(periods);
        outdated[key] = 0;
      } else if (requests > warmup) {
        counts.hits++;
        counts.staleHits += outdated[key];
        counts.bytesHit += bytes;
      }
    }
    counts.seconds = (times?.[length - 1] ?? 0) - start;
  }
  return { ...counts, requests: requests - warmup, waits: requests - warmup - counts.hits };
}
