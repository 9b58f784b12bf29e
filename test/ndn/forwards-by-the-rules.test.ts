import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backoff } from '../../src/ndn/link/faces.ts';
import { clockThroughSleep } from '../../src/ndn/time.ts';
import { scratchFolder } from '../support/files.ts';
import {
  data,
  interest,
  name,
  origin,
  peer,
  read,
  router,
  sandwich,
  site,
  textOf,
  until,
  warm,
} from './support/network.ts';

test('Interests for one name go upstream once, and each answer echoes its own PIT token', async () => {
  const { node, up, down } = await sandwich({ retryAfter: 60 });
  const other = await peer(node);
  down.send({ interest: interest('/demo/a'), pitToken: Uint8Array.of(1) });
  other.send({ interest: interest('/demo/a'), pitToken: Uint8Array.of(2, 2) });
  await Promise.all([down.sync(), other.sync()]);
  await up.sync();
  expect(up.frames).toMatchObject([{ interest: { hopLimit: undefined } }]);
  up.send({ data: data('/demo/a', 'x') });
  expect([[...(await down.next()).pitToken], [...(await other.next()).pitToken]]).toEqual([[1], [2, 2]]);
});

test('HopLimit 0 is dropped, and any other reaches a local upstream less one', async () => {
  const { up, down } = await sandwich();
  for (const hopLimit of [0, 1, 2]) down.send({ interest: interest(`/demo/${hopLimit}`, { hopLimit }) });
  expect((await up.next()).interest).toMatchObject({ name: name('/demo/1'), hopLimit: 0 });
  expect((await up.next()).interest).toMatchObject({ name: name('/demo/2'), hopLimit: 1 });
});

test('HopLimit 1 reaches an origin through one router, and through two only hits the cache', async () => {
  const core = await router(await origin(site({ a: 'a', b: 'b' })));
  expect(textOf((await (await peer(core)).ask('/demo/a', { hopLimit: 1 })).data)).toBe('a');
  const edge = await router(core);
  const consumer = await peer(edge);
  consumer.send({ interest: interest('/demo/b', { hopLimit: 1 }) });
  expect(textOf((await consumer.ask('/demo/a')).data)).toBe('a');
  expect(core.stats().lookups).toBe(2);
  await warm(edge, '/demo/b');
  expect(textOf((await (await peer(edge)).ask('/demo/b', { hopLimit: 1, canBePrefix: true })).data)).toBe('b');
});

test('Data that comes after the InterestLifetime is neither passed on nor stored', async () => {
  const { node, up, down } = await sandwich();
  down.send({ interest: interest('/demo/a', { lifetime: 0.05 }) });
  expect((await up.next()).interest.lifetime).toBe(0.05);
  await until(() => expect(node.stats().timeouts).toBe(1));
  up.send({ data: data('/demo/a') });
  await up.sync();
  await down.sync();
  expect(down.frames).toEqual([]);
  expect(node.stats()).toMatchObject({ entries: 0, refused: 1 });
});

test('a Nack is passed down with its reason, unless it is for another nonce', async () => {
  const { up, down } = await sandwich();
  const asked = interest('/demo/a', { hopLimit: 7 });
  down.send({ interest: asked });
  const forwarded = (await up.next()).interest;
  up.send({ interest: { ...forwarded, nonce: (forwarded.nonce + 1) % 2 ** 32 }, nack: 'duplicate' });
  up.send({ interest: forwarded, nack: 'congestion' });
  expect(await down.next()).toMatchObject({ nack: 'congestion', interest: asked });
  expect((await down.ask('/elsewhere')).nack).toBe('no-route');
});

test('an Interest that comes round a loop of routes gets a Nack', async () => {
  const address = `unix:${join(scratchFolder(), 'second')}`;
  const first = await router({ address });
  await router(first, { listen: address });
  await until(() => expect(first.stats().upstreams[0].connected).toBe(true));
  expect((await (await peer(first)).ask('/demo/a')).nack).toBe('duplicate');
});

test('a router that starts before its upstream says so, and a waiting read then succeeds', async () => {
  const address = `unix:${join(scratchFolder(), 'origin')}`;
  const lines = [];
  const core = await router({ address }, { log: (line) => lines.push(line) });
  const edge = await router(core);
  expect(await (await peer(edge)).ask('/demo/page')).toMatchObject({ nack: 'no-route', linkDown: true });
  const reading = read(edge, '/demo/page');
  await origin(site({ page: 'here' }), { listen: address });
  expect(await reading).toBe('here');
  expect(lines).toEqual([
    `listening on ${core.address}`,
    `cannot reach ${address}: there is no such socket; trying again`,
    `connected to ${address}`,
  ]);
});

test('the wait between attempts to connect doubles, up to a second', () => {
  expect([0, 1, 2, 6, 5000].map((failures) => backoff(failures, 0))).toEqual([0.05, 0.1, 0.2, 1, 1]);
  expect(backoff(6, 1)).toBe(0.5);
});

test('routes that are shorter or longer than their origins still cache, and stay fresh', async () => {
  const a = await origin(site({ 'sub/page': 'a' }), { prefix: '/a' });
  const b = await origin(site({ page: 'b' }), { prefix: '/a/b' });
  const core = await router(undefined, { route: [`/a=${a.address}`, `/a/b=${b.address}`] });
  const wide = await router(undefined, { route: `/=${core.address}` });
  const narrow = await router(undefined, { route: `/a/sub=${wide.address}` });
  const readAll = async (how) => [
    await how(wide, '/a/sub/page'),
    await how(wide, '/a/b/page'),
    await how(narrow, '/a/sub/page'),
  ];
  expect(await readAll(warm)).toEqual(['a', 'b', 'a']);
  await Promise.all([a.publish('sub/page', 'A'), b.publish('page', 'B')]);
  expect(await readAll(read)).toEqual(['A', 'B', 'A']);
});

test('an idle router keeps its lease, and its consumers hear nothing of a push', async () => {
  const source = await origin(site({ page: 'old' }));
  const edge = await router(source);
  const consumer = await peer(edge);
  expect(Object.keys(await consumer.ask('/demo/page'))).toEqual(['data']);
  await until(() => expect(edge.stats().leases).toBeGreaterThan(3));
  expect(source.stats().interests).toBe(1);
  await source.publish('page', 'new');
  await consumer.sync();
  expect(consumer.frames).toEqual([]);
  expect(textOf((await consumer.ask('/demo/page')).data)).toBe('new');
});

test("a router's clock counts the time for which the machine slept, and never goes back", () => {
  let [steady, timeOfDay] = [10, 5000];
  const clock = clockThroughSleep(
    () => steady,
    () => timeOfDay,
  );
  const after = (running, passed) => {
    steady += running;
    timeOfDay += passed;
    return clock();
  };
  expect([after(1, 1), after(1, 61), after(1, -3600), after(1, 1)]).toEqual([11, 72, 73, 74]);
});
