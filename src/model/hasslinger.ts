// Hasslinger et al., "Performance Analysis of Basic Web Caching Strategies with Time-to-live Data Validation",
// as published. Time is counted in requests.
import { sumOf } from '../base/arrays.ts';
import { hasTtl, type Reset, resetOf, type TtlSpec } from '../freshness/spec.ts';
import type { CacheCase, CachedKeys, Solution } from './cache-case.ts';
import { FIFO } from './fifo.ts';
import { LRU } from './lru.ts';
import { oddsToShare, solveRising } from './numeric.ts';
import { fillingTime } from './occupancy.ts';
import { solveFull } from './refined.ts';
import { anyRequest, validShare } from './request-ttl.ts';

/** Past this many expected evictions, a TTL ends fewer than one life in a million. */
const MOST_EVICTIONS = 15;
/** Beyond this mean, a Poisson count is taken as normal. */
const MOST_SUMMED_MEAN = 200;

/** Section 5.2 gives FIFO the equations of LRU with these two resets exchanged. */
const FIFO_RESETS: Record<Reset, Reset> = {
  'ttl-miss': 'ttl-request',
  'ttl-request': 'ttl-miss',
  'ttl-periodic': 'ttl-periodic',
};

/** Eqs. 5-6, summed through the generating function of their recurrence, so that a long TTL costs nothing. */
function resetPerMiss(share: number, ttl: number, stay: number): number {
  const evictionRate = share * (1 - anyRequest(share, stay));
  if (evictionRate * ttl > MOST_EVICTIONS) return anyRequest(share, stay);
  let hitsPerMiss = share * ttl;
  for (let order = 1; order * (stay + 1) <= ttl; order++) {
    const left = ttl - order * (stay + 1);
    let term = 1 + (share * left) / (order + 1);
    for (let factor = 1; factor <= order; factor++) term *= (-evictionRate * (left + factor)) / factor;
    hitsPerMiss += term;
    if (Math.abs(term) <= 1e-13 * Math.abs(hitsPerMiss)) break;
  }
  return oddsToShare(hitsPerMiss);
}

/** One key's hit probability under LRU (Eqs. 5-8). With an endless stay, these are Eqs. 1-3. */
function lruHit(reset: Reset, share: number, ttl: number, stay: number): number {
  if (ttl === Number.POSITIVE_INFINITY) return anyRequest(share, stay);
  if (ttl <= stay) return validShare(reset, share, ttl);
  if (reset === 'ttl-miss') return resetPerMiss(share, ttl, stay);
  if (reset === 'ttl-request') return anyRequest(share, stay);
  return ((stay + 1) * validShare(reset, share, stay) + (ttl - stay) * anyRequest(share, stay)) / (ttl + 1);
}

/** Eq. 9 for a Poisson number of requests in the TTL. Weighting by that number adds 1 to it. */
function overPoissonIntervals(mean: number, hitAt: (requests: number) => number): number {
  if (mean === 0 || mean === Number.POSITIVE_INFINITY) return hitAt(mean);
  if (mean > MOST_SUMMED_MEAN) {
    const at = (deviations: number): number => hitAt(Math.round(mean + 1 + deviations * Math.sqrt(mean)));
    return (at(-Math.sqrt(3)) + 4 * at(0) + at(Math.sqrt(3))) / 6;
  }
  let sum = 0;
  for (let count = 0, chance = Math.exp(-mean); count < mean || chance > 1e-12; chance *= mean / ++count) {
    if (chance > 1e-12) sum += chance * hitAt(count + 1);
  }
  return sum;
}

function overTtl({ ttl }: TtlSpec, keys: CachedKeys, rate: number, hitAt: (requests: number) => number): number {
  if (ttl !== 'given' && ttl.unit === 'requests') return hitAt(ttl.amount);
  return overPoissonIntervals(rate * (ttl === 'given' ? keys.ttl : ttl.amount), hitAt);
}

/** Fagin's approximation: the whole number of requests that name as many keys as the cache holds. */
function faginStay({ groups, capacity, rate }: CacheCase): number {
  const che = fillingTime(LRU, groups, capacity) * rate;
  if (che === Number.POSITIVE_INFINITY) return che;
  const named = (requests: number): number =>
    sumOf(groups, (group) => group.keys * group.weight * anyRequest(group.rate / rate, requests));
  return Math.max(1, Math.round(solveRising((requests) => Math.log(named(requests) / capacity), che)));
}

/** The paper has no stale reads, so each key's hits are stale in the share that the default model finds. */
export function solveHasslinger(policy: 'lru' | 'fifo', cache: CacheCase): Solution {
  const { groups, capacity, freshness, rate } = cache;
  const stay = policy === 'lru' ? faginStay(cache) : Math.round(fillingTime(FIFO, groups, capacity) * rate);
  const refined = solveFull(policy === 'lru' ? LRU : FIFO, cache);
  const hitOf = (keys: CachedKeys): number => {
    const share = Math.min(1, keys.rate / rate);
    if (!hasTtl(freshness)) return policy === 'lru' ? anyRequest(share, stay) : oddsToShare(share * stay);
    const reset = policy === 'lru' ? resetOf(freshness.scheme) : FIFO_RESETS[resetOf(freshness.scheme)];
    return overTtl(freshness, keys, rate, (ttl) => lruHit(reset, share, ttl, stay));
  };
  return {
    characteristicTime: stay / rate,
    figuresOf(keys) {
      const hit = hitOf(keys);
      const other = refined.figuresOf(keys);
      return { hit, stale: other.hit > 0 ? (hit * other.stale) / other.hit : 0, notices: 0 };
    },
  };
}
