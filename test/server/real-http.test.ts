import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { SERVERS } from '../../src/server/servers.ts';
import { serverSuite, startSite } from '../support/servers.ts';

const ADVICE = {
  bytes: 2 ** 24,
  policy: 'lru',
  purges: false,
  entries: 1000,
  meanKeyBytes: 20,
  routes: [
    { pattern: '/static/secret/**', ttl: null },
    { pattern: '/static/**', ttl: Number.POSITIVE_INFINITY },
    { pattern: '/news/*', ttl: 1 },
    { pattern: '/products/*', ttl: 3600 },
    { pattern: '/**.{css,js}', ttl: 86_400 },
    { pattern: '/cart', ttl: null },
  ],
};
const STARTUP = 60_000;

/** The query names the status and the headers to answer with. */
function origin({ url, headers: sent }) {
  const query = new URLSearchParams(url.split('?')[1]);
  const names = [...query.keys()].filter((name) => /^[A-Z]/.test(name));
  const headers = Object.fromEntries(names.map((name) => [name, query.getAll(name)]));
  const body = query.has('bytes') ? Buffer.alloc(Number(query.get('bytes'))) : `${sent.host} ${url} ${sent.cookie}`;
  return { status: Number(query.get('status') ?? 200), headers, body };
}

async function isStored(site, url, visit) {
  expect((await site.get(url, visit)).hit).toBe(false);
  return (await site.get(url, visit)).hit;
}

