import { expect, test } from 'vitest';
import { downloadDelay, windowSizes } from '../../src/analysis/predict/lfru.ts';
import { predict } from '../../src/analysis/predict.ts';
import { HASSLINGER, ZHENG } from './reference.ts';

const zheng = { keys: 5000, zipf: 0.8, rate: 20, size: 100, updates: 'exp:10s', model: 'paper' };
const hasslinger = { keys: 10_000, zipf: 0.6, rate: 1, size: 1000, model: 'paper' };
const first = async (options) => (await predict(options)).results[0];
const sum = (values) => values.reduce((total, value) => total + value, 0);

function zipfShares(keys, exponent) {
  const weights = Array.from({ length: keys }, (_, rank) => (rank + 1) ** -exponent);
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

test.each(ZHENG)('Zheng: %s, %d entries, %s', async (updates, size, freshness, hitRatio, originLoad) => {
  const result = await first({ ...zheng, updates, size, freshness });
  expect(result.hitRatio).toBeCloseTo(hitRatio, 4);
  expect(result.originLoad).toBeCloseTo(originLoad, 3);
});

test.each(HASSLINGER)('Hasslinger: %s, %s', async (policy, freshness, hitRatio) => {
  expect((await first({ ...hasslinger, policy, freshness })).hitRatio).toBeCloseTo(hitRatio, 4);
});

test("Zheng's Eq. 32 gives M_p0", async () => {
  const { results } = await predict({ ...zheng, size: [100, 200, 300, 400, 500], freshness: 'remove' });
  expect(results.map((row) => row.saturatingRenewed)).toEqual([null, 72, 190, 301, 409]);
});

test('each key has the closed forms of exponential updates, and the renewed ones stand out', async () => {
  const { keys, characteristicTime: time, validity } = await first({ ...zheng, freshness: 'renew-top:20', perKey: 50 });
  const shares = zipfShares(5000, 0.8);
  const valid = (share) => (20 * share) / (20 * share + 0.1);
  expect(keys).toHaveLength(50);
  expect(validity).toBeCloseTo(sum(shares.map((share) => share * valid(share))), 4);
  for (const { rank, requestShare, hitRatio, validity } of keys) {
    const rate = 20 * shares[rank - 1];
    const removed = valid(shares[rank - 1]) * (1 - Math.exp(-(rate + 0.1) * time));
    expect(requestShare).toBeCloseTo(shares[rank - 1], 5);
    expect(validity).toBeCloseTo(valid(shares[rank - 1]), 4);
    expect(hitRatio).toBeCloseTo(rank <= 20 ? 1 - Math.exp(-rate * time) : removed, 4);
  }
});

test("Detti's model misses what reactive invalidation costs, and says so", async () => {
  const { results, warnings } = await predict({ ...zheng, model: 'detti', freshness: 'reactive,remove' });
  expect(results.map(({ hitRatio }) => Number(hitRatio.toFixed(4)))).toEqual([0.2027, 0.1879]);
  expect(warnings.join()).toMatch(/detti gives lru under reactive/);
});

test("Che's and Fagin's times fill the cache", async () => {
  const shares = zipfShares(200, 1);
  const options = { keys: 200, zipf: 1, rate: 1, size: 20 };
  const [che, fagin] = [await first({ ...options, model: 'che' }), await first({ ...options, model: 'fagin' })];
  const named = (requests) => sum(shares.map((share) => 1 - (1 - share) ** requests));
  expect(sum(shares.map((share) => 1 - Math.exp(-share * che.characteristicTime)))).toBeCloseTo(20, 2);
  expect(named(fagin.characteristicTime - 0.5)).toBeLessThan(20);
  expect(named(fagin.characteristicTime + 0.5)).toBeGreaterThan(20);
  expect(fagin.hitRatio).toBeCloseTo(sum(shares.map((p) => p * (1 - (1 - p) ** fagin.characteristicTime))), 4);
});

test.each([30, 100, 1500])("Eq. 5's series equals its recurrence at a TTL of %d requests", async (ttl) => {
  const options = {
    keys: 200,
    zipf: 1,
    rate: 1,
    size: 20,
    model: 'paper',
    freshness: `ttl-miss:${ttl}req`,
    perKey: 12,
  };
  const { keys, characteristicTime: stay } = await first(options);
  for (const { requestShare: p, hitRatio } of keys) {
    const q = [1];
    for (let n = 1; n <= ttl; n++) {
      q[n] = sum(
        q.slice(Math.max(0, n - stay)).map((earlier, i, all) => earlier * p * (1 - p) ** (all.length - 1 - i)),
      );
    }
    expect(hitRatio).toBeCloseTo(1 - 1 / sum(q), 6);
  }
});

test('Eq. 9 weights a TTL in seconds over a Poisson number of requests', async () => {
  const options = { keys: 50, zipf: 1, rate: 2, size: 10, model: 'paper', policy: 'static' };
  const counts = Array.from({ length: 30 }, (_, index) => index + 1);
  const { results } = await predict({ ...options, freshness: counts.map((count) => `ttl-miss:${count}req`) });
  let chance = Math.exp(-5);
  const weights = counts.map((count) => count * (chance *= 5 / count));
  const expected = sum(weights.map((weight, index) => weight * results[index].hitRatio)) / sum(weights);
  expect((await first({ ...options, freshness: 'ttl-miss:2.5s' })).hitRatio).toBeCloseTo(expected, 8);
});

test("FIFO as published has LRU's equations with the resets exchanged, and a warning", async () => {
  const { results, warnings } = await predict({
    ...hasslinger,
    policy: 'fifo',
    freshness: 'ttl-miss:1000req,ttl-request:1000req',
  });
  expect(results.map(({ hitRatio }) => Number(hitRatio.toFixed(4)))).toEqual([0.2211, 0.1904]);
  expect(warnings.join()).toMatch(/fifo under ttl-miss:1000req a hit ratio of 22.1%.* 17.9%/);
});

test("the bound has the values of Fig. 4's workload", async () => {
  const freshness = [300, 1000, 3000, 10_000].map((ttl) => `ttl-miss:${ttl}req`);
  const { results } = await predict({ ...hasslinger, policy: 'bound', freshness });
  expect(results.map(({ hitRatio }) => Number(hitRatio.toFixed(5)))).toEqual([0.0876, 0.19042, 0.29093, 0.35174]);
});

const VALID = {
  'ttl-miss': (p, ttl) => (p * ttl) / (p * ttl + 1),
  'ttl-request': (p, ttl) => 1 - (1 - p) ** ttl,
  'ttl-periodic': (p, ttl) => 1 - (1 - (1 - p) ** (ttl + 1)) / (p * (ttl + 1)),
};

test.each(Object.keys(VALID).flatMap((reset) => [5, 100].map((size) => [reset, size])))(
  "the bound follows the paper's recurrence under %s with %d entries",
  async (reset, size) => {
    const ttl = 3 * size;
    let counts = Array.from({ length: size }, (_, count) => Number(count === 0));
    let expected = 0;
    for (const p of zipfShares(2000, 0.7)) {
      const valid = VALID[reset](p, ttl);
      expected += p * valid * sum(counts);
      counts = counts.map((chance, count, all) => chance * (1 - valid) + (all[count - 1] ?? 0) * valid);
    }
    const { hitRatio } = await first({ keys: 2000, zipf: 0.7, size, policy: 'bound', freshness: `${reset}:${ttl}req` });
    expect(hitRatio / expected).toBeCloseTo(1, 3);
  },
);

test("Bilal's window sizes", () => {
  const sizes = windowSizes({ error: 0.01, confidence: '95%', keys: 100, zipf: 1, size: 10, rate: 800 });
  const [top] = zipfShares(100, 1);
  expect(sizes).toMatchObject({ chebyshev: 50_000, normal: 9604, seconds: 9604 / 800 });
  expect(sizes.refined).toBe(Math.ceil(top * (1 - top) * 195.996 ** 2));
  expect(sizes.wlfu).toBe(Math.ceil(1000 * Math.log(10) * Math.log(100) ** 2));
  expect(windowSizes({ delay: '1m' }).seconds).toBe(60);
  expect(windowSizes({ requests: 5, updates: 'exp:1s', policy: 'lfru', threads: 1, check: true })).toEqual(
    windowSizes(),
  );
  expect(() => windowSizes({ confidence: '100%' })).toThrow(/between 0 and 1/);
});

test("Bilal's download delay", () => {
  expect(downloadDelay({ hitRatios: [0.5, '20%'], delays: ['2ms', '10ms', '50ms'] })).toBeCloseTo(0.022, 12);
  expect(() => downloadDelay({ hitRatios: 0.5, delays: [1, 2] })).toThrow(/not an array/);
  expect(() => downloadDelay({ hitRatios: [0.5], delays: [1] })).toThrow(/one more for the origin/);
});

test("Bilal's hit rate lies between LRU and the optimum, and holds as many keys as the cache", async () => {
  const options = { keys: 1500, zipf: 0.8, size: 100, model: 'paper', policy: 'lru,lfru,static', perKey: 1500 };
  const [lru, lfru, optimum] = (await predict(options)).results;
  expect(lru.hitRatio).toBeLessThan(lfru.hitRatio);
  expect(lfru.hitRatio).toBeLessThan(optimum.hitRatio);
  expect(sum(lfru.keys.map((key) => key.hitRatio * key.requestShare))).toBeCloseTo(lfru.hitRatio, 3);
  expect(sum(lfru.keys.map((key) => key.hitRatio)) / 100).toBeCloseTo(1, 2);
});
