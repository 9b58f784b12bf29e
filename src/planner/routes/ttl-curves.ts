// Each route's hits and stale reads at each TTL, in a cache that has room for everything.

import { TtlMiss } from '../../freshness/ttl.ts';
import { LONGEST_MISSING_TTL } from '../../server/http-rules.ts';
import { PASS, UPDATE } from '../../workload/batch.ts';
import { play, type Recording } from '../../workload/recording.ts';

/** A server or a log that counts whole seconds lets a copy last up to a second longer than its TTL. */
const ROUNDING = 1;

export interface TtlCounts {
  readonly ttl: number;
  /** In the first half of the counted requests, and in the second. */
  readonly hits: readonly [number, number];
  readonly stale: readonly [number, number];
}

export interface Routing {
  readonly routes: number;
  /** By key: its route's place, or -1. */
  readonly routeOf: Int16Array;
  /** By key: 1 if its requests may be cached although they passed by the logged cache. */
  readonly reopened: Uint8Array;
  /** By key: 1 if an HTTP cache keeps it only briefly, because it is missing. */
  readonly missing: Uint8Array;
}

function countAt(
  recording: Recording,
  { routes, routeOf, reopened, missing }: Routing,
  ttl: number,
  warmup: number,
): TtlCounts[] {
  const timer = new TtlMiss('given');
  const expiries = new Float64Array(recording.keyLimit);
  const outdated = new Uint8Array(recording.keyLimit);
  const [hits, stale] = [new Float64Array(2 * routes), new Float64Array(2 * routes)];
  const midpoint = warmup + Math.ceil((recording.requests - warmup) / 2);
  let requests = 0;
  for (const { length, keys, kinds, times } of play(recording)) {
    for (let index = 0; index < length; index++) {
      const key = keys[index];
      if (kinds[index] === UPDATE) {
        outdated[key] = 1;
        continue;
      }
      requests++;
      if (routeOf[key] < 0 || (kinds[index] === PASS && reopened[key] === 0)) continue;
      const now = (times as Float64Array)[index];
      if (now >= expiries[key]) {
        expiries[key] = timer.expiryOnFetch(
          key,
          now,
          (missing[key] ? Math.min(ttl, LONGEST_MISSING_TTL) : ttl) + ROUNDING,
        );
        outdated[key] = 0;
      } else if (requests > warmup) {
        const cell = 2 * routeOf[key] + (requests > midpoint ? 1 : 0);
        hits[cell]++;
        stale[cell] += outdated[key];
      }
    }
  }
  const halves = (counts: Float64Array, route: number): [number, number] => [counts[2 * route], counts[2 * route + 1]];
  return Array.from({ length: routes }, (_, route) => ({
    ttl,
    hits: halves(hits, route),
    stale: halves(stale, route),
  }));
}

/** By route, and then by TTL. */
export function ttlCurves(
  recording: Recording,
  routing: Routing,
  ttls: readonly number[],
  warmup: number,
): TtlCounts[][] {
  const byTtl = ttls.map((ttl) => countAt(recording, routing, ttl, warmup));
  return Array.from({ length: routing.routes }, (_, route) => byTtl.map((counts) => counts[route]));
}
