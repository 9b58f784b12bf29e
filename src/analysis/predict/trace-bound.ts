// `bound` on a trace, where the published bound does not hold because requests are not independent.
import { sumOf } from '../../base/arrays.ts';
import { OfflineBound } from '../../model/offline-bound.ts';
import type { Query, Rates } from '../../model/traffic-model.ts';
import { InstanceRouter } from '../../replay/instances.ts';
import { UPDATE } from '../../workload/batch.ts';
import { play, type Recording } from '../../workload/recording.ts';

export const OFFLINE_BOUND_NOTE =
  'On a trace, bound is the most that a policy could hit if it knew the future. It limits only hits and their value, at the TTL shown: its stale reads are the same share of them as in a cache with no limit.';

function boundOf(recording: Recording, query: Query, warmup: number, seed: number, worths?: Float32Array): Rates {
  const { size, freshness, instances = 1 } = query;
  const caches = Array.from(
    { length: instances },
    () => new OfflineBound(size, freshness, recording.keyLimit, seed, worths),
  );
  const router = new InstanceRouter(instances, seed);
  let uncounted = warmup;
  for (const batch of play(recording)) {
    const feed = (start: number, end: number): void =>
      router.route(batch, start, end, (instance, share) => caches[instance].feed(share, 0, share.length));
    let counted = 0;
    while (uncounted > 0 && counted < batch.length) if (batch.kinds[counted++] !== UPDATE) uncounted--;
    feed(0, counted);
    for (const cache of caches) cache.counting = uncounted === 0;
    feed(counted, batch.length);
  }
  const hit = sumOf(caches, (cache) => cache.mostHits()) / sumOf(caches, (cache) => cache.worthRequested);
  const staleShare =
    sumOf(caches, ({ unlimited }) => unlimited.staleHits) / sumOf(caches, ({ unlimited }) => unlimited.hits) || 0;
  return { hit, stale: hit * staleShare, wait: 1 - hit, pushes: 0, signals: 0, byteHit: undefined, renewed: undefined };
}

export function offlineBound(recording: Recording, query: Query, warmup: number, seed: number): Rates {
  const { values } = recording.hints;
  const rates = boundOf(recording, query, warmup, seed);
  if (!values) return rates;
  const highest = values.reduce((most, value) => Math.max(most, value), 0);
  const worths = values.map((value) => value / highest);
  return { ...rates, valueHit: boundOf(recording, query, warmup, seed, worths).hit };
}
