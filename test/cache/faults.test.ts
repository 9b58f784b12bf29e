// Faults on virtual time, where their costs can be asserted exactly. The lease is 1 s.
import { expect, test, vi } from 'vitest';
import { LOG_LENGTH } from '../../src/cache/coherence/bus.ts';
import { BusUnavailableError, UnconfirmedWriteError } from '../../src/index.ts';
import { deferred, Origin } from './support/origin.ts';
import { World, watch } from './support/world.ts';

async function setUp(options = {}, readerOptions = {}) {
  const [world, origin] = [new World(), new Origin()];
  const writer = await world.open({ load: origin.load, ...options });
  const reader = await world.open({ load: origin.load, ...options, ...readerOptions });
  await Promise.all([writer.cache.get('a'), reader.cache.get('a'), world.advance(0)]);
  const write = () => watch(writer.cache.write('a', () => origin.save('a')));
  const read = async ({ cache } = reader) => (await cache.get('a')).version;
  return { world, origin, writer, reader, write, read };
}

test('a silent reader costs one write the rest of its lease, and keeps its other copies', async () => {
  const { world, reader, write, read } = await setUp();
  await reader.cache.get('b');
  reader.cut();
  const first = write();
  await world.advance(999);
  expect(first.state).toBe('pending');
  await world.advance(1);
  const second = write();
  await world.advance(0);
  expect([first.state, second.state, await read()]).toEqual(['resolved', 'resolved', 2]);
  reader.cut(false);
  await world.advance(1000);
  await reader.cache.get('b');
  expect(reader.cache.stats()).toMatchObject({ hits: 1, resets: 0 });
  expect(await read()).toBe(2);
});

test('a reader that can renew its lease but hears nothing does not block a write for ever', async () => {
  const { world, reader, write, read } = await setUp();
  reader.in = false;
  const written = write();
  await world.advance(2000);
  expect([written.state, await read()]).toEqual(['resolved', 1]);
});

test('a load is neither joined nor stored across a break in the lease', async () => {
  const { world, origin, reader } = await setUp();
  const release = origin.holdNext();
  const first = reader.cache.get('b');
  reader.cut();
  await world.advance(1000);
  await reader.cache.get('b');
  reader.cut(false);
  await world.advance(1000);
  release();
  await first;
  await reader.cache.get('b');
  expect(origin.loads.filter((key) => key === 'b')).toHaveLength(3);
});

test('a gap in the log empties the cache', async () => {
  const { world, writer, reader } = await setUp();
  reader.cut();
  await world.advance(1000);
  await Promise.all(Array.from({ length: LOG_LENGTH * 1.3 }, () => writer.cache.invalidate('other')));
  reader.cut(false);
  await world.advance(1000);
  expect(reader.cache.stats()).toMatchObject({ resets: 1, entries: 0, leased: true });
});

test('after the coordinator is lost, a writer waits out the longest lease that it had heard of', async () => {
  const { world, reader, write, read } = await setUp({}, { lease: '5s' });
  await world.advance(300);
  reader.cut();
  world.restart();
  const written = write();
  await world.advance(4999);
  expect(written.state).toBe('pending');
  await world.advance(100);
  expect([written.state, await read()]).toEqual(['resolved', 1]);
});

test('a new coordinator cannot confirm an entry of the one before', async () => {
  const { world, origin, writer, reader, read } = await setUp({}, { lease: '5s' });
  reader.cut();
  const sent = watch(writer.cache.invalidate(origin.save('a').key));
  await world.advance(0);
  writer.cut();
  world.restart();
  const newcomer = await world.open({ load: origin.load });
  await Promise.all([newcomer.cache.invalidate('other'), world.advance(1100)]);
  writer.cut(false);
  await world.advance(1000);
  expect([sent.state, await read()]).toEqual(['pending', 0]);
  await world.advance(3000);
  expect([sent.state, await read()]).toEqual(['resolved', 1]);
});

test('commitTimeout counts from when the commit can start, not from when the write began to wait', async () => {
  const { world, origin, writer, reader, read } = await setUp({ commitTimeout: '1s' });
  reader.cut();
  writer.cache.write('a', () => deferred().promise);
  await world.advance(1900);
  await read(writer);
  origin.save('a');
  expect(await read(writer)).toBe(1);
});

test('an intent outlives the coordinator, even if its writer does not', async () => {
  const { world, origin, writer, reader, read } = await setUp({ commitTimeout: '5s' });
  writer.cache.write('a', () => deferred().promise);
  await world.advance(0);
  writer.cut();
  world.restart();
  await world.advance(1000);
  await read();
  origin.save('a');
  expect(await read()).toBe(1);
  await world.advance(6000);
  expect([await read(), await read(), reader.cache.stats().hits]).toEqual([1, 1, 1]);
});

test('an intent that was closed at the new coordinator is not carried over to it', async () => {
  const { world, writer, reader, read } = await setUp();
  const commit = deferred();
  writer.cache.write('a', () => commit.promise);
  await world.advance(0);
  world.restart();
  commit.resolve();
  await world.advance(1500);
  expect([await read(), await read(), reader.cache.stats().hits]).toEqual([0, 0, 1]);
});

test('a value from a commit that outlasted commitTimeout is not pushed', async () => {
  const options = { freshness: 'renew', version: (row) => row.version, commitTimeout: '1s' };
  const { world, origin, writer, reader, read } = await setUp(options);
  const commit = deferred();
  writer.cache.write('a', () => commit.promise);
  await world.advance(3000);
  const later = deferred();
  reader.cache.write('a', () => later.promise);
  await world.advance(0);
  commit.resolve({ key: 'a', version: 9 });
  later.resolve(origin.save('a'));
  await world.advance(0);
  expect(await read()).toBe(1);
});

