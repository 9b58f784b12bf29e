import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { generate, plan, simulate } from '../../src/analysis.ts';
import { createCache } from '../../src/index.ts';
import { scratchFolder } from '../support/files.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';

const trace = fileURLToPath(new URL('../../examples/shop.csv', import.meta.url));
const policy = 'lru,fifo,sieve,s3fifo';
const SAFE = 'remove,renew,reactive,renew-top:10,renew-top:100';
const TIMERS = 'ttl-miss:1m,ttl-miss:5m,ttl-miss:30m,ttl-periodic:5m';

const cost = (it) => (it.requests - it.hits + it.pushes + it.signals / 16) / it.requests;
const SCORES = { balanced: (it) => it.waitRatio + cost(it), hits: (it) => 1 - it.hitRatio, load: cost };

async function replayed(workload, { policy, size, freshness }) {
  return (await simulate({ ...workload, policy, size, freshness })).results[0];
}

test.each([
  ['balanced', 0],
  ['hits', 0],
  ['load', 0],
  ['balanced', 0.1],
  ['load', 0.05],
])('at a given size nothing beats it by more than the noise on %s within %f stale', async (optimize, maxStale) => {
  const { recommended } = await plan({ trace, policy, size: 300, optimize, maxStale });
  const rivals = (await simulate({ trace, policy, size: 300, freshness: `${SAFE},${TIMERS}` })).results;
  const best = Math.min(...rivals.filter(({ staleRatio }) => staleRatio <= maxStale).map(SCORES[optimize]));
  expect(recommended).toMatchObject(await replayed({ trace }, recommended));
  expect(recommended.staleRatio).toBeLessThanOrEqual(maxStale);
  const { hitRatio, requests } = recommended;
  const standardError = Math.sqrt((hitRatio * (1 - hitRatio)) / requests);
  expect(SCORES[optimize](recommended)).toBeLessThanOrEqual(best + standardError * (optimize === 'balanced' ? 2 : 1));
  expect(recommended.score).toBeCloseTo(SCORES[optimize](recommended), 9);
});

test('dear signals turn it from removing to renewing', async () => {
  const schemeAt = async (signalCost) =>
    (await plan({ trace, policy: 'lru', size: 300, optimize: 'load', freshness: 'remove,renew', signalCost }))
      .recommended.freshness;
  expect([await schemeAt(0), await schemeAt(5)]).toEqual(['remove', 'renew']);
});

test('it finds the smallest size that reaches a target', async () => {
  const { recommended } = await plan({ trace, policy: 'lru', freshness: 'renew', targetHit: '60%' });
  expect(recommended.hitRatio).toBeGreaterThanOrEqual(0.6);
  expect((await replayed({ trace }, { ...recommended, size: recommended.size - 1 })).hitRatio).toBeLessThan(0.6);
});

test('it picks among given sizes, in bytes too', async () => {
  const output = join(scratchFolder(), 'trace');
  await generate({ keys: 500, requests: 20_000, format: 'oracleGeneral', output });
  const { recommended, results } = await plan({
    trace: output,
    policy: 'lru',
    size: '1KiB,10B,400B,100B',
    targetHit: 0.7,
  });
  expect(recommended.config).toEqual({ size: '400B', policy: 'lru', freshness: 'remove' });
  expect(recommended.needs).toEqual(['load', 'sizeOf', 'write']);
  expect(results.every(({ size }) => [10, 100, 400, 1024].includes(size))).toBe(true);
});

test('it takes the longest TTL within the budget, and no longer than --max-age', async () => {
  const options = { trace, policy: 'lru', size: 300, freshness: 'ttl-miss', maxStale: '5%' };
  const { recommended, results } = await plan(options);
  const longer = results.filter(({ size, hits }) => size === 300 && hits > recommended.hits);
  expect(recommended.staleRatio).toBeGreaterThan(0.035);
  expect(longer.length).toBeGreaterThan(0);
  expect(longer.every(({ staleRatio }) => staleRatio > 0.05)).toBe(true);
  expect((await plan({ ...options, maxAge: '47s' })).recommended.freshness).toBe('ttl-miss:47s');
});

test('it shows a limit and never recommends one', async () => {
  const { recommended, results } = await plan({ trace, policy: 'belady,fifo', size: 100 });
  expect(recommended.policy).toBe('fifo');
  expect(results.find((it) => it.policy === 'belady').hitRatio).toBeGreaterThan(recommended.hitRatio);
  await expect(plan({ trace, policy: 'belady' })).rejects.toThrow(/no real cache can run belady/);
});

test('threads do not change the answer', async () => {
  const options = { keys: 900, requests: 20_000, updates: 'exp:30s', policy, maxStale: '3%' };
  expect(await plan({ ...options, threads: 1 })).toEqual(await plan({ ...options, threads: 2 }));
});

test('its configs go straight into createCache', async () => {
  const { recommended, ttlOnly } = await plan({ trace, policy });
  for (const { config } of [recommended, ttlOnly]) {
    const cache = await createCache({ ...config, load: (key) => `page ${key}` });
    expect(await cache.get('7')).toBe('page 7');
    await cache.close();
  }
});

test('with no trace the models answer, a replay agrees, and the policies left out are named', async () => {
  const workload = { keys: 5000, rate: 200, updates: 'exp:60s', requests: 300_000 };
  const { recommended, ttlOnly, warnings } = await plan({ ...workload, size: 500 });
  expect(warnings).toEqual([expect.stringMatching(/sieve.*no model.*--replay/)]);
  for (const choice of [recommended, ttlOnly]) {
    expect(choice.method).toBe('model');
    expect((await replayed(workload, choice)).hitRatio / choice.hitRatio).toBeCloseTo(1, 1);
  }
  const named = await plan({ ...workload, requests: 10_000, size: 500, policy: 'sieve', freshness: 'remove' });
  expect(named.recommended).toMatchObject({ policy: 'sieve', method: 'replay' });
});

test('a long workload is searched on a sample, and its answer is confirmed on the whole', async () => {
  const workload = { keys: 60_000, requests: 700_000, warmup: 0, updates: 'exp:10m' };
  const options = { ...workload, policy: 'lru', freshness: 'renew', replay: true, targetHit: 0.6 };
  const { recommended, ttlOnly, sampling } = await plan(options);
  expect(sampling.stride).toBeGreaterThan(1);
  expect(sampling.hitRatioError).toBeLessThan(0.03);
  expect(recommended).toMatchObject({ ...(await replayed(workload, recommended)), method: 'replay' });
  expect(recommended.hitRatio).toBeGreaterThanOrEqual(0.6);
  const smaller = await replayed(workload, { ...recommended, size: Math.floor(recommended.size * 0.985) });
  expect(smaller.hitRatio).toBeLessThan(0.6);
  expect(ttlOnly.staleRatio).toBeLessThanOrEqual(0.01);
});

sharedTest('on a real trace it climbs the cliff, and sets the answer beside LRU with a TTL', async () => {
  const { recommended, reachable, baseline, ttlOnly } = await plan({ trace: sharedPath('traces/cloudPhysicsIO.csv') });
  expect(recommended.size).toBeGreaterThan(15_000);
  expect(recommended.size).toBeLessThanOrEqual(25_000);
  expect(recommended.staleHits).toBe(0);
  expect(recommended.hitRatio).toBeGreaterThan(0.85 * reachable.hitRatio);
  expect(baseline).toMatchObject({ policy: 'lru', size: recommended.size, freshness: 'ttl-miss:1m' });
  expect(ttlOnly.freshness).toMatch(/^ttl-/);
});
