// Settings that can never work must not look like success.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { Redis as Redis6 } from 'ioredis6';
import * as redis5 from 'redis';
import * as redis6 from 'redis6';
import { expect, onTestFinished, test, vi } from 'vitest';
import { COMMANDS } from '../../src/bus/redis/permissions.ts';
import { SYNC_SCRIPT } from '../../src/bus/redis/script.ts';
import { redisBus } from '../../src/redis.ts';
import { openCache } from '../cache/support/origin.ts';
import { scratchFolder } from '../support/files.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';
import { Fleet } from './support/fleet.ts';

const host = '127.0.0.1';
const CLIENTS = [
  ...[redis5, redis6].map((redis) => (url, tls) => redis.createClient({ url, socket: tls && { tls: true, ...tls } })),
  ...[Redis, Redis6].map((Client) => (url, tls) => new Client(url, { lazyConnect: true, ...(tls && { tls }) })),
];
const MANUAL = readFileSync(new URL('../../docs/redis-bus.md', import.meta.url), 'utf8');
const SET_USER = /ACL SETUSER[^`]+/.exec(MANUAL)[0].trim().split(/\s+/);

async function start(config) {
  const server = await startRedis(undefined, config);
  onTestFinished(server.stop);
  return server;
}

const open = (bus, options) =>
  openCache({ name: 'users', load: () => 1, lease: '60s', busTimeout: '20s', bus: redisBus(bus), ...options });
const asCache = ({ url }) => url.replace('//', '//cache:PASSWORD@');

test("the commands that are checked are the script's, and the manual's user has them all", () => {
  const called = [...SYNC_SCRIPT.matchAll(/call\('(\w+)'/g)].map(([, name]) => name);
  expect(new Set(['EVAL', 'HSCAN', ...called])).toEqual(new Set(Object.keys(COMMANDS)));
  expect(SET_USER).toEqual(expect.arrayContaining(Object.keys(COMMANDS).map((name) => `+${name.toLowerCase()}`)));
});

redisSuite('mistakes in the settings', () => {
  test("the manual's user is enough for each client", async () => {
    const redis = await start();
    expect(await redis.cli(...SET_USER)).toBe('OK');
    const fleet = new Fleet('users', { lease: '300ms', busTimeout: '20s' });
    for (const create of CLIENTS) await fleet.join({ client: create(`${asCache(redis)}/2`) });
    await fleet.expectCoherent();
    for (const cache of fleet.caches) expect(cache.stats().busErrors).toBe(0);
  });

  test('refused commands are named, at the start and later', async () => {
    const redis = await start();
    await redis.cli(...SET_USER);
    const running = await open({ url: asCache(redis) });
    await redis.cli('ACL', 'SETUSER', 'cache', '-xadd');
    await expect(running.write('a', () => 1)).rejects.toThrow(/refused the bus.*XADD/i);
    await redis.cli('ACL', 'SETUSER', 'cache', '-exists', '-publish');
    await expect(open({ url: asCache(redis) })).rejects.toThrow(/run EXISTS, PUBLISH, XADD\./);
  });

  test('a client and a server that disagree about TLS are an error', async () => {
    const [cwd, port, lenientPort] = [scratchFolder(), await freePort(), await freePort()];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -out cert';
    const subject = `-subj /CN=redis -addext subjectAltName=IP:${host}`;
    execFileSync('openssl', `${request} ${subject}`.split(' '), { cwd, stdio: 'ignore' });
    const [cert, key] = ['cert', 'key'].map((name) => join(cwd, name));
    const files = `tls-cert-file ${cert}\ntls-key-file ${key}\ntls-ca-cert-file ${cert}`;
    const plain = await start(`tls-port ${port}\n${files}`);
    await start(`tls-port ${lenientPort}\ntls-auth-clients no\n${files}`);
    const ca = readFileSync(cert);
    for (const create of CLIENTS) {
      const to = (scheme, at, tls) => open({ client: create(`${scheme}://${host}:${at}`, tls) });
      await expect(to('rediss', port, { ca })).rejects.toThrow(/TLS connection to Redis failed.*certificate required/);
      await expect(to('redis', lenientPort)).rejects.toThrow(/needs TLS/);
      await expect(to('rediss', plain.port)).rejects.toThrow(/does not use TLS/);
      expect((await to('rediss', port, { ca, cert: ca, key: readFileSync(key) })).stats().leased).toBe(true);
    }
  });

  test('a first failure that may be an outage is warned of once, with its cause', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const [primary, paused, port] = [await start(), await start(), await freePort()];
    const replica = await start(`replicaof ${host} ${await freePort()}`);
    await open({ url: primary.url });
    for (const url of [replica.url, `redis://${host}:${port}`]) {
      for (const create of CLIENTS) await open({ client: create(url) });
    }
    paused.signal('SIGSTOP');
    await open({ url: paused.url }, { busTimeout: '100ms' });
    const warnings = warn.mock.calls.filter(([, options]) => options?.code === 'UNSTALE_BUS_DOWN');
    expect(warnings.map(([message]) => message)).toEqual(
      [/read-only replica/, /ECONNREFUSED/, /no answer/].map((cause) => expect.stringMatching(cause)),
    );
  });

  test('a Sentinel client of redis 6 is read without being connected', async () => {
    const primary = await start('user app on >secret ~* &* +@all');
    const { port } = await start(`sentinel monitor main ${host} ${primary.port} 1\nrequirepass theirs`);
    const settings = {
      name: 'main',
      sentinelRootNodes: [{ host, port }],
      sentinelClientOptions: { password: 'theirs' },
    };
    const through = (overrides) => open({ client: redis6.createSentinel({ ...settings, ...overrides }) });
    await expect(through({ name: 'typo' })).rejects.toThrow(/No such master/);
    await expect(through({ nodeClientOptions: { username: 'app', password: 'no' } })).rejects.toThrow(/WRONGPASS/);
    const client = redis6.createSentinel(settings);
    const connect = vi.spyOn(client, 'connect');
    expect((await open({ client })).stats().leased).toBe(true);
    expect(connect).not.toHaveBeenCalled();
  });
});
