import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { InputError, memoryBus } from '../../src/index.ts';
import { deferred, nextTurn, Origin, openCache } from './support/origin.ts';
import { World, watch } from './support/world.ts';

function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([, { code }]) => code);
}

test('an unnamed cache on a bus is warned of, once', async () => {
  const codes = warnings();
  await openCache({ load: () => 1 });
  await openCache({ load: () => 1, name: 'default', bus: memoryBus() });
  expect(codes()).toEqual([]);
  for (const bus of [memoryBus(), memoryBus()]) await openCache({ load: () => 1, bus });
  expect(codes()).toEqual(['UNSTALE_UNNAMED_CACHE']);
});

test("a get's own loader is shared and cached, and the cache's does not renew its value", async () => {
  const codes = warnings();
  const cache = await openCache({ load: () => 'usual', loadMany: () => ['many'], freshness: 'renew' });
  const load = (key) => `own ${key}`;
  expect(await Promise.all([cache.get('a', { load }), cache.get('a')])).toEqual(['own a', 'own a']);
  expect(await cache.getMany(['a', 'b'], { load })).toEqual(['own a', 'own b']);
  await cache.invalidate('a');
  await nextTurn();
  expect(await cache.get('a', { load: () => 'again', lod: load })).toBe('again');
  expect(codes()).toEqual(['UNSTALE_UNKNOWN_OPTION']);
  await expect(cache.get('a', { load: 7 })).rejects.toThrow(InputError);
});

test.each([true, false])('with finishLoads %s, a load whose callers have given up', async (finishLoads) => {
  const origin = new Origin();
  const cache = await openCache({ load: origin.load, finishLoads });
  const [release, caller] = [origin.holdNext(), new AbortController()];
  const got = cache.get('a', caller);
  caller.abort();
  await expect(got).rejects.toThrow(/abort/);
  release();
  await nextTurn();
  expect(cache.stats().entries).toBe(finishLoads ? 1 : 0);
});

test('getMany listens to a signal once, and only while it runs', async () => {
  const { signal } = new AbortController();
  const any = vi.spyOn(AbortSignal, 'any');
  const cache = await openCache({ load: (key) => key });
  const got = cache.getMany([...'abcdefghijklmnop'], { signal });
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  await got.then(nextTurn);
  expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  // Node 20 keeps a record of each signal that this makes for as long as its source lives.
  expect(any).not.toHaveBeenCalled();
});

test.each([
  [false, 'alice'],
  [true, undefined],
])("a reload runs in no request's context, and with isolateLoads %s a load runs in %s", async (isolateLoads, seen) => {
  const request = new AsyncLocalStorage();
  const contexts = [];
  const load = () => {
    contexts.push(request.getStore());
    request.enterWith('left behind by a load');
  };
  const cache = await openCache({ load, freshness: 'renew', isolateLoads });
  await request.run('alice', () => cache.get('a'));
  for (const user of ['bob', 'carol']) await request.run(user, () => cache.invalidate('a').then(nextTurn));
  expect(contexts).toEqual([seen, undefined, undefined]);
});

test('a cache first loaded during a request does not keep its context', async () => {
  const request = new AsyncLocalStorage();
  vi.resetModules();
  const { inNoContext } = await request.run('alice', () => import('../../src/cache/storage/no-context.ts'));
  expect(request.run('bob', () => inNoContext(() => request.getStore()))).toBeUndefined();
});

test.each([
  ['another', { version: 0 }, 1],
  ['its own', { version: 1 }, 0],
])('a load that %s tag overtakes', async (kind, row, hits) => {
  const origin = new Origin();
  const cache = await openCache({ load: origin.load, tags: () => ['its own'] });
  const releases = [origin.holdNext()];
  const first = cache.get('a');
  origin.save('a');
  await cache.invalidateTag(kind);
  releases.push(origin.holdNext());
  const second = cache.get('a');
  releases[0]();
  await first;
  const third = cache.get('a');
  releases[1]();
  expect([await third, (await second).version, cache.stats().hits]).toMatchObject([row, 1, hits]);
});

async function cutOff(options) {
  const world = new World();
  const end = await world.open(options);
  end.cut();
  await world.advance(1000);
  return end.cache;
}

