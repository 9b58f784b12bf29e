import type { Reset } from '../freshness/spec.ts';
import type { HitAges } from './hit-ages.ts';
import type { UpdateLaw } from './update-law.ts';

/** A key whose copy every update removes. */
export interface Removal {
  /** The share of time that it has a copy, and so of its requests that hit. */
  readonly held: number;
  /** Copies removed a second. */
  readonly removals: number;
}

/**
 * How a policy treats one key with Poisson requests, once all other keys are summed up in a characteristic time.
 * Rates are above 0. Only LRU is given an infinite time: where nothing is evicted, all policies are alike.
 */
export interface Residency {
  /** The share of time that the key has a copy, valid or not, if updates remove none. */
  held(rate: number, time: number): number;
  /** For each reset. The TTL is above 0, and Infinity only for `ttl-miss`, where it stands for no timer. */
  readonly ages: Record<Reset, (rate: number, time: number, ttl: number) => HitAges>;
  /** The chance that the entry is still there at a request that comes this long after the one before. */
  outlasts(rate: number, time: number, gap: number): number;
  /** The hit probability under `reactive`. */
  revalidated(rate: number, time: number, updates: UpdateLaw): number;
  removed(rate: number, time: number, updates: UpdateLaw): Removal;
}
