// Each route's figures, as `--json` prints them.

import { tallyByGroup } from '../../replay/by-group.ts';
import type { ReplaySetup } from '../../replay/setup.ts';
import { startReplay } from '../../server/servers.ts';
import { play, type Recording } from '../../workload/recording.ts';
import type { Rule } from './rules.ts';
import type { Basis, Route } from './safety.ts';

export interface RouteResult {
  /** In a path, `*` stays within a folder, `**` crosses folders, and `{id}` is a number. */
  readonly pattern: string;
  /** Of all requests. */
  readonly share: number;
  readonly cached: boolean;
  /** In seconds. Null where the route is not cached, or its copies do not expire. */
  readonly ttl: number | null;
  /** Whether its keys keep the TTLs that the application gives them, of which `ttl` is the commonest. */
  readonly ownTtls?: boolean;
  /** Of this route's requests. */
  readonly hitRatio: number;
  readonly staleRatio: number | null;
  /** Why an HTTP cache may keep it. */
  readonly basis?: Basis;
  /** Why it is not cached. */
  readonly reason?: string;
  /** If it is not cached: the hits that vouching for it could gain, as a share of all requests. */
  readonly gain?: number;
}

export interface PlannedRoute extends Route, Rule {
  readonly gain?: number;
}

/** Replays the recording once more, counting by route. A route with no requests is left out. */
export function measureRoutes(
  routes: readonly PlannedRoute[],
  routeOf: Int16Array,
  recording: Recording,
  setup: ReplaySetup,
  knowsStale: boolean,
): RouteResult[] {
  const replay = startReplay(setup, () => recording.hints);
  const tallies = tallyByGroup(replay, play(recording), routes.length, (key) => routeOf[key]);
  const all = replay.finish().counted.requests;
  const results = routes.map(({ pattern, ttl, ownTtls, basis, reason, gain }, place): RouteResult => {
    const { requests, hits, staleHits } = tallies[place];
    return {
      pattern,
      share: requests / all,
      cached: ttl !== null,
      ttl: ttl === Number.POSITIVE_INFINITY ? null : ttl,
      ...(ownTtls && { ownTtls }),
      hitRatio: hits / Math.max(1, requests),
      staleRatio: knowsStale ? staleHits / Math.max(1, requests) : null,
      ...(ttl === null ? { reason, gain } : basis && { basis }),
    };
  });
  return results.filter(({ share, cached }) => share > 0 || !cached);
}

/** The rules of a saved plan. */
export function rulesOf(
  routes: readonly (Pick<RouteResult, 'pattern' | 'cached' | 'ttl' | 'ownTtls'> & { readonly basis?: string })[],
): Rule[] {
  return routes.map(({ pattern, cached, ttl, ownTtls, basis }) => ({
    pattern,
    ttl: cached ? (ttl ?? Number.POSITIVE_INFINITY) : null,
    vouched: basis === 'your word',
    ownTtls,
  }));
}
