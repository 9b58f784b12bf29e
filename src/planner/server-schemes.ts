// The freshness that a server can be given: a timer for each route, purges, or both.
import { type FreshnessSpec, neverStale, parseFreshness, timerOf } from '../freshness/spec.ts';
import type { Server } from '../server/server.ts';
import { checkFreshness } from '../server/servers.ts';
import type { Judge } from './goal.ts';
import type { PlannedRoute } from './routes/results.ts';
import type { Route } from './routes/safety.ts';
import type { RouteTimers } from './routes/timers.ts';
import type { Family } from './space.ts';

const TOO_STALE = 'it changes too often for any TTL within the budget of stale reads';

/** A scheme, and the rules that go with it. Under `ttl-miss:given`, each route has its own TTL. */
export interface Draft {
  readonly family: Family;
  readonly freshness: FreshnessSpec;
  /** Each with the TTL that the trace gives it, or Infinity. */
  readonly routes: readonly (PlannedRoute & { readonly traceTtl: number })[];
}

export function schemeOf(family: Family, server: Server): FreshnessSpec {
  const argument = family === 'renew-top' ? 'auto' : 'given';
  const scheme = typeof family === 'string' ? parseFreshness(`${family}:${argument}`) : family;
  checkFreshness(server, typeof family === 'string' ? { ...scheme, text: family } : scheme);
  return scheme;
}

/**
 * An application that uses a key-value store already removes what it changes, and a short capture cannot improve on
 * its TTLs. An HTTP cache gets timers, which work as they are pasted, unless the user allows no stale reads at all.
 */
export function defaultFamily(server: Server, { goal }: Judge, hasOwnTtls: boolean): Family {
  if (goal.maxStale > 0 || !server.purges) return 'ttl-miss';
  if (server.keyKind === 'url' || goal.maxAge !== null) return 'remove+ttl-miss';
  return parseFreshness(hasOwnTtls ? 'remove+ttl-miss:given' : 'remove');
}

export function draftOf(
  family: Family,
  server: Server,
  routes: readonly Route[],
  timers: RouteTimers,
  maxStale: number,
): Draft {
  const freshness = schemeOf(family, server);
  const ttl = timerOf(freshness)?.ttl;
  // Purges leave nothing stale, so a timer beside them is as long as still gains hits.
  const budget = neverStale(freshness) ? 1 : maxStale;
  const ownTtls = ttl === 'given' && typeof family !== 'string';
  const fixed = ttl === 'given' || ttl === undefined ? Number.POSITIVE_INFINITY : ttl.amount;
  const ttls = typeof family === 'string' ? timers.within(budget) : ownTtls ? timers.own : routes.map(() => fixed);
  const planned = routes.map((route, place): PlannedRoute => {
    if (route.reason) return { ...route, ttl: null, gain: route.isVouchable ? timers.gainOf(place, budget) : 0 };
    if (ttls[place] === null) return { ...route, ttl: null, reason: TOO_STALE, gain: 0 };
    return { ...route, ttl: ttls[place], ownTtls, vouched: route.basis === 'your word' };
  });
  return { family, freshness, routes: planned.map((route, place) => ({ ...route, traceTtl: timers.own[place] })) };
}
