// The default models: Poisson requests in continuous time, for every scheme under LRU, FIFO and Random.
import { sumOf } from '../base/arrays.ts';
import { hasTtl, resetOf } from '../freshness/spec.ts';
import type { CacheCase, CachedKeys, KeyFigures, Solution } from './cache-case.ts';
import { evictionTimes, presenceOver } from './first-passage.ts';
import { staleShare } from './hit-ages.ts';
import { timeWithHoles } from './holes.ts';
import { LRU } from './lru.ts';
import { fillingTime, fitsWhole, presence, removesCopies } from './occupancy.ts';
import { ttlSeconds } from './request-ttl.ts';
import type { Removal, Residency } from './residency.ts';
import { unexpiredShare } from './timer-loss.ts';

/** A renewed key is pushed at each update that finds a copy (Zheng et al., Eqs. 29-30). */
function noticeFigures({ onUpdate, updates }: CachedKeys, { held, removals }: Removal, unexpired: number): KeyFigures {
  return { hit: held * unexpired, stale: 0, notices: onUpdate === 'renew' && updates ? held / updates.mean : removals };
}

/** The share of a key's hits that are left by the timer of an invalidation scheme, if it has one. */
export function timerShare(policy: Residency, cache: CacheCase, keys: CachedKeys, time: number): number {
  const { timer } = cache.freshness;
  if (!timer) return 1;
  const residency = time === Number.POSITIVE_INFINITY ? LRU : policy;
  const key = { policy: residency, rate: keys.rate, time, ttl: ttlSeconds(timer, keys, cache.rate) };
  return unexpiredShare(key, resetOf(timer.scheme), keys.onUpdate === 'renew' ? undefined : keys.updates);
}

function keyFigures(policy: Residency, cache: CacheCase, keys: CachedKeys, time: number): KeyFigures {
  const { freshness } = cache;
  const { rate, updates } = keys;
  const unexpired = timerShare(policy, cache, keys, time);
  if (keys.onUpdate !== 'keep') return noticeFigures(keys, presence(policy, keys, time), unexpired);
  if (freshness.scheme === 'reactive') {
    const unchanged = updates ? policy.revalidated(rate, time, updates) : policy.held(rate, time);
    return { hit: unchanged * unexpired, stale: 0, notices: 0 };
  }
  const ttl = hasTtl(freshness) ? ttlSeconds(freshness, keys, cache.rate) : Number.POSITIVE_INFINITY;
  if (ttl === 0) return { hit: 0, stale: 0, notices: 0 };
  const ages = policy.ages[hasTtl(freshness) && Number.isFinite(ttl) ? resetOf(freshness.scheme) : 'ttl-miss'](
    rate,
    time,
    ttl,
  );
  // Counted in requests, ages run from 1 to R, which is half a request later than from 0 to R.
  const countsRequests = hasTtl(freshness) && freshness.ttl !== 'given' && freshness.ttl.unit === 'requests';
  const lag = countsRequests && ttl < time ? 0.5 / cache.rate : 0;
  return { hit: ages.hit, stale: staleShare(ages, updates, lag), notices: 0 };
}

/** Every key sees the same characteristic time. */
export function solveAt(policy: Residency, cache: CacheCase, characteristicTime: number): Solution {
  const residency = characteristicTime === Number.POSITIVE_INFINITY ? LRU : policy;
  return { characteristicTime, figuresOf: (keys) => keyFigures(residency, cache, keys, characteristicTime) };
}

/** The cache is taken to be always full, or never. Exact in the limit of large caches. */
export function solveFull(policy: Residency, cache: CacheCase): Solution {
  return solveAt(policy, cache, fillingTime(policy, cache.groups, cache.capacity));
}

export function solveRefined(policy: Residency, cache: CacheCase): Solution {
  const { groups, capacity } = cache;
  if (fitsWhole(groups, capacity) || !groups.some(removesCopies)) return solveFull(policy, cache);
  if (policy !== LRU) return solveAt(policy, cache, timeWithHoles(policy, groups, capacity));
  const curve = evictionTimes(groups, capacity);
  if (curve.length === 0) return solveAt(policy, cache, Number.POSITIVE_INFINITY);
  const known = new Map(groups.map((group) => [group, presenceOver(curve, group)]));
  const occupancy = sumOf([...known], ([{ keys, weight }, { held }]) => keys * weight * held);
  // In a cache of a few entries the total is far from normal, and could come out above the capacity.
  const scale = Math.min(1, capacity / occupancy);
  return {
    figuresOf(keys) {
      const { held, removals } = known.get(keys) ?? presenceOver(curve, keys);
      const unexpired =
        cache.freshness.timer && presenceOver(curve, keys, (time) => timerShare(LRU, cache, keys, time));
      return noticeFigures(
        keys,
        { held: held * scale, removals: removals * scale },
        unexpired ? unexpired.held / held || 0 : 1,
      );
    },
  };
}
