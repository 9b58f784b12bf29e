import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createCache, httpOrigin, InputError, LoadTimeoutError } from '../../src/index.ts';
import { deferred, nextTurn, Origin, openCache } from './support/origin.ts';
import { World } from './support/world.ts';

const never = () => new Promise(() => {});

test('concurrent gets share one load', async () => {
  const origin = new Origin();
  const cache = await openCache({ load: origin.load });
  await Promise.all([cache.get('a'), cache.get('a'), cache.get('b')]);
  await cache.get('a');
  expect(origin.loads).toEqual(['a', 'b']);
  expect(cache.stats()).toMatchObject({ requests: 4, hits: 1, misses: 3, loads: 2, hitRatio: 0.25, entries: 2 });
});

test('a load that throws is not cached', async () => {
  const load = vi.fn(() => 'found').mockImplementationOnce(() => JSON.parse('{'));
  const cache = await openCache({ load });
  await expect(cache.get('a')).rejects.toThrow(SyntaxError);
  expect(await cache.get('a')).toBe('found');
  expect(cache.stats().loadErrors).toBe(1);
});

test.each([
  [undefined, 1],
  [false, 2],
])('with cacheNotFound %s, two gets of a missing key load %i times', async (cacheNotFound, loads) => {
  const strict = (row) => row.field;
  const cache = await openCache({ load: () => undefined, cacheNotFound, size: '1kB', sizeOf: strict, tags: strict });
  expect([await cache.get('a'), await cache.get('a')]).toEqual([undefined, undefined]);
  expect(cache.stats().loads).toBe(loads);
});

test('a load that times out is aborted, and its late result is not stored', async () => {
  const origin = new Origin();
  const release = origin.holdNext();
  const signals = [];
  const load = (key, { signal }) => signals.push(signal) && origin.load(key);
  const cache = await openCache({ load, loadTimeout: '5ms' });
  await expect(cache.get('a')).rejects.toThrow(LoadTimeoutError);
  expect(signals[0].aborted).toBe(true);
  release();
  await nextTurn();
  expect(cache.stats()).toMatchObject({ entries: 0, loadErrors: 1 });
  expect(await cache.get('a')).toEqual(origin.row('a'));
});

test("a signal ends one caller's wait, and the load once all have given up", async () => {
  const signals = [];
  const cache = await openCache({ load: (_key, { signal }) => (signals.push(signal) === 1 ? never() : 'second') });
  const callers = [new AbortController(), new AbortController()];
  const gets = callers.map(({ signal }) => cache.get('a', { signal }));
  for (const [index, caller] of callers.entries()) {
    expect(signals[0].aborted).toBe(false);
    caller.abort(new Error(`caller ${index}`));
    await expect(gets[index]).rejects.toThrow(`caller ${index}`);
  }
  expect(signals[0].aborted).toBe(true);
  expect(await cache.get('a')).toBe('second');
  await expect(cache.get('a', callers[0])).rejects.toThrow('caller 0');
});

test.each([
  ['an array', (keys) => keys.map((key) => `${key}!`)],
  ['a Map with numbers for keys', (keys) => new Map(keys.map((key) => [Number(key), `${key}!`]))],
])('getMany asks loadMany once for what it lacks, which returns %s', async (_kind, answer) => {
  const loadMany = vi.fn(answer);
  const cache = await openCache({ load: (key) => `${key}?`, loadMany });
  await cache.get('1');
  expect(await cache.getMany(['2', '1', '3', '2'])).toEqual(['2!', '1?', '3!', '2!']);
  expect(await cache.getMany([])).toEqual([]);
  expect(await cache.get('3')).toBe('3!');
  expect(loadMany.mock.calls.map(([keys]) => keys)).toEqual([['2', '3']]);
});

test('a batch of the wrong length is an error, and an aborted one aborts its load', async () => {
  let batchSignal;
  const loadMany = (keys, { signal }) => (keys.length === 2 ? [1] : (batchSignal = signal) && never());
  const cache = await openCache({ load: never, loadMany });
  await expect(cache.getMany(['a', 'b'])).rejects.toThrow(/array of 2 values/);
  const caller = new AbortController();
  const many = cache.getMany([...'cdefghijklmnop'], caller);
  await nextTurn();
  caller.abort(new Error('enough'));
  await expect(many).rejects.toThrow('enough');
  expect(batchSignal.aborted).toBe(true);
});

test('a batch goes on while anybody waits for one of its keys', async () => {
  const rows = deferred();
  const loadMany = vi.fn((_keys, { signal }) => rows.promise.then((values) => signal.throwIfAborted() ?? values));
  const cache = await openCache({ load: never, loadMany });
  const caller = new AbortController();
  const many = cache.getMany(['a', 'b'], caller);
  const one = cache.get('b');
  await nextTurn();
  caller.abort(new Error('enough'));
  await expect(many).rejects.toThrow('enough');
  rows.resolve([1, 2]);
  expect(await one).toBe(2);
});

