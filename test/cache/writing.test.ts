import { expect, test } from 'vitest';
import { CacheClosedError, createCache, memoryBus } from '../../src/index.ts';
import { deferred, nextTurn, Origin, openCache } from './support/origin.ts';

const PUSHING = { freshness: 'renew', version: (row) => row.version };

/** Two instances, the second of which holds a copy of 'a'. */
async function pair(options = {}) {
  const origin = new Origin();
  const shared = { load: origin.load, bus: memoryBus(), ...options };
  const [writer, reader] = [await openCache(shared), await openCache(shared)];
  await reader.get('a');
  return { origin, writer, reader };
}

/** A write whose commit has changed the origin, and returns when `finish` is called. */
async function halfWrite(cache, commit) {
  const [committed, finished] = [deferred(), deferred()];
  const written = cache.write('a', async () => {
    committed.resolve(commit());
    await finished.promise;
    return committed.promise;
  });
  await committed.promise;
  return () => finished.resolve() ?? written;
}

test('on the default bus, caches with one name are instances of one cache, and those with none are apart', async () => {
  const { load } = new Origin();
  const caches = await Promise.all(['users', 'users', undefined, undefined].map((name) => openCache({ name, load })));
  await Promise.all(caches.map((cache) => cache.get('a')));
  await Promise.all([caches[0].clear(), caches[2].clear()]);
  expect(caches.map((cache) => cache.stats().entries)).toEqual([0, 0, 0, 1]);
});

test("a commit can get its own key, and write resolves with the commit's result", async () => {
  const { origin, writer, reader } = await pair();
  const commit = async () => [await reader.get('a'), origin.save('a'), await reader.get('a')].map((row) => row.version);
  expect(await writer.write('a', commit)).toEqual([0, 1, 1]);
});

test('a write can cover several keys', async () => {
  const { origin, writer, reader } = await pair(PUSHING);
  await reader.get('b');
  await writer.write(['a', 'b', 'a'], () => origin.save('a') && origin.save('b'));
  expect(await reader.getMany(['a', 'b'])).toEqual([origin.row('a'), origin.row('b')]);
});

test('hundreds of concurrent writes of one key end with its last value', async () => {
  const { origin, writer, reader } = await pair(PUSHING);
  await Promise.all(
    Array.from({ length: 500 }, (_, at) => [writer, reader][at % 2].write('a', () => origin.save('a'))),
  );
  expect((await reader.get('a')).version).toBe(500);
});

test('values published in the opposite order to their commits are ordered by version', async () => {
  const { origin, writer, reader } = await pair(PUSHING);
  const finishFirst = await halfWrite(writer, () => origin.save('a'));
  await reader.write('a', () => origin.save('a'));
  await finishFirst();
  expect((await reader.get('a')).version).toBe(2);
  expect(reader.stats()).toMatchObject({ pushes: 1, loads: 1 });
});

test.each([
  ['a change with no value', ({ origin, reader }) => origin.save('a') && reader.invalidate('a')],
  ['a tag', ({ origin, reader }) => origin.save('a') && reader.invalidateTag('other')],
  [
    'a row made anew',
    ({ origin, reader }) => reader.write('a', () => origin.versions.set('a', -1) && origin.save('a')),
  ],
])('a push that %s overtakes is not used', async (_kind, overtake) => {
  const instances = await pair({ ...PUSHING, tags: () => [] });
  const { origin, writer, reader } = instances;
  const finish = await halfWrite(writer, () => origin.save('a'));
  await overtake(instances);
  await finish();
  expect(await reader.get('a')).toEqual(origin.row('a'));
});

