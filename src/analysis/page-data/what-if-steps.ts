// The sizes and TTLs that a page's what-if controls offer, and LRU's exact figures on a trace at each of them.
import { type FreshnessSpec, parseFreshness } from '../../freshness/spec.ts';

export const ROUND_SECONDS = [
  0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 60, 120, 300, 600, 1800, 3600, 10_800, 21_600, 86_400, 604_800,
];

/** Each for one request. */
export type CountedRates = readonly [hit: number, stale: number, pushes: number];

export interface CountedGrid {
  readonly instances: number;
  /** In entries. */
  readonly sizes: readonly number[];
  readonly ttls: readonly number[];
  /** For `reactive`, `renew`, and `ttl-request` at each TTL: the figures at each size. */
  readonly rates: Readonly<Record<string, readonly CountedRates[]>>;
}

/** Round numbers from `least`, ending with `most`. */
export function roundCounts(least: number, most: number, base: 2 | 10 = 10): number[] {
  const steps = base === 10 ? [1, 1.5, 2, 3, 5, 7] : [1, 1.5];
  const all = Array.from({ length: 50 }, (_, power) => steps.map((step) => Math.round(step * base ** power)));
  return [...new Set(all.flat().filter((count) => count >= least && count < most)), most];
}

/** From those that span a request, up to the first that outlasts the workload. */
export function roundTtls(rate: number, seconds = Number.POSITIVE_INFINITY): number[] {
  const useful = ROUND_SECONDS.filter((ttl, index) => ttl * rate >= 1 && (ROUND_SECONDS[index - 1] ?? 0) <= seconds);
  return useful.length > 1 ? useful : ROUND_SECONDS;
}

export function idleTtl(seconds: number): FreshnessSpec {
  return parseFreshness(`ttl-request:${seconds}s`);
}
