// A CDN, as far as its customer can know it: it keeps each copy for as long as the origin's headers say.
import { Fifo } from '../policy/fifo.ts';
import { NO_SLOT } from '../policy/policy.ts';
import { isCached } from './http-rules.ts';
import type { RouteRule } from './route-pattern.ts';
import type { Advice, Server } from './server.ts';
import { type Answer, MISS, ServerModel } from './server-model.ts';
import { policyParser } from './server-policy.ts';
import { patternColumn, wholeSeconds } from './spelling.ts';

const POLICIES = ['lru'];

class CdnModel extends ServerModel {
  protected request(key: number, slot: number, _size: number, expiry: number): Answer {
    if (slot !== NO_SLOT) {
      if (this.store.now < this.store.expiries[slot]) return this.hit(slot);
      this.drop(slot);
    }
    this.add(key, 1, expiry);
    return MISS;
  }
}

function cacheControl(route: RouteRule): string {
  return `Cache-Control: ${isCached(route) ? `public, s-maxage=${wholeSeconds(route.ttl)}` : 'private'}`;
}

function settings({ routes, purges }: Advice): string {
  const all = [...routes, { pattern: '/**', ttl: null }];
  const listed = all.slice(0, all.findIndex(({ pattern }) => pattern === '/**') + 1);
  const patterns = patternColumn(listed);
  return [
    '# Have the origin send these headers. The first route that matches the path applies.',
    '# * is anything within a segment, ** is anything at all, {id} is a number and {slug} is words with hyphens.',
    ...listed.map((route, index) => `${patterns[index]}  ${cacheControl(route)}`),
    '',
    '# Leave an answer as it is if it is an error, sets a cookie, or says private, no-store or no-cache.',
    '# Send "private" in answer to a request with Authorization, and wherever a cookie changed the answer.',
    '# s-maxage speaks to the CDN alone: keep any max-age that you send for browsers.',
    "# Keep the query in the CDN's cache key, and have it obey these headers on HTML and JSON too.",
    ...(purges ? ['# Purge a URL at the CDN whenever it changes: these TTLs count on it.'] : []),
  ].join('\n');
}

export const CDN: Server = {
  name: 'cdn',
  keyKind: 'url',
  sized: false,
  leastBytes: 1,
  purges: true,
  policies: POLICIES,
  searched: POLICIES,
  parsePolicy: policyParser('cdn', POLICIES),
  scaledSize: (bytes) => bytes,
  createModel: (options) => new CdnModel(options, () => new Fifo()),
  settings,
};
