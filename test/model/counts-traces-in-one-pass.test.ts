import fc from 'fast-check';
import { expect, test } from 'vitest';
import { zipfTraffic } from '../../bench/support/model-replay.ts';
import { predict } from '../../src/analysis/predict.ts';
import { parseFreshness } from '../../src/freshness/spec.ts';
import { LruCurve } from '../../src/model/lru-curve.ts';
import { recordedCurve } from '../../src/sweep/recorded-curves.ts';
import { record } from '../../src/workload/recording.ts';
import { syntheticWorkload } from '../../src/workload/synthetic.ts';
import { batchesOf, eventLists, eventsOfWorkload, replayEvents } from '../replay/events.ts';
import { CLOUD_PHYSICS } from '../replay/reference.ts';
import { scratchFile } from '../support/files.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';

const TEXTS = [
  'none',
  'renew',
  'reactive',
  'ttl-request:4s',
  'ttl-request:6req',
  'ttl-request:given',
  'ttl-request:0s',
];
const schemes = TEXTS.map((text) => parseFreshness(text, ''));
const [none] = schemes;

async function independentTrace(keys, requests, updates) {
  const workload = syntheticWorkload(zipfTraffic(keys, 0.8, 100, updates), { requests, seed: 1, drawn: 'all' });
  const lines = (await eventsOfWorkload(workload)).map(
    ({ time, key, update }) => `${time.toFixed(6)},${update ? 'set' : 'get'},k${key}`,
  );
  return scratchFile(['time,op,key', ...lines].join('\n'), 'trace.csv');
}

test('every count equals a replay, at every size', () => {
  fc.assert(
    fc.property(eventLists, fc.nat(8), fc.boolean(), (drawn, wanted, bytes) => {
      const events = drawn.map((event) => ({ ...event, size: 1 + (event.key % 4), ttl: 1 + event.size }));
      const warmup = Math.min(wanted, events.filter(({ update }) => !update).length);
      const sizes = bytes ? [4, 7, 12, 30] : [1, 2, 5, 9, 11];
      const curve = new LruCurve({ schemes, keys: 10, warmup, byteSizes: bytes ? sizes : undefined });
      for (const batch of batchesOf(events)) curve.feed(batch);
      for (const scheme of schemes) {
        for (const capacity of sizes) {
          const replayed = replayEvents(events, { capacity, bytes, warmup, freshness: scheme.text });
          expect(replayed).toMatchObject(curve.countsAt(scheme, capacity));
        }
      }
    }),
    { numRuns: 60 },
  );
});

sharedTest('the curve of a real read/write trace is exact, and the fit is said to be far from it', async () => {
  const rows = CLOUD_PHYSICS.filter(([policy, , scheme]) => policy === 'lru' && !/remove|miss/.test(scheme));
  const freshness = [...new Set(rows.map((row) => row[2]))];
  const trace = sharedPath('traces/cloudPhysicsIO.csv');
  const report = await predict({ trace, policy: 'lru,fifo', size: [5000, 30_000], freshness });
  for (const [index, [, , , hits, staleHits]] of rows.entries()) {
    const ratios = { hitRatio: hits / 46_974, staleRatio: staleHits / 46_974 };
    expect(report.results[index]).toMatchObject({ ...ratios, method: 'stack-distances' });
  }
  expect(report.independence.distance).toBeGreaterThan(0.1);
  expect(report.warnings.join()).toMatch(/far from them.*replay/);
  // Uncorrected, the fit says 11%.
  expect(report.results[rows.length]).toMatchObject({ policy: 'fifo', hitRatio: expect.closeTo(2089 / 46_974, 2) });
});

test('instances and added updates agree with a replay', async () => {
  const trace = await independentTrace(800, 20_000, 'exp:100s');
  const options = { trace, updates: 'const:7s', instances: 3, size: [40, 2000], check: true };
  for (const { check } of (await predict({ ...options, freshness: 'none,renew,reactive,ttl-request:50req' })).results) {
    expect(check).toMatchObject({ hitError: 0, staleError: 0 });
    expect(Math.abs(check.loadError)).toBeLessThan(0.01);
  }
});

test('a fit to independent requests is close to them, first misses included', async () => {
  const trace = await independentTrace(5000, 60_000, 'exp:60s');
  const options = { trace, policy: 'fifo,random', size: [300, 10_000], freshness: 'none,remove,ttl-miss:10s' };
  const { results, independence, warnings } = await predict({ ...options, check: true });
  expect(independence.distance).toBeLessThan(0.01);
  expect(warnings.join()).toMatch(/is close to them/);
  const unchanging = await predict({ ...options, writes: 'ignore' });
  expect(new Set(unchanging.results.map(({ method }) => method))).toEqual(new Set(['fit']));
  for (const { check } of results) expect(Math.abs(check.hitError)).toBeLessThan(0.03);
});

test('the longest TTL on a trace meets its budget in a replay', async () => {
  const trace = await independentTrace(800, 20_000, 'exp:20s');
  const [{ check }] = (await predict({ trace, freshness: 'ttl-request:auto', maxStale: '5%', check: true })).results;
  expect(check.staleRatio).toBeLessThanOrEqual(0.05);
  expect(check.staleRatio).toBeGreaterThan(0.045);
});

test('a sample of the keys gives the curve within two points', async () => {
  const run = { requests: 400_000, seed: 1, drawn: 'first' };
  const recording = await record(syntheticWorkload(zipfTraffic(100_000, 0.9, 1000), run));
  const [exact, sampled] = [100_000, 10_000].map((sampleKeys) =>
    recordedCurve(recording, { schemes: [none], sampleKeys }),
  );
  expect([exact.sampledShare, sampled.sampledShare]).toEqual([1, 0.1]);
  for (const size of [2000, 10_000, 50_000]) {
    expect(Math.abs(sampled.countsAt(none, size).hits - exact.countsAt(none, size).hits)).toBeLessThan(
      0.02 * run.requests,
    );
  }
});

test('Eq. 4 counts one miss for each period that has a request for a held key', async () => {
  // Periods of three requests: aab, aca, bbb, a. Holding a and b, there are 1 + 1 + 2 + 0 hits.
  const trace = scratchFile(['key', ...'aabacabbba'].join('\n'), 'trace.csv');
  const { results } = await predict({
    trace,
    policy: 'static',
    size: 2,
    freshness: 'ttl-periodic:2req',
    model: 'paper',
  });
  expect(results).toMatchObject([{ hitRatio: 0.4, method: 'periodic-count', originLoad: null }]);
});

test('a curve of enough points has every size', async () => {
  const trace = scratchFile(['key', ...'abcdabcdaa'].join('\n'), 'trace.csv');
  const { results } = await predict({ trace, curve: 100 });
  expect(results.map(({ size, hitRatio }) => [size, hitRatio])).toEqual([
    [1, 0.1],
    [2, 0.1],
    [3, 0.1],
    [4, 0.6],
  ]);
});
