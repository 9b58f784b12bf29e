// A fetch that takes time (Zheng et al., Appendix A). Fetches start when they would if they took none, so the requests
// that wait for one are those that an instant cache would answer with a copy younger than the fetch time.
import { sumOf } from '../base/arrays.ts';
import { timerOf } from '../freshness/spec.ts';
import type { CacheCase, CachedKeys, KeyFigures, Solution } from './cache-case.ts';
import { fitsWhole } from './occupancy.ts';
import { ttlSeconds } from './request-ttl.ts';

/** A fetch is brief if it takes at most this share of the time between a key's updates, or of a TTL. */
const BRIEF = 0.1;
/** The copies that are on their way take no room yet, which is ignored while they are at most this share of it. */
const MOST_IN_FLIGHT = 0.02;
/** `unchangedArea` divides by its rate, so the plain area takes one that is too slow to matter. */
const NO_DECAY = 1e-5;

function endsCopies({ freshness }: CacheCase, { onUpdate }: CachedKeys): boolean {
  return onUpdate === 'remove' || freshness.scheme === 'reactive';
}

function delayed(cache: CacheCase, keys: CachedKeys, instant: KeyFigures, fetchTime: number): KeyFigures {
  const { rate, updates, onUpdate } = keys;
  const perSecondOfFetch = (1 - instant.hit) * rate;
  const unchangedTime = updates ? updates.unchangedArea(NO_DECAY / fetchTime, fetchTime) : fetchTime;
  const awaitFetch = Math.min(instant.hit, perSecondOfFetch * (endsCopies(cache, keys) ? unchangedTime : fetchTime));
  const awaitPush = onUpdate === 'renew' && updates ? (instant.hit - awaitFetch) * updates.changed(fetchTime) : 0;
  return {
    hit: instant.hit - awaitFetch - awaitPush,
    stale: Math.max(0, instant.stale - perSecondOfFetch * (fetchTime - unchangedTime)),
    notices: instant.notices,
    coalesced: awaitFetch + awaitPush,
  };
}

export function withFetchTime(cache: CacheCase, instant: Solution, fetchTime: number): Solution {
  return { ...instant, figuresOf: (keys) => delayed(cache, keys, instant.figuresOf(keys), fetchTime) };
}

/** Whether those equations hold, given the figures of an instant fetch. */
export function isBriefFetch(cache: CacheCase, instant: Solution, fetchTime: number): boolean {
  const { groups, capacity, freshness } = cache;
  const timer = timerOf(freshness);
  const outlastsFetch = (keys: CachedKeys): boolean => {
    const { updates } = keys;
    const ttl = timer ? ttlSeconds(timer, keys, cache.rate) : Number.POSITIVE_INFINITY;
    if (fetchTime > ttl * (timer?.scheme === 'ttl-miss' ? 1 : BRIEF)) return false;
    if (!updates || fetchTime <= BRIEF * updates.mean) return true;
    // Exponential intervals have no memory, so it does not matter that a miss tends to follow an update.
    return endsCopies(cache, keys) ? updates.shape === undefined : keys.onUpdate === 'keep';
  };
  const fetchedWeight = sumOf(
    groups,
    (keys) => keys.keys * keys.weight * keys.rate * (1 - instant.figuresOf(keys).hit),
  );
  const storesAll = sumOf(groups, ({ keys, rate }) => keys * rate) >= 0.999 * cache.rate;
  const hasRoom = fitsWhole(groups, capacity) || fetchedWeight * fetchTime <= MOST_IN_FLIGHT * capacity;
  return storesAll && hasRoom && groups.every(outlastsFetch);
}