test('with the bus down, write rejects before committing, and leaves the key cacheable afterwards', async () => {
  const { world, writer, reader, write, read } = await setUp();
  writer.in = false;
  const written = write();
  await world.advance(500);
  expect(written.error).toBeInstanceOf(BusUnavailableError);
  writer.in = true;
  await world.advance(1000);
  expect([await read(), await read(), reader.cache.stats().hits]).toEqual([0, 0, 1]);
});

test('an invalidation that the bus loses is reported, applied here, and sent again', async () => {
  const { world, origin, writer, read } = await setUp();
  writer.cut();
  const sent = watch(writer.cache.invalidate(origin.save('a').key));
  await world.advance(500);
  expect(sent.error).toBeInstanceOf(UnconfirmedWriteError);
  expect([await read(writer), await read()]).toEqual([1, 0]);
  await world.advance(60_000);
  writer.cut(false);
  await world.advance(1000);
  expect(await read()).toBe(1);
});

test('a long outage turns unsent invalidations into one clear', async () => {
  const { world, writer, reader } = await setUp({ writeWhenBusDown: true });
  writer.cut();
  const sent = Promise.all(Array.from({ length: 10_001 }, (_, key) => writer.cache.invalidate(key)));
  await Promise.all([sent, world.advance(600)]);
  writer.cut(false);
  await world.advance(1000);
  expect(reader.cache.stats()).toMatchObject({ invalidations: 1, entries: 0 });
});

test('writeWhenBusDown commits, drops the local copy, and tells the others later', async () => {
  const { world, writer, write, read } = await setUp({ writeWhenBusDown: true });
  writer.cut();
  const written = write();
  await world.advance(500);
  expect([written.state, await read(writer), await read()]).toEqual(['resolved', 1, 0]);
  writer.cut(false);
  await world.advance(1000);
  expect(await read()).toBe(1);
});

test('a TTL scheme goes on serving with the bus down', async () => {
  const { world, reader, read } = await setUp({ freshness: 'ttl-miss:1m' });
  reader.cut();
  await world.advance(5000);
  await read();
  expect(reader.cache.stats()).toMatchObject({ hits: 1, leased: false });
});

test('a hundred concurrent writes share their requests and acknowledgements', async () => {
  const { writer, reader } = await setUp();
  const before = writer.requests + reader.requests;
  await Promise.all(Array.from({ length: 100 }, (_, key) => writer.cache.write(key, () => {})));
  expect(writer.requests + reader.requests - before).toBeLessThanOrEqual(8);
});

test('an entry that cannot be read is counted, and taken to name every key', async () => {
  const { world, reader } = await setUp();
  const appends = [{ body: '{"op":"from a later release"}' }, { body: '{"op":"update","keys":7}' }, { body: '<' }];
  world.coordinator.sync({ version: 1, instance: 'other', epoch: '', position: 0, lease: 0, longest: 0, appends });
  await world.advance(0);
  expect(reader.cache.stats()).toMatchObject({ droppedMessages: 3, entries: 0, leased: true });
});

test('a stream of writes to a bus that refuses them does not become a stream of connections', async () => {
  const world = new World();
  let attempts = 0;
  const bus = { link: () => ({ sync: () => Promise.reject(new Error(`refusal ${++attempts}`)), close() {} }) };
  const { cache } = await world.open({ load: () => 1, bus });
  const writes = [];
  for (let key = 0; key < 200; key++) await world.advance(1).then(() => writes.push(watch(cache.write(key, () => {}))));
  await world.advance(50);
  expect(writes.filter(({ error }) => error instanceof BusUnavailableError)).toHaveLength(200);
  expect(attempts).toBeLessThan(20);
});

test('sync catches up on a notice that was lost, and rejects with the bus down', async () => {
  const { world, origin, writer, reader, read } = await setUp();
  reader.in = false;
  writer.cache.invalidate(origin.save('a').key);
  await world.advance(0);
  reader.in = true;
  expect(await read()).toBe(0);
  await reader.cache.sync();
  expect(await read()).toBe(1);
  reader.cut();
  const synced = watch(reader.cache.sync());
  await world.advance(500);
  expect(synced.error).toBeInstanceOf(BusUnavailableError);
});

test('a lease that has ended is not waited for after the coordinator is lost', async () => {
  const { world, reader, write } = await setUp({}, { lease: '5s' });
  await reader.cache.close();
  await world.advance(5500);
  world.restart();
  const written = write();
  await world.advance(1100);
  expect(written.state).toBe('resolved');
});

test('a write of very many keys goes in requests of bounded size', async () => {
  const { world, writer, reader } = await setUp();
  const sync = vi.spyOn(world.coordinator, 'sync');
  await writer.cache.write([...Array.from({ length: 20_000 }, (_, key) => String(key).padEnd(50)), 'a'], () => {});
  expect(Math.max(...sync.mock.calls.map(([request]) => JSON.stringify(request).length))).toBeLessThan(650_000);
  expect(reader.cache.stats()).toMatchObject({ invalidations: 20_001, entries: 0 });
});

test('beginWrite keeps a key uncached until its end is called, and rejects with the bus down', async () => {
  const { world, origin, writer, reader, read } = await setUp();
  const end = await writer.cache.beginWrite('a');
  await read();
  origin.save('a');
  expect(await read()).toBe(1);
  await Promise.all([end(), end()]);
  expect([await read(), await read(), reader.cache.stats().hits]).toEqual([1, 1, 1]);
  writer.cut();
  const begun = watch(writer.cache.beginWrite('a'));
  await world.advance(500);
  expect(begun.error).toBeInstanceOf(BusUnavailableError);
});
