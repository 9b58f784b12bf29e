import { expect, test } from 'vitest';
import { plan, simulate } from '../../src/analysis.ts';
import { vouchingSentence } from '../../src/planner/wording.ts';
import { routeMatcher } from '../../src/server/route-pattern.ts';
import { scratchFile } from '../support/files.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';
import { cachedPatterns, changing, routeOf, siteLog, withHeaders } from './site-log.ts';

const styles = [3, (number) => `/assets/${'abcde'[number]}.css`];
const news = [3, (number) => `/news/${number}`];
const account = [1, (_, __, client) => ({ request_uri: '/account', body_bytes_sent: 500 + 131 * client })];
const forNginx = (pages, options) => plan({ trace: siteLog(pages), for: 'nginx', ...options });

function isCached({ recommended: { routes } }, url) {
  return routes[routeMatcher(routes.map(({ pattern }) => pattern))(url)]?.cached ?? false;
}

test('with no evidence it caches static files alone, and says what the rest would gain', async () => {
  const planned = await forNginx([styles, news, account]);
  expect(cachedPatterns(planned)).toEqual(['/assets/**.css']);
  expect(routeOf(planned, '/account')).toMatchObject({ reason: 'differs from client to client', gain: 0 });
  const { gain, reason } = routeOf(planned, '/news/{id}');
  expect(reason).toBe('not known to be public');

  const shared = await forNginx([styles, news, account], { share: '/news/**' });
  expect(routeOf(shared, '/news/{id}')).toMatchObject({ cached: true, basis: 'your word' });
  expect(shared.recommended.hitRatio - planned.recommended.hitRatio).toBeCloseTo(gain, 2);
  const { routes, hitRatio } = shared.recommended;
  expect(routes.reduce((sum, route) => sum + route.share, 0)).toBeCloseTo(1, 9);
  expect(routes.reduce((sum, route) => sum + route.share * route.hitRatio, 0)).toBeCloseTo(hitRatio, 9);
});

test("a route's headers and its hits in the log are evidence, but only for URLs like those seen", async () => {
  const planned = await forNginx([
    [3, withHeaders((number) => `/users/${number}`, 'public, max-age=600')],
    [3, (number) => ({ request_uri: `/docs/${number}`, upstream_cache_status: 'HIT' })],
    [3, withHeaders((number) => `/page-${number.toString(26).replace(/\d/g, 'z')}x`, 'public'), 400],
  ]);
  expect(routeOf(planned, '/users/{id}')).toMatchObject({ cached: true, basis: 'its headers' });
  expect(routeOf(planned, '/docs/{id}')).toMatchObject({ cached: true, basis: 'hits in the log' });
  expect(['/users/99', '/users/me', '/account'].map((url) => isCached(planned, url))).toEqual([true, false, false]);
});

test.each([
  ['private', { sent_http_cache_control: 'private' }],
  ['no-cache', { sent_http_cache_control: 'no-cache' }],
  ['Set-Cookie', { sent_http_set_cookie: 'session=1' }],
])('no word of the user overrides %s', async (_, fields) => {
  const pages = [styles, [3, (number) => ({ request_uri: `/news/${number}`, ...fields })]];
  const planned = await forNginx(pages, { share: '/news/**' });
  expect(isCached(planned, '/news/1')).toBe(false);
  const raw = await forNginx(pages, { share: '/news/**', shareAll: true });
  expect(routeOf(raw, '/news/{id}').hitRatio).toBe(0);
});

test("one user's URL is excepted from a shared route and from static files", async () => {
  const own = (url) => [1, (_, __, client) => ({ request_uri: url, body_bytes_sent: 500 + 131 * client })];
  const planned = await forNginx(
    [styles, news, own('/news/0/mine'), [1, withHeaders(() => '/assets/me.css', 'private')]],
    { share: '/**' },
  );
  const urls = ['/news/3', '/assets/a.css', '/news/0/mine', '/assets/me.css'];
  expect(urls.map((url) => isCached(planned, url))).toEqual([true, true, false, false]);
});

test("no rule for static files reaches beyond the folders seen, or into one that is a user's own", async () => {
  const planned = await forNginx([
    styles,
    [1, () => '/favicon.ico'],
    [1, () => '/account/2fa/qr.png'],
    [1, (number) => `/attachments/${number}/id.jpg`],
  ]);
  const urls = ['/assets/new.css', '/favicon.ico', '/account/2fa/qr.png', '/attachments/1/id.jpg', '/other/x.ico'];
  expect(urls.map((url) => isCached(planned, url))).toEqual([true, true, false, false, false]);
});

test('files that are refused to some visitors are not shared with all', async () => {
  const photo = (status) => (number) => ({ request_uri: `/photos/${number}.jpg`, status });
  const planned = await forNginx([styles, [9, photo(200), 50], [1, photo(403), 50]]);
  expect(routeOf(planned, '/photos/**.jpg')).toMatchObject({ cached: false, reason: 'refused to some visitors' });
  expect(cachedPatterns(planned)).toEqual(['/assets/**.css']);
});