for (const name of ['nginx', 'varnish']) {
  serverSuite(name, `${name} on our settings`, () => {
    let site;
    beforeAll(async () => {
      site = await startSite(name, SERVERS[name].settings({ ...ADVICE, purges: SERVERS[name].purges }), origin);
    }, STARTUP);
    afterAll(() => site?.stop());

    test.each(['/static/a.png', '/products/1', '/products/1?page=2', '/lib/app.js?v=3', '/products/caf%C3%A9%20noir'])(
      'stores %s, and asks the origin for that very URL',
      async (url) => {
        expect(await isStored(site, url)).toBe(true);
        expect(String((await site.get(url)).body)).toBe(`www.example.com ${url} undefined`);
      },
    );

    test.each([
      '/account',
      '/cart',
      '/products/1/orders',
      '/static/secret/a.css',
      '/static/SECRET/a.css',
      '/static/%73ecret/a.css',
      '/static/../account',
      '/static/%2e%2e/account',
      '/static/..%2Faccount',
      '/static/..;/account',
      '/static/..\\account',
      '/static//secret/a',
      '/static/./secret/a',
      '/products/1%2Forders',
      '/products/..',
      '/account?x=.css',
      '/account%3F.css',
      '/account;.css',
      '/account?/static/',
    ])('does not store %s', async (url) => {
      expect(await isStored(site, url)).toBe(false);
    });

    test("a copy expires at its route's TTL, whatever the origin says", { timeout: 30_000 }, async () => {
      const [brief, lasting] = ['/news/1?Cache-Control=max-age=3600', '/products/2?Cache-Control=max-age=1'];
      await site.get(lasting);
      const start = Date.now();
      await site.get(brief);
      await vi.waitUntil(async () => !(await site.get(brief)).hit, { timeout: 8000, interval: 100 });
      expect(Date.now() - start).toBeGreaterThanOrEqual(990);
      expect((await site.get(lasting)).hit).toBe(true);
    });

    test.each(['Cache-Control=max-age=0', 'Expires=0', 'Age=7200', 'status=301', 'status=404'])(
      'stores an answer with %s',
      async (query) => {
        expect(await isStored(site, `/products/3?${query}`)).toBe(true);
      },
    );

    test.each([
      'Cache-Control=private',
      'Cache-Control=No-Store',
      'Cache-Control=max-age=60,no-cache',
      'Cache-Control=max-age=60&Cache-Control=private',
      'Set-Cookie=id=1',
      'Set-Cookie=id=1&Cache-Control=public,max-age=60',
      'Vary=*',
      'status=500',
      'status=302',
      'status=403',
    ])('never stores an answer with %s', async (query) => {
      for (const path of ['/static/b.png', '/products/4']) expect(await isStored(site, `${path}?${query}`)).toBe(false);
    });

    test('keeps hosts and variants apart', async () => {
      const url = '/products/5?Vary=Accept-Language';
      for (const headers of [
        { 'Accept-Language': 'en' },
        { 'Accept-Language': 'fr' },
        { 'Accept-Language': 'en', Host: 'b.example.com' },
      ]) {
        expect(await isStored(site, url, { headers })).toBe(true);
      }
    });

    test.each([{ headers: { Authorization: 'Bearer 1' } }, { method: 'POST' }])(
      'neither stores nor answers %j',
      async (visit) => {
        const url = `/products/6?Cache-Control=public&by=${visit.method}`;
        expect(await isStored(site, url, visit)).toBe(false);
        expect(await isStored(site, url)).toBe(true);
        expect((await site.get(url, visit)).hit).toBe(false);
      },
    );

    test('a visitor with a cookie shares files and public pages, and never leaves a page of their own', async () => {
      const visit = { headers: { Cookie: 'id=7' } };
      expect(await isStored(site, '/static/c.css?Content-Type=text/css', visit)).toBe(true);
      expect(await isStored(site, '/products/7?Content-Type=text/html&Cache-Control=public', visit)).toBe(true);
      for (const url of [
        '/products/7',
        '/account/x.css?Content-Type=text/html',
        '/me.js?Content-Type=application/json',
      ]) {
        expect(await isStored(site, url, visit)).toBe(false);
        expect(String((await site.get(url, visit)).body)).toMatch(/id=7$/);
        expect(String((await site.get(url)).body)).toMatch(/undefined$/);
        expect((await site.get(url, visit)).hit).toBe(true);
      }
    });

    if (name !== 'varnish') return;

    test('a purge from this machine removes a copy, unless a proxy passed it on', async () => {
      const url = '/products/8';
      await site.get(url);
      const forwarded = { method: 'PURGE', headers: { 'X-Forwarded-For': '192.0.2.1' } };
      expect((await site.get(url, forwarded)).status).toBe(403);
      expect((await site.get(url)).hit).toBe(true);
      expect((await site.get(url, { method: 'PURGE' })).status).toBe(200);
      expect((await site.get(url)).hit).toBe(false);
    });

    test('an object larger than the storage arrives whole, and evicts nothing', async () => {
      await site.get('/products/9');
      expect((await site.get('/static/film?bytes=20000000')).body.length).toBe(20_000_000);
      expect((await site.get('/products/9')).hit).toBe(true);
    });
  });

  serverSuite(name, `${name} with no cached route`, () => {
    test('starts, and stores nothing', { timeout: STARTUP }, async ({ onTestFinished }) => {
      const site = await startSite(
        name,
        SERVERS[name].settings({ ...ADVICE, routes: [{ pattern: '/**', ttl: null }] }),
      );
      onTestFinished(site.stop);
      expect(await isStored(site, '/static/a.png')).toBe(false);
    });
  });
}

serverSuite('nginx', 'nginx with a configuration of its own', () => {
  test('keeps its locations, rewrites and headers, and counts min_uses', { timeout: STARTUP }, async ({
    onTestFinished,
  }) => {
    const site = await startSite('nginx', SERVERS.nginx.settings({ ...ADVICE, policy: 'lru:min_uses=2' }), origin, {
      server: 'rewrite ^/products/old$ /products/new; location ~ /[.] { deny all; }',
      location: 'add_header X-Frame-Options DENY;',
    });
    onTestFinished(site.stop);
    expect((await site.get('/.git/a.js')).status).toBe(403);
    expect((await site.get('/.unstale/1h')).status).toBe(404);
    expect(await isStored(site, '/products/old')).toBe(false);
    const { hit, body, headers } = await site.get('/products/old');
    expect([hit, String(body), headers['x-frame-options']]).toEqual([
      true,
      'www.example.com /products/new undefined',
      'DENY',
    ]);
  });
});
