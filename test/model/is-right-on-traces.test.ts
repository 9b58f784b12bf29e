import fc from 'fast-check';
import { expect, test } from 'vitest';
import { recordAsTrace, zipfTraffic } from '../../bench/support/model-replay.ts';
import { TraceReplays } from '../../src/analysis/predict/trace-replays.ts';
import { predict } from '../../src/analysis/predict.ts';
import { simulate } from '../../src/analysis/simulate.ts';
import { Random } from '../../src/base/random.ts';
import { parseFreshness } from '../../src/freshness/spec.ts';
import { OfflineBound } from '../../src/model/offline-bound.ts';
import { Entries } from '../../src/model/stretch-packing.ts';
import { batchesOf, eventLists, replayEvents } from '../replay/events.ts';
import { scratchFile } from '../support/files.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';

/** Independent requests that all come in two hours of each day. */
function busyTwoHoursADay() {
  const random = new Random(1, 'test');
  const lines = Array.from({ length: 12_000 }, (_, index) => {
    const time = Math.floor(index / 3000) * 86_400 + (index % 3000) * 2.4;
    return `${time.toFixed(1)},k${Math.floor(400 ** random.uniform())}`;
  });
  return scratchFile(['time,key', ...lines].join('\n'), 'trace.csv');
}

function expectRight(results) {
  for (const { policy, size, freshness, hitRatio, staleRatio, check } of results.filter((row) => row.check)) {
    const label = `${policy} ${size} ${freshness}`;
    expect(Math.abs(hitRatio - check.hitRatio), label).toBeLessThanOrEqual(0.02);
    expect(Math.abs(staleRatio - check.staleRatio), label).toBeLessThanOrEqual(check.staleRatio / 4);
  }
}

test('traffic in bursts is far from independent, and gets the figures of a replay', async () => {
  const options = { trace: busyTwoHoursADay(), size: 50, updates: 'exp:1h', freshness: 'ttl-miss:60s', check: true };
  const { results, warnings } = await predict({ ...options, policy: 'lru,static,bound' });
  expect(results.map(({ method }) => method)).toEqual(['replay', 'replay', 'offline-bound']);
  expectRight(results);
  expect(results[2].hitRatio).toBeGreaterThanOrEqual(results[0].hitRatio);
  expect(warnings.join()).toMatch(/far from them/);

  const published = await predict({ ...options, model: 'paper' });
  expect(published.results[0].method).toBe('fit');
  expect(published.results[0].check.hitError).toBeLessThan(-0.3);
  expect(published.warnings.join()).toMatch(/--model paper does not hold/);
});

test('a TTL and a count that are left as auto are chosen by replays', async () => {
  const options = { trace: busyTwoHoursADay(), size: 50, updates: 'exp:1h', policy: 'lru,fifo' };
  for (const { check } of (await predict({ ...options, maxStale: '1%', check: true })).results) {
    expect(check.staleRatio).toBeLessThanOrEqual(0.01);
    expect(check.staleRatio).toBeGreaterThan(0.008);
  }
  const renewing = { ...options, freshness: 'renew-top:auto', threads: 1 };
  const counts = ({ results }) => results.map(({ renewed }) => renewed);
  expect(counts(await predict(renewing))).toEqual(counts(await simulate(renewing)));
});

test('an object larger than the cache evicts nothing', async () => {
  const trace = scratchFile(`key,size\n${'a,100\nb,100\nhuge,1000000\n'.repeat(100)}`, 'trace.csv');
  const { results } = await predict({ trace, size: '10KiB', policy: 'lru,fifo,bound' });
  expect(results.map(({ hitRatio }) => hitRatio)).toEqual([0.66, 0.66, 0.66].map((ratio) => expect.closeTo(ratio, 2)));
  expect(results[0].method).toBe('replay');
});

sharedTest('hits are within 2 points and stale reads within a quarter on a real read/write trace', async () => {
  const trace = sharedPath('traces/cloudPhysicsIO.csv');
  const freshness = 'ttl-miss:60s,ttl-periodic:10m,remove';
  expectRight((await predict({ trace, policy: 'fifo,static', size: 5000, freshness, check: true })).results);
});