test("one blocked scanner keeps no files out of the cache, but a proxy's refusals are its visitors'", async () => {
  const photo = (status, remote_addr) => (number) => ({
    request_uri: `/photos/${number}.jpg`,
    status,
    ...(remote_addr && { remote_addr }),
  });
  const scanned = await forNginx([
    [9, photo(200), 50],
    [1, photo(403, '198.51.100.1'), 50],
  ]);
  expect(cachedPatterns(scanned)).toEqual(['/photos/**.jpg']);
  const proxied = await forNginx([styles, [9, photo(200, '10.0.0.1'), 50], [1, photo(403, '10.0.0.1'), 50]]);
  expect(cachedPatterns(proxied)).toEqual(['/assets/**.css']);
});

test('a missing file is planned with the short TTL that the settings give it', async () => {
  const trace = siteLog([[1, (number) => ({ request_uri: `/assets/${number}.css`, status: 404 }), 100]]);
  const { recommended } = await plan({ trace, for: 'varnish' });
  const [brief] = (await simulate({ trace, for: 'varnish', freshness: 'ttl-miss:1m' })).results;
  expect(recommended.hitRatio).toBeCloseTo(brief.hitRatio, 2);
});

test("a route's TTL is within the shortest that its origin commonly allows", async () => {
  const lifetime = (number) => `public, max-age=${number === 0 ? 30 : 3600}`;
  const planned = await forNginx([[1, withHeaders((number) => `/users/${number}`, lifetime)]]);
  expect(routeOf(planned, '/users/{id}').ttl).toBe(30);
});

test('each host has its own routes, and the user may vouch for one alone', async () => {
  const on = (host, status) => [
    1,
    (number) => ({ host, request_uri: `/news/${number}`, upstream_cache_status: status }),
  ];
  const pages = [on('www.example.com', 'HIT'), on('app.example.com', 'BYPASS'), on('my.example.com', 'BYPASS')];
  const cachedOn = (planned) =>
    ['www', 'app', 'my', 'new'].map((name) => isCached(planned, `${name}.example.com/news/1`));
  expect(cachedOn(await forNginx(pages))).toEqual([true, false, false, false]);
  const shared = await forNginx(pages, { share: 'app.example.com/news/*' });
  expect(cachedOn(shared)).toEqual([true, true, false, false]);
  expect(shared.warnings.join()).toMatch(/passed by requests for app.example.com.* overrules/);
});

test("a blog's posts are one route, and no hint would share its other pages", async () => {
  const posts = [6, (number) => `/how-to-${number}-well/`, 80];
  const planned = await forNginx([posts, [1, () => '/my-account/'], [8, (number) => `/x${number}y${number}/`, 80]]);
  expect(routeOf(planned, '/{slug}/').share).toBeCloseTo(6 / 15, 1);
  const [, hinted] = /--share '(.*)'/.exec(vouchingSentence(planned.recommended));
  expect(hinted).toBe('/{slug}/');
});

test('the user may share what the logged cache only passed by', async () => {
  const pages = [styles, [3, (number) => ({ request_uri: `/news/${number}`, upstream_cache_status: 'BYPASS' })]];
  const { gain } = routeOf(await forNginx(pages), '/news/{id}');
  const { share, hitRatio } = routeOf(await forNginx(pages, { share: '/news/{id}' }), '/news/{id}');
  expect(hitRatio).toBeGreaterThan(0.9);
  expect(share * hitRatio).toBeCloseTo(gain, 2);
});

test('each route gets its own TTL, and together they beat any one TTL within the budget', async () => {
  const trace = siteLog([
    [1, changing((number) => `/scores/${number}`, 200), 2],
    [1, changing((number) => `/news/${number}`, 1e6), 60],
  ]);
  const planned = await plan({ trace, for: 'nginx', share: '/**', maxStale: '2%' });
  expect(routeOf(planned, '/news/{id}').ttl).toBeGreaterThan(10 * routeOf(planned, '/scores/{id}').ttl);
  const { hitRatio, staleRatio, size } = planned.recommended;
  expect(staleRatio).toBeLessThanOrEqual(0.02);
  const freshness = [5, 10, 20, 40, 80, 160].map((ttl) => `ttl-miss:${ttl}s`);
  const { results } = await simulate({ trace, for: 'nginx', size: `${size}B`, freshness });
  const single = Math.max(...results.filter((result) => result.staleRatio <= 0.02).map((result) => result.hitRatio));
  expect(hitRatio).toBeGreaterThan(single + 0.2);
});

test('no TTL is finer than the clock, longer than the log or above --max-age', async () => {
  const pages = [styles, [3, changing((number) => `/scores/${number}`, 1000)]];
  const trace = siteLog(pages, { gap: 60, requests: 1500 });
  const ttlsOf = async (options) =>
    (await plan({ trace, for: 'nginx', share: '/**', ...options })).recommended.routes.flatMap(({ ttl }) => ttl ?? []);
  expect((await ttlsOf({})).every((ttl) => ttl >= 60 && ttl <= 1500 * 60)).toBe(true);
  expect(Math.max(...(await ttlsOf({ maxAge: '7m' })))).toBe(420);
});

