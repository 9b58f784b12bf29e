import { expect, test } from 'vitest';
import { network } from '../../src/analysis/network.ts';

const ABILENE = { keys: 5000, rate: 220, updates: 'uniform:0s:60s' };

test.each([
  ['path:5', [0.1611, 0.3472, 0.3398, 0.319]],
  ['tree:2:4', [0.2226, 0.3325, 0.3154, 0.3325]],
])('on %s, lce, lcd, probcache and cl4m are within 0.01 of Icarus 0.8.1', async (topology, expected) => {
  const workload = { keys: 10_000, warmup: 100_000, requests: 200_000 };
  const { results } = await network({
    topology,
    ...workload,
    size: 100,
    delay: 0,
    placement: 'lce,lcd,probcache,cl4m',
  });
  for (const [index, { hitRatio }] of results.entries())
    expect(Math.abs(hitRatio - expected[index])).toBeLessThan(0.01);
});

test.each([
  [0.8, 100, [0.1636, 0.1065, 0.1089]],
  [0.8, 50, [0.1257, 0.0734, 0.0744]],
  [0.8, 150, [0.1893, 0.1302, 0.1346]],
  [1, 100, [0.3203, 0.2395, 0.2447]],
])(
  "Kan et al.'s experiment at Zipf %d and size %d is within 4% of an independent replay",
  async (zipf, size, expected) => {
    const freshness = `pior-paper:${size},reactive,ttl-miss:30s`;
    const { results } = await network({ ...ABILENE, zipf, size, freshness, duration: 120, warmup: 0, delay: 0 });
    for (const [index, { lookupHitRatio }] of results.entries()) {
      expect(Math.abs(lookupHitRatio / expected[index] - 1)).toBeLessThan(0.04);
    }
  },
);

test('pior:auto beats Freshness and Reactive, and is within 10% of pior-paper', async () => {
  const freshness = 'ttl-miss:30s,reactive,pior-paper:100,pior:auto';
  const [ttl, reactive, paper, auto] = (await network({ ...ABILENE, size: 100, duration: 120, freshness })).results;
  for (const ratio of ['hitRatio', 'lookupHitRatio']) {
    expect(auto[ratio]).toBeGreaterThan(Math.max(ttl[ratio], reactive[ratio], 0.9 * paper[ratio]));
  }
  expect([reactive.violations, auto.violations]).toEqual([0, 0]);
  expect(ttl.violations).toBeGreaterThan(0);
});

test("CLCE beats LCE on a scale-free network, and LFRU comes near Bilal and Kang's estimate", async () => {
  const setting = { topology: 'ba:10', keys: 1000, size: 30, warmup: 200_000, requests: 100_000, delay: 0 };
  const [lru] = (await network(setting)).results;
  const [conditional, lfru] = (await network({ ...setting, placement: 'clce', policy: 'lru,lfru' })).results;
  expect(Math.min(conditional.hitRatio, lfru.hitRatio)).toBeGreaterThan(lru.hitRatio + 0.05);
  expect(Math.abs(lfru.hitRatio / lfru.estimatedHitRatio - 1)).toBeLessThan(0.05);
  for (const { forwardedRate, estimatedForwardedRate } of lfru.nodes) {
    expect(Math.abs(forwardedRate - estimatedForwardedRate)).toBeLessThanOrEqual(0.05 * estimatedForwardedRate + 2);
  }
});

test('the estimate is close for one cache, where requests are independent', async () => {
  const { results } = await network({
    topology: 'path:1',
    keys: 2000,
    size: 100,
    requests: 100_000,
    delay: 0,
    policy: 'lru,fifo,random',
  });
  for (const { hitRatio, estimatedHitRatio } of results)
    expect(Math.abs(hitRatio - estimatedHitRatio)).toBeLessThan(0.005);
});
