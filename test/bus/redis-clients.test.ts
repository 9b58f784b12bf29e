import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { Redis as Redis6 } from 'ioredis6';
import { createClient } from 'redis';
import { createClient as createClient6 } from 'redis6';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { slotOf } from '../../src/bus/redis/cluster-nodes.ts';
import { createCache, InputError } from '../../src/index.ts';
import { redisBus } from '../../src/redis.ts';
import { openCache } from '../cache/support/origin.ts';
import { scratchFolder } from '../support/files.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';
import { eventually, Fleet, untilCached } from './support/fleet.ts';
import { startProxy } from './support/proxy.ts';

const CLIENTS = {
  'redis 5': (url, tls) => createClient({ url, socket: tls && { tls: true, ...tls } }),
  'redis 6': (url, tls) => createClient6({ url, socket: tls && { tls: true, ...tls }, keyPrefix: 'app:' }),
  'ioredis 5': (url, tls) => new Redis(url, { lazyConnect: true, keyPrefix: 'app:', ...(tls && { tls }) }),
  'ioredis 6': (url, tls) => new Redis6(url, { lazyConnect: true, ...(tls && { tls }) }),
};
const USERS = {
  ordinary: '+@all -@dangerous',
  scriptless: '+@all -@scripting',
  timeless: '+@all -time',
  deaf: '+@all -subscribe',
};

test("keys fall in the slots of Redis Cluster's specification", () => {
  expect(slotOf('123456789')).toBe(0x31c3);
  expect(['a{123456789}{b}', '{123456789}}'].map(slotOf)).toEqual([0x31c3, 0x31c3]);
  expect(slotOf('a{}{123456789}')).not.toBe(0x31c3);
});

redisSuite('Redis clients', () => {
  let redis;
  let names = 0;
  beforeAll(async () => {
    const users = Object.entries(USERS).map(([user, rules]) => `user ${user} on >secret ~* &* ${rules}`);
    redis = await startRedis(undefined, users.join('\n'));
  });
  afterAll(() => redis.stop());

  const as = (user, url = redis.url) => url.replace('//', `//${user}:secret@`);
  const options = () => ({ name: `clients ${++names}`, load: () => 1, lease: '200ms', busTimeout: '20s' });

  test.each(['default', 'ordinary'])('all kinds keep one cache coherent, as the %s user', async (user) => {
    const fleet = new Fleet(`clients ${++names}`, { lease: '300ms', busTimeout: '20s' });
    const url = `${user === 'default' ? redis.url : as(user)}/3`;
    for (const create of Object.values(CLIENTS)) await fleet.join({ client: create(url) });
    await fleet.expectCoherent();
    for (const cache of fleet.caches) expect(cache.stats()).toMatchObject({ resets: 0, busErrors: 0 });
  });

  test('without INFO, an instance that has to connect again empties its own cache only', async () => {
    const [fleet, link] = [new Fleet(`clients ${++names}`, { lease: '300ms' }), await startProxy(redis.port)];
    onTestFinished(link.stop);
    const [steady, moved] = [
      await fleet.join({ url: as('ordinary') }),
      await fleet.join({ url: as('ordinary', link.url) }),
    ];
    await untilCached(moved);
    link.reset();
    await eventually(() => moved.stats().entries).toBe(0);
    expect(steady.stats().resets).toBeLessThanOrEqual(steady.stats().busErrors);
    await fleet.expectCoherent();
  });

  describe.each(Object.entries(CLIENTS))('%s', (kind, create) => {
    test('the caches on a bus share its connections, which close with the last', async () => {
      const link = await startProxy(redis.port);
      onTestFinished(link.stop);
      const bus = redisBus({ client: create(link.url) });
      const twins = { ...options(), lease: '60s', bus };
      const caches = await Promise.all([twins, twins, { ...options(), bus }].map(openCache));
      expect(link.connections()).toBe(kind.startsWith('io') ? 2 : 1);
      await Promise.all([caches[0].close(), caches[2].close()]);
      await redis.cli('PUBLISH', `unstale:{${twins.name}}:notices`, 'still heard');
      await eventually(() => caches[1].stats().droppedMessages).toBe(1);
      await caches[1].close();
      await eventually(link.connections).toBe(0);
      expect((await openCache({ ...options(), lease: '60s', bus })).stats().leased).toBe(true);
    });

    test.each([
      ['scripts are refused', () => as('scriptless'), /NOPERM.*evalsha/],
      ["a script's command is refused", () => as('timeless'), /can't run this command|NOPERM|ACL/],
      ['subscribing is refused', () => as('deaf'), /NOPERM.*subscribe/],
      ['the password is wrong', () => as('nobody'), /WRONGPASS/],
      ['there is no such database', () => `${redis.url}/99`, /DB index/],
    ])('createCache rejects if %s', async (_mistake, url, cause) => {
      const created = createCache({ ...options(), bus: redisBus({ client: create(url()) }) });
      await expect(created).rejects.toThrow(InputError);
      await expect(created).rejects.toThrow(cause);
    });
  });

  test('a certificate that is not trusted is an error, and one that is works', async () => {
    const [cwd, port] = [scratchFolder(), await freePort()];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -out cert';
    const subject = '-subj /CN=redis -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', `${request} ${subject}`.split(' '), { cwd, stdio: 'ignore' });
    const files = `tls-cert-file ${join(cwd, 'cert')}\ntls-key-file ${join(cwd, 'key')}`;
    const server = await startRedis(undefined, `tls-port ${port}\ntls-auth-clients no\n${files}`);
    onTestFinished(server.stop);
    for (const create of Object.values(CLIENTS)) {
      const open = (tls) =>
        openCache({ ...options(), lease: '60s', bus: redisBus({ client: create(`rediss://127.0.0.1:${port}`, tls) }) });
      await expect(open({})).rejects.toThrow(/TLS connection to Redis failed: self.signed/);
      expect((await open({ ca: readFileSync(join(cwd, 'cert')) })).stats().leased).toBe(true);
    }
  });

  test('a refusal that begins later fails writes with its cause, even under writeWhenBusDown', async () => {
    await redis.cli('ACL', 'SETUSER', 'fickle', 'on', '>secret', '~*', '&*', '+@all');
    const cache = await openCache({ ...options(), writeWhenBusDown: true, bus: redisBus({ url: as('fickle') }) });
    await redis.cli('ACL', 'SETUSER', 'fickle', '-@scripting');
    const error = await cache.write('a', () => expect.unreachable()).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: 'BusUnavailableError', message: expect.stringContaining('NOPERM') });
    expect(error.cause).toBeInstanceOf(InputError);
  });
});
