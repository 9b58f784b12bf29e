import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulate } from '../../src/analysis.ts';
import { Random } from '../../src/base/random.ts';
import { syntheticWorkload } from '../../src/workload/synthetic.ts';
import { meanInterval, parseUpdateInterval } from '../../src/workload/update-interval.ts';
import { UpdateTimeline } from '../../src/workload/update-timeline.ts';
import { ZipfSampler } from '../../src/workload/zipf.ts';
import { eventsOfWorkload, replayEvents } from '../replay/events.ts';

const interval = (text) => parseUpdateInterval(text, '--updates');
const timelineOf = (each) => new UpdateTimeline({ seed: 1, intervals: [each], classEnds: new Float64Array(0) });
const zipf = (keys, exponent, shift = 0) => ({ kind: 'zipf', keys, exponent, shift });
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

test.each([
  [0, 0],
  [0.8, 0],
  [1, 0],
  [2.5, 0],
  [1.2, 10],
  [400, 0],
])('ranks follow Zipf %f with shift %f', (exponent, shift) => {
  const [keys, draws] = [30, 200_000];
  const sampler = new ZipfSampler(zipf(keys, exponent, shift));
  const random = new Random(1, 'test');
  const counts = new Array(keys).fill(0);
  for (let draw = 0; draw < draws; draw++) counts[sampler.draw(random)]++;
  const weights = counts.map((_, rank) => (rank + 1 + shift) ** -exponent);
  for (const [rank, weight] of weights.entries()) {
    const expected = (draws * weight) / (mean(weights) * keys);
    expect(Math.abs(counts[rank] - expected)).toBeLessThanOrEqual(4 * Math.sqrt(expected));
  }
});

test('arrivals are Poisson', async () => {
  const traffic = { popularity: zipf(10, 1), rate: 50 };
  const events = await eventsOfWorkload(syntheticWorkload(traffic, { requests: 50_000, seed: 1, drawn: 'all' }));
  const gaps = events.slice(1).map(({ time }, index) => time - events[index].time);
  expect(mean(gaps) * 50).toBeCloseTo(1, 1);
  expect(mean(gaps.map((gap) => (gap > 1 / 50 ? 1 : 0)))).toBeCloseTo(Math.exp(-1), 2);
});

// In steady state the wait for the next update has mean E[X²] / 2E[X].
test.each([
  ['exp:10s', interval('exp:10s'), 10, 200],
  ['const:10s', interval('const:10s'), 10, 100],
  ['uniform:0s:20s', interval('uniform:0s:20s'), 10, 400 / 3],
  ['normal:10s:2s', interval('normal:10s:2s'), 10, 104],
  ['normal:0s:10s, cut at zero', interval('normal:0s:10s'), 10 * Math.sqrt(2 / Math.PI), 100],
  ['samples', { kind: 'samples', ascending: Float64Array.of(0, 1, 29) }, 10, 842 / 3],
])('%s updates have the right intervals and start in steady state', (_, each, average, meanSquare) => {
  const timeline = timelineOf(each);
  const keys = Array.from({ length: 40_000 }, (_, key) => key);
  const first = timeline.version(7, 0) + 1;
  const gaps = keys.map((step) => timeline.timeOf(7, first + step + 1) - timeline.timeOf(7, first + step));
  expect(meanInterval(each)).toBeCloseTo(average, 4);
  expect(mean(gaps) / average).toBeCloseTo(1, 1);
  expect(mean(gaps.map((gap) => gap * gap)) / meanSquare).toBeCloseTo(1, 1);
  expect(mean(keys.map((key) => timeline.nextUpdate(key, 0))) / (meanSquare / 2 / average)).toBeCloseTo(1, 1);
});

test('the version changes exactly at each update', () => {
  const timeline = timelineOf(interval('exp:7ms'));
  const property = fc.property(fc.nat(), fc.double({ min: 0, max: 1e6, noNaN: true }), (key, time) => {
    const next = timeline.nextUpdate(key, time);
    expect(next).toBeGreaterThan(time);
    expect(timeline.version(key, next)).toBe(timeline.version(key, time) + 1);
  });
  fc.assert(property, { numRuns: 2000 });
});

test('drawing only the first update after each request changes no count', async () => {
  const settings = fc.record({
    updates: fc.constantFrom('exp:2s', 'const:1s', 'uniform:0s:30s'),
    freshness: fc.constantFrom('none', 'reactive', 'remove', 'renew', 'renew-top:4', 'ttl-miss:5s'),
    policy: fc.constantFrom('lru', 'fifo', 'random', 'static'),
    capacity: fc.integer({ min: 1, max: 20 }),
    instances: fc.integer({ min: 1, max: 3 }),
    warmup: fc.nat(50),
    seed: fc.nat(),
  });
  const property = fc.asyncProperty(settings, async ({ updates, ...setup }) => {
    const traffic = { popularity: zipf(20, 0.8), rate: 2, updates: interval(updates) };
    const [thin, full] = await Promise.all(
      ['first', 'all'].map(async (drawn) => {
        const workload = syntheticWorkload(traffic, { requests: 150, seed: setup.seed, drawn });
        return replayEvents(await eventsOfWorkload(workload), { ...setup, hints: workload.hints() });
      }),
    );
    expect(thin).toEqual(full);
  });
  await fc.assert(property, { numRuns: 60 });
});

test('the number of events follows the requests, not keys times updates', async () => {
  const traffic = { popularity: zipf(1e9, 0.8), rate: 1, updates: interval('exp:1ms') };
  const events = await eventsOfWorkload(syntheticWorkload(traffic, { requests: 5000, seed: 1, drawn: 'first' }));
  expect(events.length).toBeLessThanOrEqual(10_000);
  expect(events.filter(({ update }) => update).length).toBeGreaterThan(4900);
});

test('pushes are counted even where each request is followed by thousands', async () => {
  const options = { keys: 1000, rate: 1, updates: 'const:10ms', size: 50, freshness: 'renew', requests: 20_000 };
  const [{ pushes }] = (await simulate(options)).results;
  expect(pushes / (50 * 100 * 20_000)).toBeCloseTo(1, 1);
});

test('a billion keys keep their ranks', async () => {
  const options = { keys: 1e9, zipf: 2, size: 1, policy: 'static', requests: 50_000 };
  expect((await simulate(options)).results[0].hitRatio).toBeCloseTo(6 / Math.PI ** 2, 1);
});

test('a seed repeats a run, and a configuration does not depend on those beside it', async () => {
  const options = { keys: 2000, requests: 20_000, updates: 'exp:5s', policy: 'random', freshness: 'ttl-periodic:2s' };
  const hitsAt100 = async (more) => (await simulate({ ...options, size: 100, ...more })).results[0].hits;
  expect(await hitsAt100({ size: [100, 1500] })).toBe(await hitsAt100({}));
  expect(await hitsAt100({ seed: 2 })).not.toBe(await hitsAt100({}));
});