test("7 and '7' are one key, which a renewal loads as it was given", async () => {
  const origin = new Origin();
  const cache = await openCache({ load: origin.load, freshness: 'renew' });
  await cache.get(7);
  await cache.write('7', () => origin.save(7));
  expect(await cache.get('7')).toEqual({ key: 7, version: 1 });
  expect(origin.loads).toEqual([7, 7]);
  for (const key of [{}, undefined, null, Number.NaN]) await expect(cache.get(key)).rejects.toThrow(InputError);
});

test("a copy's age counts from when its load began, and ttlOf can give it a TTL of its own", async () => {
  const world = new World();
  const origin = new Origin();
  const ttlOf = ({ key }) => (key === 'brief' ? '1s' : undefined);
  const { cache } = await world.open({ load: origin.load, freshness: 'ttl-miss:5s', ttlOf });
  const release = origin.holdNext();
  const slow = cache.get('slow');
  await world.advance(3000);
  release();
  await Promise.all([slow, cache.getMany(['brief', 'usual'])]);
  await world.advance(2500);
  await cache.getMany(['slow', 'brief', 'usual']);
  expect(origin.loads.slice(3)).toEqual(['slow', 'brief']);
});

test('reactive sees changes that bypass the cache, and refuses a verdict that it cannot read', async () => {
  const origin = new Origin();
  const revalidate = vi.fn(origin.revalidate);
  const cache = await openCache({ load: origin.load, revalidate, freshness: 'reactive' });
  await cache.get('a');
  await Promise.all([cache.get('a'), cache.get('a')]);
  origin.save('a');
  expect((await cache.get('a')).version).toBe(1);
  expect(cache.stats()).toMatchObject({ hits: 2, misses: 2, revalidations: 2, loads: 2 });
  revalidate.mockResolvedValueOnce({ value: 1, version: 2 });
  await expect(cache.get('a')).rejects.toThrow(/revalidate must return/);
});

test.each([
  ['an ETag', (version) => ({ etag: `"${version}"` }), [200, 304, 200, 304]],
  ['a date', (version) => ({ 'last-modified': new Date(version * 1000).toUTCString() }), [200, 304, 200, 304]],
  [
    'a date too recent to trust',
    () => ({ 'last-modified': new Date(0).toUTCString(), date: new Date(0).toUTCString() }),
    [200, 200, 200, 200],
  ],
])('httpOrigin revalidates with %s', async (_kind, validators, expected) => {
  let version = 1;
  const statuses = [];
  const server = createServer(({ url, headers }, response) => {
    const condition = headers['if-none-match'] ?? headers['if-modified-since'];
    const status = Number(url.slice(1)) || (Object.values(validators(version)).includes(condition) ? 304 : 200);
    statuses.push(status);
    response.writeHead(status, validators(version)).end(status === 304 ? undefined : JSON.stringify({ version }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = (key) => `http://127.0.0.1:${server.address().port}/${key}`;
  const cache = await openCache({ freshness: 'reactive', ...httpOrigin({ url }) });
  for (version of [1, 1, 2, 2]) expect((await cache.get('page')).body).toEqual({ version });
  expect(statuses).toEqual(expected);
  expect(await cache.get('404')).toBeUndefined();
  await expect(cache.get('500')).rejects.toThrow('The origin answered 500');
});

test('events are published on diagnostics channels', async () => {
  const events = [];
  const note = (event, channel) => events.push([channel, event]);
  for (const kind of ['lease', 'get', 'invalidate', 'error']) {
    subscribe(`unstale:${kind}`, note);
    onTestFinished(() => unsubscribe(`unstale:${kind}`, note));
  }
  const error = new Error('down');
  const name = 'observed';
  const cache = await openCache({ name, load: () => Promise.reject(error) });
  await cache.get('a').catch(() => {});
  await cache.invalidate('a');
  expect(events).toEqual([
    ['unstale:lease', { name }],
    ['unstale:get', { name, key: 'a', hit: false }],
    ['unstale:error', { name, source: 'load', error, key: 'a' }],
    ['unstale:invalidate', { name, keys: ['a'] }],
  ]);
});

test.each([
  [{ load: undefined }, /needs load/],
  [{ load: 'users' }, /load: "users" is not of type function/],
  [{ freshness: 'reactive' }, /needs revalidate/],
  [{ freshness: 'ttl-miss:given' }, /needs ttlOf/],
  [{ ttlOf: () => 1 }, /timers in seconds/],
  [{ size: '64MiB' }, /needs sizeOf/],
  [{ policy: 'static' }, /no real cache/],
  [{ lease: 2000 }, /A bare number is seconds/],
  [{ leese: '2s' }, /no option "leese"/],
  [{ bus: {} }, /memoryBus\(\)/],
  [{ record: {} }, /record needs sink/],
  [{ record: { sink: 'trace.csv' } }, /such as a writable stream/],
  [{ record: { sink: process.stdout, updates: 'some' } }, /^record.updates: "some"/],
  [{ record: { sink: process.stdout, slat: '' } }, /record has no option "slat"/],
])('createCache refuses %o', async (options, message) => {
  const created = createCache({ load: never, ...options });
  await expect(created).rejects.toThrow(InputError);
  await expect(created).rejects.toThrow(message);
});