test.each([
  ['has no version', () => ({ rowCount: 1 })],
  ['would lose its class', (row) => Object.assign(new (class Row {})(), row)],
  ['cannot be copied', (row) => ({ ...row, save() {} })],
  ['is too large', (row) => ({ ...row, text: 'x'.repeat(40_000) })],
])("a commit's result that %s is not pushed, and the copy is reloaded", async (_kind, resultOf) => {
  const { origin, writer, reader } = await pair(PUSHING);
  await writer.write('a', () => resultOf(origin.save('a')));
  await nextTurn();
  expect(await reader.get('a')).toStrictEqual(origin.row('a'));
  expect(reader.stats()).toMatchObject({ pushes: 0, reloads: 1, hits: 1 });
  expect(writer.stats().loads).toBe(0);
});

test('a background reload that fails leaves no old value', async () => {
  const { origin, writer, reader } = await pair({ freshness: 'renew' });
  const reload = deferred();
  origin.holds.push(reload);
  await writer.write('a', () => origin.save('a'));
  reload.reject(new Error('down'));
  await nextTurn();
  expect((await reader.get('a')).version).toBe(1);
  expect(reader.stats().loadErrors).toBe(1);
});

test('a revalidation that a write overtakes is not joined', async () => {
  const origin = new Origin();
  const cache = await openCache({ load: origin.load, revalidate: origin.revalidate, freshness: 'reactive' });
  await cache.get('a');
  const release = origin.holdNext();
  const early = cache.get('a');
  await cache.write('a', () => origin.save('a'));
  const late = cache.get('a');
  release();
  expect([(await early).version, (await late).version]).toEqual([0, 1]);
});

test('a tag takes the values that have it and those not found, and no others', async () => {
  const load = (key) => (key === 'none' ? undefined : key);
  const cache = await openCache({ load, tags: (value) => [...value] });
  const keys = ['ab', 'bc', 'cd', 'none'];
  await cache.getMany(keys);
  await cache.invalidateTag(['b', 'z']);
  await cache.get('cd');
  expect(cache.stats()).toMatchObject({ entries: 1, hits: 1 });
});

test('a renewed value loses the tags of the one before', async () => {
  const { origin, writer, reader } = await pair({ ...PUSHING, tags: (row) => [`version ${row.version}`] });
  await writer.write('a', () => origin.save('a'));
  await writer.invalidateTag('version 0');
  expect(reader.stats().entries).toBe(1);
  await writer.invalidateTag('version 1');
  expect(reader.stats().entries).toBe(0);
});

test('a load that a write overtakes is not stored in place of the load after it', async () => {
  const { origin, writer, reader } = await pair();
  const [releaseEarly, releaseLate] = [origin.holdNext(), origin.holdNext()];
  const early = reader.get('b');
  await writer.write('b', () => origin.save('b'));
  const late = reader.get('b');
  releaseEarly();
  await early;
  releaseLate();
  await late;
  expect((await reader.get('b')).version).toBe(1);
});

test('close lets a write finish, can be called twice, and ends all use', async () => {
  const { origin, writer, reader } = await pair();
  const finish = await halfWrite(writer, () => origin.save('a'));
  const closed = writer.close();
  await expect(writer.write('a', () => origin.save('a'))).rejects.toThrow(CacheClosedError);
  await Promise.all([finish(), closed, writer.close()]);
  for (const use of ['get', 'invalidate', 'invalidateTag', 'clear']) {
    await expect(writer[use]('a')).rejects.toThrow(CacheClosedError);
  }
  await reader.write('a', () => origin.save('a'));
  expect((await reader.get('a')).version).toBe(2);
});

test('a commit that waits for close does not hang it', async () => {
  const cache = await createCache({ load: () => 1, lease: '10ms', busTimeout: '10ms' });
  const commit = () => cache.close().then(() => 'saved');
  await expect(cache.write('a', commit)).rejects.toMatchObject({ name: 'UnconfirmedWriteError', result: 'saved' });
});

test('a commit that is not a function is refused', async () => {
  const { writer } = await pair();
  await expect(writer.write('a', Promise.resolve())).rejects.toThrow(/write takes a function/);
});