test('with the bus down, the gets that arrive during a load share the next one', async () => {
  const origin = new Origin();
  const cache = await cutOff({ load: origin.load });
  const first = cache.get('a');
  origin.save('a');
  const later = await Promise.all(Array.from({ length: 999 }, () => cache.get('a')));
  expect([(await first).version, new Set(later.map((row) => row.version))]).toEqual([0, new Set([1])]);
  expect(origin.loads).toHaveLength(2);
  await cache.get('a');
  expect(origin.loads).toHaveLength(3);
});

test('a load that waits its turn survives a failure before it, callers who give up, and a batch', async () => {
  const failing = deferred();
  const load = vi.fn(() => failing.promise);
  const cache = await cutOff({ load, loadMany: (keys) => keys.map((key) => `${key}!`) });
  const caller = new AbortController();
  const gets = [watch(cache.get('a')), watch(cache.get('a', caller))];
  caller.abort();
  const many = cache.getMany(['b', 'a']);
  await nextTurn();
  failing.reject(new Error('down'));
  expect(await many).toEqual(['b!', 'a!']);
  expect([...gets.map(({ state }) => state), load.mock.calls.length]).toEqual(['rejected', 'rejected', 1]);
});

test('ttl expires a copy and keeps the promise, and is refused beside another timer', async () => {
  const [world, origin] = [new World(), new Origin()];
  const end = await world.open({ load: origin.load, ttl: '10s' });
  const read = async () => (await end.cache.get('a')).version;
  await read();
  origin.save('a');
  await world.advance(9999);
  expect(await read()).toBe(0);
  await world.advance(1);
  expect(await read()).toBe(1);
  end.cut();
  await world.advance(1000);
  expect(origin.save('a').version).toBe(await read());
  await expect(openCache({ load: () => 1, ttl: 5, freshness: 'remove+ttl-miss:1h' })).rejects.toThrow(/has a timer/);
  await openCache({ load: () => 1, ttl: 5, ttlOf: () => 1, freshness: 'renew-top:auto' });
});

test.each([
  ['an invalidation', {}, ({ cache }) => cache.invalidate('a')],
  ['a clear', { size: '1kB', sizeOf: () => 10 }, ({ cache }) => cache.clear()],
  ['its expiry', { ttl: '1s' }, (_, world) => world.advance(1000)],
  ['the end of the lease', {}, (end, world) => end.cut() && world.advance(900)],
  ['its last revalidation', { freshness: 'reactive', revalidate: () => Promise.reject(new Error('down')) }, () => {}],
])('staleIfError answers for that long after %s', async (_cause, options, outdate) => {
  const world = new World();
  const load = vi.fn().mockResolvedValueOnce('old').mockRejectedValue(new Error('down'));
  const end = await world.open({ load, staleIfError: '5s', ...options });
  await end.cache.get('a');
  await outdate(end, world);
  await world.advance(4990);
  expect(await end.cache.get('a')).toBe('old');
  await expect(end.cache.get('never seen')).rejects.toThrow('down');
  await world.advance(20);
  await expect(end.cache.get('a')).rejects.toThrow('down');
  expect(end.cache.stats()).toMatchObject({ staleAnswers: 1, loadErrors: 3 });
});

test('staleIfError is off by default, and never goes back past a newer answer', async () => {
  for (const staleIfError of [undefined, '1h']) {
    const load = vi.fn().mockReturnValueOnce('old').mockReturnValueOnce(null).mockRejectedValue(new Error('down'));
    const cache = await openCache({ load, staleIfError });
    for (const value of ['old', null]) await expect(cache.get('a').finally(() => cache.clear())).resolves.toBe(value);
    expect(await cache.get('a').catch(({ message }) => message)).toBe(staleIfError ? null : 'down');
  }
});

test('fake timers hang nothing, and move a TTL on', async () => {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'queueMicrotask', 'hrtime', 'performance'],
  });
  onTestFinished(() => vi.useRealTimers());
  const origin = new Origin();
  const options = { name: 'faked', load: origin.load, ttl: '1h' };
  const [writer, reader] = [await openCache(options), await openCache(options)];
  await reader.get('a');
  await writer.write('a', () => origin.save('a'));
  await reader.sync();
  await reader.get('a');
  origin.save('a');
  vi.advanceTimersByTime(3_600_000);
  expect((await reader.get('a')).version).toBe(2);
});
