// A trace's keys, grouped into routes.

import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { routeMatcher, splitPattern } from '../../server/route-pattern.ts';
import { keyPatterns } from './key-patterns.ts';
import { sitesOf } from './paths.ts';
import { serverMatcher } from './rules.ts';
import { type Route, safeRoutes, UNPROVEN } from './safety.ts';
import { EVERYTHING, urlPatterns } from './url-patterns.ts';
import type { Usage } from './usage.ts';

const LEAST_REFUSALS = 10;
const TELLING_REFUSED_SHARE = 0.02;

function checkVouched(vouched: readonly string[], { requests, keyName }: Usage): void {
  for (const pattern of vouched) {
    const match = routeMatcher([pattern]);
    if (requests.some((count, key) => count > 0 && match(keyName(key)) === 0)) continue;
    const wider = `${pattern.replace(/[/*]*$/, '')}/**`;
    const hint = wider === pattern ? '' : `; a single * stays within one folder, so try ${quote(wider)}`;
    throw new InputError(`${named('share')}: no URL in the log matches ${quote(pattern)}${hint}.`);
  }
}

function onHost(host: string, routes: readonly Route[]): Route[] {
  return routes.map((route) => ({ ...route, pattern: host + route.pattern }));
}

/** Routes for a cache whose application decides what it holds, so that none needs to be shown safe. */
export function describedRoutes(usage: Usage): Route[] {
  if (usage.keyKind === 'key') return keyPatterns(usage).map((pattern) => ({ pattern }));
  return sitesOf(usage).flatMap(({ host, paths }) => onHost(host, urlPatterns(paths, usage.total, [])));
}

/** A route that refuses many of its requests lets others through for who they are, which a cache would not ask. */
function withoutGuarded(routes: readonly Route[], usage: Usage): Route[] {
  const match = routeMatcher(routes.map(({ pattern }) => pattern));
  const [refused, served] = [new Float64Array(routes.length), new Float64Array(routes.length)];
  for (const [url, count] of usage.refusals ?? []) refused[match(url)] += count;
  if (refused.every((count) => count < LEAST_REFUSALS)) return [...routes];
  for (const [key, place] of assignRoutes(routes, usage).entries()) served[place] += usage.requests[key];
  return routes.map((route, place) => {
    const isGuarded = refused[place] >= Math.max(LEAST_REFUSALS, served[place] * TELLING_REFUSED_SHARE);
    if (!isGuarded || !route.basis || route.basis === 'your word') return route;
    return { pattern: route.pattern, reason: 'refused to some visitors', isVouchable: true };
  });
}

/** Routes for an HTTP cache that everybody shares. */
export function sharedRoutes(usage: Usage, vouched: readonly string[]): Route[] {
  checkVouched(vouched, usage);
  const split = vouched.map(splitPattern);
  const sites = sitesOf(
    usage,
    split.map(([host]) => host),
  ).map(({ host, paths }) => {
    const own = split.filter(([given]) => given === '' || given === host).map(([, path]) => path);
    return { host, routes: safeRoutes(urlPatterns(paths, usage.total, own), paths, own) };
  });
  const othersAreCached = sites[sites.length - 1].routes.some(({ basis }) => basis);
  const all = sites.flatMap(({ host, routes }) => {
    // What one host's rules leave over must not fall to rules that were proved on others.
    const isOpen = host !== '' && othersAreCached && routes.at(-1)?.pattern !== EVERYTHING;
    return onHost(host, isOpen ? [...routes, { pattern: EVERYTHING, reason: UNPROVEN }] : routes);
  });
  return withoutGuarded(all, usage);
}

/** By key: the place of the first route that matches it, or -1. */
export function assignRoutes(routes: readonly Route[], { requests, keyName }: Usage, isHttp = false): Int16Array {
  const match = serverMatcher(routes, isHttp);
  return Int16Array.from(requests, (count, key) => (count > 0 ? match(keyName(key)) : -1));
}
