import { createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { plan, simulate } from '../../src/analysis.ts';
import { Random } from '../../src/base/random.ts';
import { createCache, memoryBus } from '../../src/index.ts';
import { ZipfSampler } from '../../src/workload/zipf.ts';
import { scratchFolder } from '../support/files.ts';
import { nextTurn, Origin, openCache } from './support/origin.ts';
import { World } from './support/world.ts';

function traffic(length, updateShare, keys = 300) {
  const random = new Random(1, 'traffic');
  const popularity = new ZipfSampler({ keys, exponent: 0.8, shift: 0 });
  return Array.from({ length }, () =>
    random.uniform() < updateShare
      ? { update: true, key: `key ${random.below(keys)}` }
      : { key: `key ${popularity.draw(random)}` },
  );
}

function traceFile() {
  const path = join(scratchFolder(), 'trace.csv');
  const sink = createWriteStream(path);
  return { path, sink, end: () => finished(sink.end()) };
}

/** Runs events through a recording cache, 1/64 s apart, and returns its counts and its trace. */
async function runLive(config, events) {
  const [world, origin, file] = [new World(), new Origin(), traceFile()];
  const hooks = { load: origin.load, revalidate: origin.revalidate, record: { sink: file.sink } };
  const { cache } = await world.open({ ...config, ...hooks, bus: memoryBus() });
  for (const { update, key } of events) {
    world.time += 1000 / 64;
    await (update ? cache.write(key, () => origin.save(key)).then(nextTurn) : cache.get(key));
  }
  const stats = cache.stats();
  await cache.close();
  await file.end();
  return { stats, trace: file.path };
}

const version = (row) => row.version;
const sizeOf = (row) => 10 + (row.key.length % 3) * 40;
const SCHEMES = ['reactive', 'remove', 'renew', 'renew-top:20'];
const TIMED = ['none', 'ttl-miss:0.99s', 'ttl-request:0.99s', 'ttl-miss:50req', 'ttl-request:50req'];
// The simulator numbers keys where the live cache hashes them, which changes wtinylfu's sketch and ttl-periodic's phases.
const POLICIES = [
  'lru',
  'fifo',
  'random',
  'lfu',
  'wlfu',
  'lfru',
  'lfru-paper',
  'sgc',
  'clock',
  'sieve',
  's3fifo',
  'arc',
];

test.each([
  ...[...SCHEMES, ...TIMED].map((freshness) => ({ policy: 'lru', freshness })),
  ...POLICIES.slice(1).map((policy, index) => ({ policy, freshness: SCHEMES[index % SCHEMES.length] })),
  ...SCHEMES.flatMap((scheme) => TIMED.slice(1).map((timer) => ({ policy: 'lru', freshness: `${scheme}+${timer}` }))),
  { policy: 'lfru', freshness: 'renew+ttl-miss:0.99s', version },
  { policy: 'sgc', freshness: 'ttl-miss:50req' },
  { policy: 's3fifo', freshness: 'renew', version },
  { policy: 'lru', freshness: 'remove', size: '3kB', sizeOf },
])('live and simulated runs count the same hits: $policy, $freshness', async (given) => {
  const { policy, freshness, size = 50 } = given;
  // Under the schemes with timers, a write drops the copy, where the simulator's updates are ones that nobody reports.
  const { stats, trace } = await runLive({ ...given, size }, traffic(1200, TIMED.includes(freshness) ? 0 : 0.15));
  const [simulated] = (await simulate({ trace, policy, size, freshness })).results;
  expect(stats.hits).toBeGreaterThan(100);
  expect([stats.requests, stats.hits, stats.pushes + stats.reloads]).toEqual([
    simulated.requests,
    simulated.hits,
    simulated.pushes,
  ]);
});

test('plan reads a recorded trace, and its config runs as planned', async () => {
  const events = traffic(3000, 0.1);
  const { trace } = await runLive({}, events);
  const { recommended } = await plan({ trace, size: 50, policy: 'lru,s3fifo' });
  const { stats } = await runLive(JSON.parse(JSON.stringify(recommended.config)), events);
  expect(stats.hitRatio).toBeCloseTo(recommended.hitRatio, 10);
});

async function recordPair(updates) {
  const [bus, files] = [memoryBus(), [traceFile(), traceFile()]];
  const open = ({ sink }) => createCache({ load: () => 1, bus, record: { sink, salt: 'shared', updates } });
  const caches = await Promise.all(files.map(open));
  for (const cache of caches) await cache.get('secret');
  await caches[0].write('secret', () => {});
  await Promise.all(caches.map((cache, index) => cache.close().then(files[index].end)));
  return files.map(({ path }) => readFileSync(path, 'utf8').trimEnd().split('\n'));
}

test("instances' traces hash keys alike, and hold each update once unless asked", async () => {
  const [first, second] = await recordPair();
  expect(first.slice(0, 2)).toEqual(['# unstale trace, version 1', 'time,op,key']);
  const rows = [...first.slice(2), ...second.slice(2)].map((line) => line.split(','));
  expect(rows.map(([, op]) => op)).toEqual(['get', 'update', 'get']);
  expect([...new Set(rows.map(([, , key]) => key))]).toEqual([expect.stringMatching(/^[0-9a-f]{16}$/)]);
  expect(Math.abs(rows[0][0] - Date.now() / 1000)).toBeLessThan(3600);
  const updates = (lines) => lines.filter((line) => line.includes('update')).length;
  expect((await recordPair('all')).map(updates)).toEqual([1, 1]);
});

test.each([
  ['fails', () => new Writable({ write: (_chunk, _encoding, done) => done(new Error('disk full')) })],
  ['is full', () => ({ write() {}, writableLength: 2 ** 30 })],
])('a sink that %s loses events, which are counted, and no gets', async (_kind, sink) => {
  const cache = await openCache({ load: () => 1, record: { sink: sink() } });
  await nextTurn();
  await nextTurn();
  expect(await cache.get('a')).toBe(1);
  expect(cache.stats().unrecorded).toBe(1);
});

test('renew-top:auto gets nearly the hits of renewing everything, for far fewer reloads', async () => {
  const events = traffic(24_000, 0.5, 1000);
  const run = async (freshness) => {
    const world = new World();
    const { cache } = await world.open({ load: (key) => key, size: 500, freshness, bus: memoryBus() });
    let before;
    for (const [index, { update, key }] of events.entries()) {
      if (index === 17_000) before = cache.stats();
      if (index % 4200 === 0) await world.advance(1000);
      await (update ? cache.invalidate(key) : cache.get(key));
    }
    const { hits, reloads, renewed } = cache.stats();
    return { hits: hits - before.hits, reloads: reloads - before.reloads, renewed };
  };
  const [auto, all, none] = [await run('renew-top:auto'), await run('renew'), await run('remove')];
  expect(none.hits).toBeLessThan(all.hits * 0.9);
  expect(auto.reloads).toBeLessThan(all.reloads * 0.75);
  expect(auto.renewed).not.toBe(500);
  expect(auto.hits).toBeGreaterThan(all.hits * 0.98);
});

test('a priority function that throws in the search for a count does not crash the process', async () => {
  const world = new World();
  const policy = { name: 'lfru-paper', priority: (_priority, { key }) => key.length };
  const { cache } = await world.open({
    load: () => 1,
    size: 20,
    policy,
    freshness: 'renew-top:auto',
    bus: memoryBus(),
  });
  for (const { update, key } of traffic(4100, 0.01)) await (update ? cache.invalidate(key) : cache.get(key));
  await world.advance(1000);
  expect(cache.stats().renewed).toBe(20);
});
