import { createClient } from 'redis';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { OWN_BYTES, stringBytes, valueBytes } from '../../src/server/redis/memory.ts';
import { SERVERS } from '../../src/server/servers.ts';
import { serverSuite, startRedisWith } from '../support/servers.ts';

serverSuite('redis', 'Redis on our settings', () => {
  const routes = [
    { pattern: 'price:*', ttl: 0.25 },
    { pattern: 'user:*', ttl: 3600 },
    { pattern: 'lock:*', ttl: null },
  ];
  const advice = { bytes: 2 ** 26, policy: 'allkeys-lfu', purges: true, routes, entries: 1000, meanKeyBytes: 8 };
  const settings = SERVERS.redis.settings(advice);
  let server;
  let client;
  const memory = async (field) => new RegExp(`^${field}:(.*)`, 'm').exec(await client.info('memory'))[1];
  beforeAll(async () => {
    server = await startRedisWith(settings);
    client = await createClient({ url: `redis://127.0.0.1:${server.port}` }).connect();
  });
  afterAll(async () => {
    client?.destroy();
    await server?.stop();
  });

  test('takes the size and the policy', async () => {
    expect([await memory('maxmemory'), await memory('maxmemory_policy')]).toEqual([String(2 ** 26), 'allkeys-lfu']);
  });

  test('the commands in the comments give a hit and an expiry', async () => {
    for (const prefix of ['user', 'price']) {
      const command = new RegExp(`${prefix}:\\* +(SET.*)`).exec(settings)[1];
      await client.sendCommand(command.replace('key', `${prefix}:1`).split(' '));
    }
    await vi.waitUntil(async () => (await client.get('price:1')) === null, { timeout: 4000 });
    expect(await client.get('user:1')).toBe('value');
    expect(settings).toMatch(/lock:\* +not cached/);
  });

  test('its own memory and each entry take what the model says', async ({ skip }) => {
    const isModelled =
      /redis_version:7\.0\./.test(await client.info('server')) &&
      (await memory('mem_allocator')).startsWith('jemalloc');
    if (!isModelled) skip('the model is of Redis 7.0 with jemalloc');
    expect(Math.abs((await memory('used_memory')) / OWN_BYTES - 1)).toBeLessThan(0.15);
    for (const length of [1, 44, 45, 252, 253, 1000, 4090, 4091, 20_000]) {
      await client.set('a-key-of-some-length', 'x'.repeat(length));
      // MEMORY USAGE counts a table entry at its own size, not at its allocation's.
      const bytes = (await client.memoryUsage('a-key-of-some-length')) - 24;
      expect(bytes, `a value of ${length}`).toBe(stringBytes(20) + valueBytes(length));
    }
  });
});
