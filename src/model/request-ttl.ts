import { type Reset, resetOf, type TtlSpec } from '../freshness/spec.ts';
import type { CachedKeys } from './cache-case.ts';
import { meanAnyArrival, oddsToShare, solveRising } from './numeric.ts';

/** The chance that some of this many requests is for a key with this share of them. */
export function anyRequest(share: number, requests: number): number {
  return requests === 0 ? 0 : -Math.expm1(requests * Math.log1p(-Math.min(share, 1)));
}

/** The hit probability of a key that is never evicted, with a TTL in requests (Hasslinger et al., Eqs. 1-3). */
export function validShare(reset: Reset, share: number, requests: number): number {
  if (reset === 'ttl-miss') return oddsToShare(share * requests);
  if (reset === 'ttl-request') return anyRequest(share, requests);
  const expected = share * (requests + 1);
  if (expected < 1e-4) return ((share * requests) / 2) * (1 - (share * (requests - 1)) / 3);
  return Math.max(0, 1 - anyRequest(share, requests + 1) / expected);
}

/** A key's TTL in seconds. One in requests becomes the time that gives the same hits where nothing is evicted. */
export function ttlSeconds({ scheme, ttl }: TtlSpec, keys: CachedKeys, cacheRate: number): number {
  if (ttl === 'given') return keys.ttl;
  if (ttl.unit === 'seconds' || ttl.amount === 0) return ttl.amount;
  const share = Math.min(1, keys.rate / cacheRate);
  const plain = ttl.amount / cacheRate;
  if (scheme === 'ttl-request') return (-ttl.amount * Math.log1p(-share)) / keys.rate;
  // The time for a periodic reset lies between R and R + 1 mean gaps.
  if (scheme === 'ttl-miss' || ttl.amount > 1e4) return plain;
  const goal = validShare(resetOf(scheme), share, ttl.amount);
  return solveRising((seconds) => meanAnyArrival(keys.rate * seconds) / goal - 1, plain, 1e-6);
}
