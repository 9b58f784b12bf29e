// A trace's keys, grouped into routes.

import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { pathExpression } from '../../server/route-pattern.ts';
import { keyPatterns } from './key-patterns.ts';
import { type Path, pathsOf } from './paths.ts';
import { serverMatcher } from './rules.ts';
import { type Route, safeRoutes } from './safety.ts';
import { urlPatterns } from './url-patterns.ts';
import type { Usage } from './usage.ts';

function checkVouched(vouched: readonly string[], paths: readonly Path[]): void {
  for (const pattern of vouched) {
    const expression = new RegExp(pathExpression(pattern));
    if (paths.some(({ path }) => expression.test(path))) continue;
    const wider = `${pattern.replace(/[/*]*$/, '')}/**`;
    throw new InputError(
      `${named('share')}: no URL in the log matches ${quote(pattern)}; a single * stays within one folder, so try ${quote(wider)}.`,
    );
  }
}

/** Routes for a cache whose application decides what it holds, so that none needs to be shown safe. */
export function describedRoutes(usage: Usage): Route[] {
  if (usage.keyKind === 'key') return keyPatterns(usage).map((pattern) => ({ pattern }));
  return urlPatterns(pathsOf(usage), usage.total, []).map(({ pattern }) => ({ pattern }));
}

/** Routes for an HTTP cache that everybody shares. */
export function sharedRoutes(usage: Usage, vouched: readonly string[]): Route[] {
  const paths = pathsOf(usage);
  checkVouched(vouched, paths);
  return safeRoutes(urlPatterns(paths, usage.total, vouched), paths, vouched);
}

/** By key: the place of the first route that matches it, or -1. */
export function assignRoutes(routes: readonly Route[], { requests, keyName }: Usage, isHttp = false): Int16Array {
  const match = serverMatcher(routes, isHttp);
  return Int16Array.from(requests, (count, key) => (count > 0 ? match(keyName(key)) : -1));
}
