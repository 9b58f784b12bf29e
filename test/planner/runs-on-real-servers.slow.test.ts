import { createClient } from 'redis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { plan } from '../../src/analysis.ts';
import { unstale } from '../support/cli.ts';
import { serverSuite, startRedisWith, startSite } from '../support/servers.ts';
import { changing, siteLog } from './site-log.ts';

const PAGES = [
  [3, (number) => `/assets/${'abcde'[number]}.css`],
  [3, changing((number) => `/scores/${number}`, 40), 1],
  [3, (number) => `/news/${number}`],
  [3, (number) => `/orders/${number}`],
];

/** The settings as a user would copy them from the screen. */
async function printedSettings(...flags) {
  const { stdout } = await unstale(['plan', siteLog(PAGES), ...flags]);
  return stdout.slice(stdout.search(/^# /m));
}

for (const name of ['nginx', 'varnish']) {
  serverSuite(name, `${name} on the settings that plan prints`, () => {
    test('gives a hit, an expiry and a route that is not cached', async () => {
      const site = await startSite(
        name,
        await printedSettings('--for', name, '--share', '/news/{id}', '--share', '/scores/{id}'),
      );
      onTestFinished(() => site.stop());
      const twice = async (url, visit) => [(await site.get(url, visit)).hit, (await site.get(url, visit)).hit];
      expect(await twice('/assets/new.css')).toEqual([false, true]);
      expect(await twice('/news/77')).toEqual([false, true]);
      const signedIn = { headers: { Cookie: 'id=7' } };
      expect(await twice('/news/78', signedIn)).toEqual([false, true]);
      expect(await twice('/news/mine')).toEqual([false, false]);
      expect(await twice('/orders/1')).toEqual([false, false]);
      const isHit = async () => (await site.get('/scores/0')).hit;
      await vi.waitUntil(isHit, { timeout: 20_000 });
      await vi.waitUntil(async () => !(await isHit()), { timeout: 20_000 });
      expect((await site.get('/assets/new.css')).hit).toBe(true);
    });

    test('keeps to one host, and stores a page with a max-age for a visitor with a cookie', async () => {
      const on = (host, fields) => [1, (number) => ({ host, request_uri: `/how-to-${number}`, ...fields })];
      const pages = [on('www.example.com', { sent_http_cache_control: 'max-age=600' }), on('app.example.com')];
      const { recommended } = await plan({ trace: siteLog(pages), for: name });
      const site = await startSite(name, recommended.settings, () => ({ headers: { 'Cache-Control': 'max-age=600' } }));
      onTestFinished(() => site.stop());
      const isStored = async (Host) => {
        await site.get('/a-new-post', { headers: { Host, Cookie: 'visitor=1' } });
        return (await site.get('/a-new-post', { headers: { Host } })).hit;
      };
      const hosts = ['www.example.com', 'WWW.example.com:8080', 'app.example.com', 'wwwxexample.com'];
      expect(await Promise.all(hosts.map(isStored))).toEqual([true, true, false, false]);
    });
  });
}

serverSuite('nginx', "nginx after a rewrite of the operator's own", () => {
  test("gives no route another's TTL", async () => {
    const settings = await printedSettings('--for', 'nginx', '--share', '/scores/{id}');
    const site = await startSite('nginx', settings, undefined, { location: 'rewrite ^(.*)$ /app$1 break;' });
    onTestFinished(() => site.stop());
    for (const url of ['/assets/a.css', '/scores/0']) await site.get(url);
    expect([(await site.get('/assets/a.css')).hit, (await site.get('/scores/0')).hit]).toEqual([true, false]);
  });
});

serverSuite('redis', 'Redis on the settings that plan prints', () => {
  test('takes the size, and the printed command gives a hit and then an expiry', async () => {
    const settings = await printedSettings('--for', 'redis', '--size', '8MiB', '--max-stale', '1%', '--max-age', '2s');
    const server = await startRedisWith(settings);
    const client = await createClient({ url: `redis://127.0.0.1:${server.port}` }).connect();
    onTestFinished(async () => {
      client.destroy();
      await server.stop();
    });
    expect(await client.configGet('maxmemory')).toEqual({ maxmemory: String(8 * 2 ** 20) });
    await client.sendCommand(/\/news\/\{id\} +(SET.*)/.exec(settings)[1].split(' '));
    expect(await client.get('key')).toBe('value');
    await vi.waitUntil(async () => (await client.get('key')) === null, { timeout: 20_000 });
  });
});