test('samples of the keys stand in for a long trace, but not where a few keys decide a figure', async () => {
  const replaysOf = async (exponent, amount, text) => {
    const traffic = zipfTraffic(100_000, exponent, 1000, 'exp:1m');
    const recording = await recordAsTrace(traffic, 600_000);
    const query = { policy: 'fifo', size: { amount, unit: 'entries' }, freshness: parseFreshness(text) };
    const [sampled, whole] = [new TraceReplays(recording, 50_000, 1), new TraceReplays(recording, 50_000, 1)];
    await sampled.drawSamples([query], 400_000);
    return [sampled.replay(query), whole.replay(query)];
  };
  const [sampled, whole] = await replaysOf(0.3, 20_000, 'ttl-miss:20s');
  expect([sampled.method, whole.method]).toEqual(['sampled-replay', 'replay']);
  expect(Math.abs(sampled.hit - whole.hit)).toBeLessThan(0.01);
  expect(Math.abs(sampled.stale / whole.stale - 1)).toBeLessThan(0.12);
  expect((await replaysOf(1.2, 20_000, 'ttl-miss:20s'))[0].method).toBe('replay');
  expect((await replaysOf(0.5, 500, 'remove'))[0].method).toBe('replay');
});

function boundOf(events, size, text) {
  const bound = new OfflineBound(size, parseFreshness(text), 64, 1);
  bound.counting = true;
  for (const batch of batchesOf(events)) bound.feed(batch, 0, batch.length);
  return bound.mostHits();
}

test('no policy beats the bound on any sequence', () => {
  const schemes = ['none', 'ttl-miss:4s', 'ttl-request:3req', 'ttl-periodic:5s', 'ttl-miss:given'];
  fc.assert(
    fc.property(eventLists, fc.integer({ min: 1, max: 9 }), fc.boolean(), (drawn, capacity, bytes) => {
      const events = drawn.map((event) => ({ ...event, ttl: 1 + event.size }));
      for (const freshness of schemes) {
        const most = boundOf(events, { amount: capacity, unit: bytes ? 'bytes' : 'entries' }, freshness);
        for (const policy of ['lru', 'static', 'belady']) {
          expect(replayEvents(events, { policy, capacity, bytes, freshness, seed: 1 }).hits).toBeLessThanOrEqual(most);
        }
      }
    }),
    { numRuns: 60, seed: 1 },
  );
});

test('entries fit as many stretches as a count of their use at every request allows', () => {
  const random = new Random(1, 'test');
  const [entries, used] = [new Entries(7), new Array(3000).fill(0)];
  for (let to = 1; to < used.length; to++) {
    const from = Math.max(0, to - 1 - random.below(40));
    const fits = used.slice(from, to).every((count) => count < 7);
    for (let at = from; fits && at < to; at++) used[at]++;
    expect(entries.take(from, to)).toBe(fits);
  }
});

test('lfu-perfect fills the holes that removals leave', async () => {
  const options = { keys: 5000, rate: 20, updates: 'exp:10s', size: 60, requests: 150_000, check: true };
  const { results } = await predict({ ...options, policy: 'lfu-perfect', freshness: 'remove,renew-top:20' });
  for (const { check } of results) expect(Math.abs(check.hitError)).toBeLessThan(0.015);
});

test('the bound in bytes is the mean of the best fractional packing of the valid keys', async () => {
  // Keys, requests a second for each, and bytes, with the most requests a byte first.
  const classes = [
    [300, 0.1, 50],
    [40, 2, 4000],
    [1000, 0.05, 500],
  ];
  const catalog = scratchFile(['keys,rate,size', ...classes].join('\n'), 'catalog.csv');
  const options = { catalog, size: '250KB', freshness: 'ttl-miss:10s' };
  const [bound, ...others] = (await predict({ ...options, policy: 'bound,lru,fifo,static' })).results;
  const random = new Random(1, 'test');
  let hitRate = 0;
  for (let trial = 0; trial < 200; trial++) {
    let room = 250_000;
    for (const [keys, rate, size] of classes) {
      const valid = Array.from({ length: keys }).filter(() => random.uniform() < (10 * rate) / (1 + 10 * rate)).length;
      const held = Math.min(valid, room / size);
      room -= held * size;
      hitRate += (held * rate) / 200;
    }
  }
  expect(bound.hitRatio).toBeCloseTo(hitRate / 160, 2);
  for (const { hitRatio } of others) expect(hitRatio).toBeLessThan(bound.hitRatio);
});
