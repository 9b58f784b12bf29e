import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, RESP_TYPES } from 'redis';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { KEY_SUFFIXES, SYNC_SCRIPT, scriptArguments } from '../../src/bus/redis/script.ts';
import { LOG_BYTES, LOG_LENGTH } from '../../src/cache/coherence/bus.ts';
import { BusUnavailableError, createCache, InputError } from '../../src/index.ts';
import { redisBus } from '../../src/redis.ts';
import { deferred, Origin, openCache } from '../cache/support/origin.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';
import { startProxy } from './support/proxy.ts';
import { PATIENTLY, untilHit } from './support/remote.ts';

test.each([
  [{}, /either url or client/],
  [{ url: 'localhost:6379' }, /give a Redis address/],
  [{ client: { duplicate() {} } }, /version 5/],
  [{ sentinel: { name: 'main' } }, /sentinelRootNodes/],
  ['redis://localhost', /takes one object of options/],
])('redisBus refuses %o', (options, message) => {
  expect(() => redisBus(options)).toThrow(message);
});

redisSuite('the state in Redis', () => {
  let redis;
  let client;
  let names = 0;
  beforeAll(async () => {
    redis = await startRedis();
    client = await createClient({ url: redis.url }).connect();
  });
  afterAll(() => client.destroy() ?? redis.stop());

  const cached = (cache) => untilHit({ call: async (command, key) => cache[command](key) }, 'a');
  const reaches = (cache, stats) => expect.poll(() => cache.stats(), PATIENTLY).toMatchObject(stats);

  /** A writer on a client's settings, and a reader behind a proxy that holds a copy of 'a'. */
  async function setUp() {
    const [origin, link, name] = [new Origin(), await startProxy(redis.port), `state ${++names}`];
    const options = { name, load: origin.load, lease: '300ms' };
    const writer = await openCache({ ...options, busTimeout: '20s', bus: redisBus({ client }) });
    const reader = await openCache({ ...options, busTimeout: '1s', bus: redisBus({ url: link.url }) });
    // A reader whose link is silent would take its whole busTimeout to close.
    onTestFinished(link.stop);
    await writer.invalidate('a');
    await cached(reader);
    return { origin, link, name, writer, reader, key: (suffix) => `unstale:{${name}}:${suffix}` };
  }

  test.each(['state', 'leases', 'acks', 'deadlines', 'intents'])('losing the key %s is a restart', async (suffix) => {
    const { origin, link, writer, reader, key } = await setUp();
    link.silent = true;
    await client.del(key(suffix));
    await writer.write('a', () => origin.save('a'));
    expect((await reader.get('a')).version).toBe(1);
    expect(writer.stats().resets).toBe(1);
  });

  test.each(['runId', 'history'])('state with another %s than the server is a restart', async (field) => {
    const { link, reader, key } = await setUp();
    await client.hSet(key('state'), field, 'of the old primary');
    link.reset();
    await reaches(reader, { resets: 1, entries: 0 });
  });

  test('a log that is rolled back beneath open connections, and grows again, is noticed', async () => {
    const { origin, name, writer, reader, key } = await setUp();
    const keys = ['state', 'log', 'acks'].map(key);
    const raw = client.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer });
    const dumps = await Promise.all(keys.map((each) => raw.dump(each)));
    const [epoch, position, mark] = await client.hmGet(key('state'), ['epoch', 'position', 'mark']);
    await writer.invalidate('other');
    // Another writer's entry takes the position of the one that is lost, and its notice goes astray.
    const appends = [{ body: JSON.stringify({ op: 'update', keys: [origin.save('a').key], from: 'another' }) }];
    const request = { instance: 'another', epoch, position, mark, lease: 0, longest: 0, appends };
    const rollback = client.multi();
    for (const [index, each] of keys.entries()) rollback.restore(each, 0, dumps[index], { REPLACE: true });
    await rollback
      .eval(SYNC_SCRIPT, { keys: KEY_SUFFIXES.map(key), arguments: scriptArguments(name, request, '') })
      .exec();
    await reaches(reader, { resets: 1 });
    expect((await reader.get('a')).version).toBe(1);
  });

  test('pushes leave a log that is bounded in bytes, and every key expires', async () => {
    const { link, name, reader, key } = await setUp();
    const pushing = { freshness: 'renew', version: (row) => row.version, load: () => ({ version: 0 }) };
    const pusher = await openCache({ ...pushing, name, lease: '300ms', busTimeout: '20s', bus: redisBus({ client }) });
    link.silent = true;
    for (let version = 1; version <= 6; version++) {
      const row = { version, text: 'x'.repeat(30_000) };
      await Promise.all(Array.from({ length: 100 }, (_, id) => pusher.write(id, () => row)));
    }
    const bytes = (await client.xRange(key('log'), '-', '+')).reduce(
      (sum, { message }) => sum + message.body.length,
      0,
    );
    expect(bytes).toBeGreaterThan(LOG_BYTES / 2);
    expect(bytes).toBeLessThan(LOG_BYTES * 1.02);
    link.silent = false;
    await reaches(reader, { resets: 1, leased: true });
    const lives = await Promise.all(KEY_SUFFIXES.slice(0, 6).map((suffix) => client.ttl(key(suffix))));
    expect(Math.min(...lives)).toBeGreaterThan(86_400);
  });

  test('a long lease is forgotten once it has ended, and not before', async () => {
    const link = redisBus({ client }).link(`state ${++names}`, () => {});
    onTestFinished(() => link.close());
    const longest = async (instance, lease) =>
      (await link.sync({ version: 1, instance, epoch: '', position: 0, lease, longest: lease, appends: [] })).longest;
    await longest('long', 200);
    await expect.poll(() => longest('short', 10), PATIENTLY).toBe(10);
    await longest('long', 600_000);
    expect(await longest('short', 10)).toBe(600_000);
  });

  test('a blocked event loop is no failure of the bus', async () => {
    const { reader } = await setUp();
    const { busErrors } = reader.stats();
    const written = reader.write('a', () => 'written');
    await Promise.resolve().then().then().then();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
    expect([await written, reader.stats().busErrors]).toEqual(['written', busErrors]);
  });

  test('an intent outlives a restart, and one that was closed stays closed', async () => {
    const { origin, link, writer, reader, key } = await setUp();
    const commits = { a: deferred(), b: deferred() };
    const writes = Object.entries(commits).map(([id, commit]) => writer.write(id, () => commit.promise));
    await expect.poll(() => client.hLen(key('intents')), PATIENTLY).toBe(3);
    await writer.invalidate('other');
    link.silent = true;
    await client.del(key('state'));
    commits.a.resolve();
    await writes[0];
    link.silent = false;
    await reaches(reader, { resets: 1 });
    await cached(reader);
    await reader.get('b');
    origin.save('b');
    expect((await reader.get('b')).version).toBe(1);
    commits.b.resolve();
    await writes[1];
  });

  test("an intent's hold starts only once the leases that its writer may wait for have ended", async () => {
    const link = redisBus({ client }).link(`state ${++names}`, () => {});
    onTestFinished(() => link.close());
    const join = (instance, lease, appends = []) =>
      link.sync({ version: 1, instance, epoch: '', position: 0, lease, longest: lease, appends });
    await join('silent', 600_000);
    await join('writer', 0, [{ body: 'opening', opens: 'intent', hold: 1 }]);
    await sleep(10);
    expect((await join('newcomer', 0)).intents).toEqual(['opening']);
  });

  test('the log stays bounded, and a reader that falls off its end starts again', async () => {
    const { link, writer, reader, key } = await setUp();
    link.silent = true;
    await Promise.all(Array.from({ length: LOG_LENGTH + 500 }, () => writer.invalidate('other')));
    expect(await client.xLen(key('log'))).toBeLessThan(LOG_LENGTH + 200);
    link.silent = false;
    await reaches(reader, { resets: 1, entries: 0, leased: true });
  });

  test('malformed and foreign messages are dropped and counted', async () => {
    const { origin, writer, reader, key } = await setUp();
    const foreign = { version: 1, epoch: 'another', position: 99, confirmed: 99, entries: ['{"op":"clear"}'] };
    const messages = ['', 'hello', 'null', '{"version":1}', JSON.stringify(foreign)];
    for (const message of messages) await client.publish(key('notices'), message);
    await reaches(writer, { droppedMessages: 5, invalidations: 1 });
    const dropped = () => writer.stats().droppedMessages + reader.stats().droppedMessages;
    await reader.invalidate('other');
    const before = dropped();
    await client.xAdd(key('log'), '*', { some: 'thing' });
    await writer.write('a', () => origin.save('a'));
    expect((await reader.get('a')).version).toBe(1);
    await expect.poll(dropped, PATIENTLY).toBe(before + 1);
  });

  test("state from a newer release is refused, and the user's client is left open", async () => {
    await client.hSet('app:{newer}:state', 'version', 2);
    const created = createCache({
      name: 'newer',
      load: () => 1,
      busTimeout: '20s',
      bus: redisBus({ client, prefix: 'app' }),
    });
    await expect(created).rejects.toThrow(/newer unstale/);
    expect(await client.hGetAll('app:{newer}:state')).toEqual({ version: '2' });
  });

  test('a database that is not a number is an error at once', async () => {
    await expect(createCache({ load: () => 1, bus: redisBus({ url: `${redis.url}/cache` }) })).rejects.toThrow(
      InputError,
    );
  });

  test('a wrong password is an error at once', async () => {
    const bus = redisBus({ url: redis.url.replace('//', '//nobody:wrong@') });
    await expect(createCache({ load: () => 1, busTimeout: '20s', bus })).rejects.toThrow(InputError);
  });

  test('close gives up the lease and the connection', async () => {
    const { link, reader, key } = await setUp();
    await reader.close();
    expect(await client.zCard(key('leases'))).toBeLessThanOrEqual(2);
    await expect.poll(link.connections, PATIENTLY).toBe(0);
  });

  test('a cache created while Redis is down loads everything, until Redis comes up', async () => {
    const [origin, port] = [new Origin(), await freePort()];
    const cache = await openCache({
      load: origin.load,
      lease: '300ms',
      bus: redisBus({ url: `redis://127.0.0.1:${port}` }),
    });
    await cache.get('a');
    await cache.get('a');
    await expect(cache.write('a', () => origin.save('a'))).rejects.toThrow(BusUnavailableError);
    expect([origin.loads.length, origin.row('a').version]).toEqual([2, 0]);
    const late = await startRedis(port);
    onTestFinished(late.stop);
    await cached(cache);
  });

  test('a loop of awaited gets does not starve the renewal of the lease', async () => {
    const { reader } = await setUp();
    const end = performance.now() + 600;
    while (performance.now() < end) await reader.get('a');
    for (const giveUp = end + 20_000; !reader.stats().leased && performance.now() < giveUp; ) await reader.get('a');
    expect(reader.stats().leased).toBe(true);
  });
});
