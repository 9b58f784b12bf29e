import { expect, test } from 'vitest';
import { isAmbiguousUrl, urlExpression } from '../../src/server/http-rules.ts';
import { SERVERS } from '../../src/server/servers.ts';

const advice = (name, more) => ({
  bytes: 96 * 2 ** 20,
  policy: SERVERS[name].policies[0],
  purges: false,
  routes: [
    { pattern: '/cart', ttl: null },
    { pattern: '/static/**', ttl: 90 * 86_400 },
  ],
  entries: 100_000,
  meanKeyBytes: 20,
  ...more,
});

test.each(Object.keys(SERVERS))('%s prints no pattern or policy that could add a directive', (name) => {
  for (const pattern of ['/a"; return 200; #', '/a\nmaxmemory 1', '/a b', '/$host']) {
    for (const ttl of [60, null]) {
      const routes = [
        { pattern, ttl },
        { pattern: '/b', ttl: 60 },
      ];
      expect(() => SERVERS[name].settings(advice(name, { routes }))).toThrow('not safe to print');
    }
  }
  if (name !== 'cdn') expect(() => SERVERS[name].settings(advice(name, { policy: 'lru;x' }))).toThrow('has no policy');
});

test("nginx's zone has room for the entries, and inactive outlasts every TTL", () => {
  expect(SERVERS.nginx.settings(advice('nginx'))).toContain('keys_zone=unstale:49m max_size=96m inactive=90d ');
  const given = SERVERS.nginx.settings(advice('nginx', { policy: 'lru:inactive=1h:keys_zone=10m' }));
  expect(given).toContain('keys_zone=unstale:10m max_size=96m inactive=1h ');
});

test('with one TTL, nginx needs no location added', () => {
  expect(SERVERS.nginx.settings(advice('nginx'))).not.toMatch(/rewrite|YOUR_UPSTREAM/);
});

test('Varnish takes purges only if the plan has them, and grace only if its policy has', () => {
  expect(SERVERS.varnish.settings(advice('varnish'))).not.toContain('PURGE');
  expect(SERVERS.varnish.settings(advice('varnish'))).toContain('beresp.grace = 0s');
  expect(SERVERS.varnish.settings(advice('varnish', { policy: 'lru:grace=90s' }))).toContain('beresp.grace = 90s');
});

test("a CDN gets each route's header, and one for all the rest", () => {
  const rules = SERVERS.cdn
    .settings(advice('cdn'))
    .split('\n')
    .filter((line) => line.startsWith('/'));
  expect(rules).toEqual([
    '/cart       Cache-Control: private',
    '/static/**  Cache-Control: public, s-maxage=7776000',
    '/**         Cache-Control: private',
  ]);
});

test("a route's wildcards stop at the query", () => {
  const matches = (pattern, urls) => urls.map((url) => new RegExp(urlExpression(pattern)).test(url));
  expect(matches('/**.{css,js}', ['/a/b.css', '/a.js?v=/1', '/a?b.css', '/a.json'])).toEqual([
    true,
    true,
    false,
    false,
  ]);
  expect(matches('/a/*/c', ['/a/b/c?d', '/a/b?/c', '/a/b/b/c'])).toEqual([true, false, false]);
});

test('only the path can make a URL ambiguous', () => {
  expect(['/a/../b', '/a/%2Fb', '//a', '/a;b', '/a%'].filter((url) => !isAmbiguousUrl(url))).toEqual([]);
  expect(['/a?next=//b/../%2F;', '/.well-known/a', '/a..b', '/%C3%A9%20(1).png'].filter(isAmbiguousUrl)).toEqual([]);
});
