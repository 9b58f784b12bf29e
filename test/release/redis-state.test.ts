// What 0.1.0 leaves in Redis, and what it sends while it runs beside a newer instance.
import { readFileSync } from 'node:fs';
import { createClient } from 'redis';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { redisSuite, startRedis } from '../support/redis.ts';
import { fixture, fixtureJson, load } from './built.ts';

const { createCache } = load('unstale');
const { redisBus } = load('unstale/redis');

const STEM = 'unstale:{users}';
const KEYS = ['state', 'leases', 'acks', 'deadlines', 'intents', 'log', 'writers'].map((key) => `${STEM}:${key}`);
const SCRIPT = readFileSync(fixture('redis-sync.lua'), 'utf8');
/** The instance that left the state had this much of its lease to run, and was in a write of the key "held". */
const LEASE_LEFT = 999;
const [openPushed, commitPushed, invalidateChanged, invalidateTeam, clear, openHeld] =
  fixtureJson('redis-appends.json');

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

redisSuite('the Redis state of the release', () => {
  let server, client;
  beforeAll(async () => {
    server = await startRedis();
    client = await createClient({ url: server.url }).connect();
  });
  beforeEach(() => client.flushAll());
  afterAll(async () => {
    client.destroy();
    await server.stop();
  });

  /** Puts the state back as if it had been left `age` ms ago, and returns that moment. */
  async function restore({ age = 0, restarted = false } = {}) {
    const left = Date.now() - age;
    const runId = restarted ? 'f'.repeat(40) : /run_id:(\w+)/.exec(await client.info('server'))[1];
    const fill = (word) => word.replace('{runId}', runId).replace(/^{now(.+)}$/, (_, offset) => left + Number(offset));
    for (const command of fixtureJson('redis-state.json')) await client.sendCommand(command.map(fill));
    return left;
  }

  /** The command by which a released instance, with no lease, appends these entries and catches up. */
  function releasedSync(appends, { epoch = '', position = 0 } = {}) {
    const request = [`${STEM}:notices`, 'released', epoch, String(position), '0', '1000'];
    return ['EVAL', SCRIPT, String(KEYS.length), ...KEYS, ...request, ...appends.flat()];
  }

  async function startInstance(busOptions = { url: server.url }) {
    const loads = [];
    const cache = await createCache({
      name: 'users',
      bus: redisBus(busOptions),
      freshness: 'renew',
      busTimeout: '1m',
      lease: '1m',
      load: (key) => ({ version: 1, load: loads.push(key) }),
      version: ({ version }) => version,
      tags: (_, key) => (key === 'tagged' ? ['team'] : []),
    });
    onTestFinished(() => cache.close());
    const caches = async (key) => {
      const { load: first } = await cache.get(key);
      return (await cache.get(key)).load === first;
    };
    return { cache, caches };
  }

  test('a new instance caches all but the key that was being written', async () => {
    await restore();
    const { cache, caches } = await startInstance({ client, prefix: 'unstale' });
    await eventually(async () => expect(await caches('changed')).toBe(true));
    expect(await caches('held')).toBe(false);
    expect(cache.stats()).toMatchObject({ busErrors: 0, droppedMessages: 0 });
  });

  test.each([false, true])('a write waits out the released lease (Redis restarted: %s)', async (restarted) => {
    const left = await restore({ restarted });
    const cache = await createCache({ name: 'users', bus: redisBus({ url: server.url }), lease: '100ms', load() {} });
    onTestFinished(() => cache.close());
    expect(await cache.write('changed', () => Date.now())).toBeGreaterThanOrEqual(left + LEASE_LEFT);
  });

  test('a write that never finished stops holding its key', async () => {
    await restore({ age: 3_600_000 });
    const { caches } = await startInstance();
    await eventually(async () => expect(await caches('held')).toBe(true));
  });

  test.each([
    ['an invalidation', [invalidateChanged], 'changed'],
    ['a tag', [invalidateTeam], 'tagged'],
    ['the start of a write', [openHeld], 'held'],
    ['a clearing', [clear], 'changed', { all: true }],
    ['a write with its value', [openPushed, commitPushed], 'pushed', { pushed: { version: 2 } }],
  ])('%s from a released instance is understood', async (_, appends, key, { all = false, pushed } = {}) => {
    await client.sendCommand(releasedSync([]));
    const { cache, caches } = await startInstance();
    await eventually(async () => expect([await caches(key), await caches('bystander')]).toEqual([true, true]));
    const [before, bystander] = await cache.getMany([key, 'bystander']);

    await client.sendCommand(releasedSync(appends));
    await eventually(async () => expect(await cache.get(key)).not.toEqual(before));
    if (pushed) expect(await cache.get(key)).toEqual(pushed);
    // An instance that cannot read a message drops every copy, which must not pass for understanding it.
    expect((await cache.get('bystander')).load !== bystander.load).toBe(all);
    expect(cache.stats().droppedMessages).toBe(0);
  });

  test("a released instance's notice that a write has expired is understood", async () => {
    await client.sendCommand(releasedSync([openHeld]));
    const { cache, caches } = await startInstance();
    expect(await caches('held')).toBe(false);
    const overdue = ['ZADD', `${STEM}:deadlines`, '0', openHeld[1]];
    await client.multi().addCommand(overdue).addCommand(releasedSync([])).exec();
    await eventually(async () => expect(await caches('held')).toBe(true));
    expect(cache.stats().droppedMessages).toBe(0);
  });

  test("a released instance can read a new one's changes", async () => {
    await restore({ age: 3_600_000 });
    const joined = JSON.parse(await client.sendCommand(releasedSync([])));
    const { cache } = await startInstance();
    await cache.write('a', () => {});
    await cache.invalidateTag('team');
    await cache.clear();

    const { version, entries } = JSON.parse(await client.sendCommand(releasedSync([], joined)));
    const text = expect.any(String);
    expect(version).toBe(1);
    expect(entries.map((entry) => JSON.parse(entry))).toMatchObject([
      { op: 'open', keys: ['a'], intent: text, hold: expect.any(Number) },
      { op: 'update', keys: ['a'], intent: text, from: text },
      { op: 'tags', tags: ['team'] },
      { op: 'clear' },
    ]);
  });
});
