// Events as a server with these rules sees them: each with its route's TTL, or passing by.

import { withRoom } from '../../base/arrays.ts';
import { isAmbiguousUrl, LONGEST_MISSING_TTL } from '../../server/http-rules.ts';
import { type RouteRule, routeMatcher, splitKey } from '../../server/route-pattern.ts';
import { DECLARED_PRIVATE, LOGGED_BYPASS, MUST_REVALIDATE, NOT_FOUND } from '../../trace/evidence.ts';
import { type Batch, PASS, REQUEST, UPDATE } from '../../workload/batch.ts';
import { PRIVATE } from './paths.ts';
import type { KeyFacts } from './usage.ts';

export interface Rule extends RouteRule {
  /** Whether its keys keep the TTLs that the trace gives them, of which `ttl` is the commonest. */
  readonly ownTtls?: boolean;
}

export function isOnlyBypassed(evidence: number): boolean {
  return (evidence & PRIVATE) === LOGGED_BYPASS;
}

/** The place of the route that a server takes a key for, or -1. An HTTP cache keeps no URL that may be read two ways. */
export function serverMatcher(routes: readonly Pick<RouteRule, 'pattern'>[], isHttp: boolean): (key: string) => number {
  const match = routeMatcher(routes.map(({ pattern }) => pattern));
  return isHttp ? (key) => (isAmbiguousUrl(splitKey(key)[1]) ? -1 : match(key)) : match;
}

export interface Ruling extends Pick<KeyFacts, 'keyName' | 'evidenceOf'> {
  readonly isHttp: boolean;
  /** Whether the trace was read with its evidence turned off. An HTTP cache obeys the origin's headers all the same. */
  readonly sharesAll: boolean;
}

export async function* applyRules(
  batches: AsyncIterable<Batch> | Iterable<Batch>,
  rules: readonly Rule[],
  { keyName, evidenceOf, isHttp, sharesAll }: Ruling,
): AsyncIterable<Batch> {
  const match = serverMatcher(rules, isHttp);
  const refused = isHttp ? MUST_REVALIDATE | (sharesAll ? DECLARED_PRIVATE : 0) : 0;
  /** By key: its rule's place plus 2, or 1 if it has none, so that new memory reads as not yet matched. */
  let places = new Int16Array(0);
  let [kinds, ttls] = [new Uint8Array(0), new Float64Array(0)];
  for await (const batch of batches) {
    places = withRoom(places, batch.keyLimit);
    [kinds, ttls] = [withRoom(kinds, batch.length), withRoom(ttls, batch.length)];
    for (let index = 0; index < batch.length; index++) {
      const [key, kind] = [batch.keys[index], batch.kinds[index]];
      places[key] ||= match(keyName(key)) + 2;
      const rule: Rule | undefined = rules[places[key] - 2];
      const ttl = (rule?.ownTtls ? batch.ttls?.[index] : rule?.ttl) ?? Number.POSITIVE_INFINITY;
      ttls[index] = isHttp && evidenceOf(key) & NOT_FOUND ? Math.min(ttl, LONGEST_MISSING_TTL) : ttl;
      if (kind === UPDATE) kinds[index] = UPDATE;
      else if (rule ? rule.ttl === null : isHttp) kinds[index] = PASS;
      else if (kind === PASS) kinds[index] = rule?.vouched && isOnlyBypassed(evidenceOf(key)) ? REQUEST : PASS;
      else kinds[index] = evidenceOf(key) & refused ? PASS : REQUEST;
    }
    yield { ...batch, kinds, ttls };
  }
}