test('Varnish gets purges where no stale read is allowed, with the timers alone beside them', async () => {
  const trace = siteLog([[1, changing((number) => `/scores/${number}`, 300)]]);
  const { recommended, ttlOnly } = await plan({ trace, for: 'varnish', share: '/**', maxStale: 0 });
  expect(recommended).toMatchObject({ staleRatio: 0, needs: ['write'], settings: expect.stringContaining('PURGE') });
  expect(ttlOnly.settings).not.toContain('PURGE');
  expect(ttlOnly.staleRatio).toBeLessThanOrEqual(0.01);
  expect(recommended.hitRatio).toBeGreaterThan(ttlOnly.hitRatio);
});

test("Redis gets a size, and its keys are grouped by prefix with the application's own TTLs", async () => {
  const lines = Array.from({ length: 3000 }, (_, index) => {
    const [key, ttl] = index % 3 ? [`shop:item:${index % 50}`, 3600] : [`user:${index % 4}:name`, 600];
    const command = (words) =>
      `${(17e8 + index / 10).toFixed(6)} [0 127.0.0.1:5000] ${words.map((word) => `"${word}"`).join(' ')}\n`;
    return command(['GET', key]) + (index < 150 ? command(['SET', key, 'x'.repeat(100), 'EX', ttl]) : '');
  });
  const trace = scratchFile(lines.join(''));
  const { warnings } = await plan({ trace, for: 'redis', updates: 'exp:10m', maxStale: '1%' });
  expect(warnings.join()).toMatch(/shortens the TTLs of .*user:\*/);
  const { recommended } = await plan({ trace, for: 'redis' });
  expect(recommended.routes.map(({ pattern, ttl }) => [pattern, ttl])).toEqual([
    ['shop:item:*', 3600],
    ['user:*', 600],
  ]);
  expect(recommended.settings).toMatch(/^maxmemory 64mb\nmaxmemory-policy allkeys-lru$/m);
});

test.each(['nginx', 'varnish', 'cdn'])('no URL adds a directive to the settings of %s', async (server) => {
  const marks = ['";MARK "', '\nMARK', '}MARK{', '$MARK', "'MARK", '#MARK', '\\MARK', '(MARK', ' MARK', '\u001bMARK'];
  const pages = marks.flatMap((mark) => [
    [1, withHeaders((number) => `/a${mark}/${number}.css`, 'public')],
    [1, withHeaders(() => `/b/c${mark}`, 'public')],
    [1, () => `/d/e.css${mark}`],
  ]);
  const { recommended } = await plan({ trace: siteLog([styles, ...pages]), for: server, share: '/**' });
  expect(recommended.hitRatio).toBeGreaterThan(0.1);
  expect(recommended.settings).not.toContain('MARK');
});

test('it names a parameter that only splits a key, and not one that changes the answer', async () => {
  const pages = [
    [1, (number) => `/assets/a.css?session=${number}`, 900],
    [1, (number) => `/assets/b.css?utm_source=${number}&utm_medium=${number}`, 900],
    [1, (number) => ({ request_uri: `/assets/c.png?width=${number}`, body_bytes_sent: 1000 + number }), 900],
  ];
  const { splittingParameters, warnings } = await forNginx(pages);
  expect(splittingParameters.map(({ name }) => name).sort()).toEqual(['session', 'utm_*']);
  expect(warnings.join()).toContain('"session" seems only to split keys');
});

test.each([
  [{ for: 'nginx', freshness: 'remove' }, 'nginx cannot run remove'],
  [{ for: 'varnish', freshness: 'renew-top' }, 'varnish cannot run renew-top'],
  [{ for: 'redis', policy: 'sieve' }, 'allkeys-lru'],
  [{ for: 'nginx', size: 1000 }, 'is not a size for nginx'],
  [{ for: 'nginx', maxAge: '0.5s' }, 'whole seconds'],
  [{ for: 'cdn', size: '1GiB' }, 'no size'],
  [{ for: 'nginx', share: 'news' }, 'is not a route'],
  [{ for: 'nginx', share: '/a";b' }, 'is not a route'],
  [{ for: 'nginx', share: '/news' }, 'try "/news/**"'],
  [{ share: '/news/**' }, 'share is for an HTTP cache'],
])('%o is refused', async (options, message) => {
  await expect(plan({ trace: siteLog([news], { requests: 50 }), ...options })).rejects.toThrow(message);
});

test('where nothing is known to be public, it caches nothing', async () => {
  const planned = await forNginx([news, account]);
  expect([planned.recommended.hitRatio, cachedPatterns(planned)]).toEqual([0, []]);
});

sharedTest('for an application with logins, it caches only static files', async () => {
  const planned = await plan({ trace: sharedPath('traces/app.log.gz'), for: 'varnish' });
  expect(planned.recommended.routes.length).toBeLessThanOrEqual(14);
  expect(planned.recommended.routes.filter(({ cached }) => cached).every(({ basis }) => basis === 'static files')).toBe(
    true,
  );
  expect(isCached(planned, '/fvc/current_user/')).toBe(false);
});
