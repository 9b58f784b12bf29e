import fc from 'fast-check';
import { expect, test } from 'vitest';
import { catalogTraffic, zipfTraffic } from '../../bench/support/model-replay.ts';
import { ungroupedFigures } from '../../bench/support/model-ungrouped.ts';
import { predict } from '../../src/analysis/predict.ts';
import { parseSize } from '../../src/base/quantities.ts';
import { parseFreshness } from '../../src/freshness/spec.ts';
import { hasModel } from '../../src/model/solvers.ts';
import { TrafficModel } from '../../src/model/traffic-model.ts';

const RESETS = ['ttl-miss', 'ttl-request', 'ttl-periodic'];
const TTLS = ['0s', '1us', '1s', '1h', '30y', '0req', '1req', '500req', '1e15req'];
const SCHEMES = [
  ...['none', 'reactive', 'remove', 'renew', 'renew-top:0', 'renew-top:7', 'renew-top:1m', 'renew-top:auto'],
  ...RESETS.flatMap((reset) => TTLS.map((ttl) => `${reset}:${ttl}`)),
];
const UPDATES = ['none', 'exp:1us', 'exp:10s', 'exp:50y', 'const:1ms', 'const:1h', 'uniform:0s:1m', 'normal:0s:1s'];
const queryOf = (policy, size, scheme) => ({
  policy,
  size: parseSize(size, ''),
  freshness: parseFreshness(scheme, ''),
});
const hitRatios = async (options) => (await predict(options)).results.map(({ hitRatio }) => hitRatio);

test('extreme workloads give finite figures in their ranges', async () => {
  const extremes = fc.record({
    keys: fc.constantFrom(1, 2, 40, 5000, 1e9, 1e15),
    zipf: fc.constantFrom(0, 0.5, 1, 2, 8, 300),
    zipfShift: fc.constantFrom(0, 0, 1e6),
    rate: fc.constantFrom(1e-6, 20, 1e9),
    updates: fc.constantFrom(...UPDATES),
    policy: fc.constantFrom('lru', 'lru', 'fifo', 'random', 'static', 'bound', 'lfru'),
    size: fc.constantFrom(1, 2, 39, 40, 1000, 1e9, 1e15),
    freshness: fc.oneof(fc.constantFrom(...SCHEMES), fc.constantFrom(...SCHEMES.slice(0, 8))),
    instances: fc.constantFrom(1, 1024),
    model: fc.constantFrom('default', 'paper'),
  });
  const inRange = async (options) => {
    fc.pre(hasModel(options.policy, parseFreshness(options.freshness, ''), options.model));
    const [result] = (await predict({ ...options, perKey: 2 })).results;
    const shares = [result, ...result.keys].flatMap((row) => [row.hitRatio, row.staleRatio, row.validity ?? 0]);
    for (const share of [...shares, result.waitRatio]) expect(share >= 0 && share <= 1).toBe(true);
    for (const load of [result.originLoad, result.originSignals]) expect(load >= 0 && load < Infinity).toBe(true);
    expect(result.staleRatio).toBeLessThanOrEqual(result.hitRatio);
    // No cache hits more than one that holds its most popular keys for ever.
    const [most] = await hitRatios({ ...options, policy: 'static', freshness: 'none', model: 'default' });
    if (options.model === 'default') expect(result.hitRatio).toBeLessThanOrEqual(most * 1.01 + 1e-12);
  };
  await fc.assert(fc.asyncProperty(extremes, inRange), { numRuns: 300 });
});

test('the plain cases have their plain answers', async () => {
  const policy = 'lru,fifo,random,static';
  const all = (value) => Array.from({ length: 4 }, () => expect.closeTo(value, 9));
  expect(await hitRatios({ policy, keys: 500, size: 501 })).toEqual(all(1));
  expect(await hitRatios({ policy, keys: 500, size: 500 })).toEqual(all(1));
  expect(await hitRatios({ policy, keys: 1e9, zipf: 0, size: 1e8 })).toEqual(all(0.1));
  expect(await hitRatios({ policy, freshness: 'ttl-miss:0s' })).toEqual(all(0));
  const plain = (await hitRatios({ policy })).map((hitRatio) => expect.closeTo(hitRatio, 6));
  for (const freshness of ['remove', 'reactive', ...RESETS.map((reset) => `${reset}:30y`)]) {
    expect(await hitRatios({ policy, freshness }), freshness).toEqual(plain);
  }
});

test.each([0.5, 1.3])('grouping changes answers by under a thousandth at Zipf %s', (exponent) => {
  const traffic = zipfTraffic(4000, exponent, 50, 'uniform:5s:25s');
  for (const policy of ['lru', 'fifo', 'random']) {
    for (const scheme of ['ttl-miss:9s', 'reactive', 'renew-top:130']) {
      const query = queryOf(policy, 250, scheme);
      const [grouped, single] = [new TrafficModel(traffic).predict(query), ungroupedFigures(traffic, query)];
      expect(Math.abs(grouped.hit - single.hit)).toBeLessThan(1e-3 * single.hit);
      expect(Math.abs(grouped.stale - single.stale)).toBeLessThanOrEqual(1e-3 * single.stale);
    }
  }
});

test('merging a catalog that lists every key changes answers by under 0.1%', () => {
  const rates = Array.from({ length: 3000 }, (_, rank) => 5 / (rank + 1) ** 0.8);
  const listed = new TrafficModel(catalogTraffic(rates.map((rate) => [1, rate, 'const:20s', Infinity, 0])));
  const zipf = new TrafficModel(zipfTraffic(3000, 0.8, listed.traffic.rate, 'const:20s'));
  expect(listed.population.between(0, 3000).length).toBeLessThan(200);
  for (const query of [queryOf('lru', 700, 'renew-top:333'), queryOf('static', 777, 'ttl-miss:30s')]) {
    expect(listed.predict(query).hit / zipf.predict(query).hit).toBeCloseTo(1, 3);
  }
});

test('keys that are never requested, or never fit, take no room', () => {
  const model = new TrafficModel(
    catalogTraffic([
      [1, 30, 'none', Infinity, 5000],
      [10, 1, 'none', Infinity, 100],
      [1000, 0, 'none', Infinity, 100],
    ]),
  );
  expect(model.predict(queryOf('lru', '1KB', 'none'))).toMatchObject({ hit: 0.25, byteHit: 1000 / 151_000 });
});

test('the longest TTL meets its budget, and one 2% longer does not', () => {
  const cases = fc.record({
    policy: fc.constantFrom('lru', 'fifo', 'random', 'static'),
    reset: fc.constantFrom(...RESETS),
    updates: fc.constantFrom('exp:1m', 'const:20s', 'normal:1h:5m'),
    budget: fc.constantFrom(0, 1e-7, 1e-3, 0.02, 0.9),
  });
  fc.assert(
    fc.property(cases, ({ policy, reset, updates, budget }) => {
      const model = new TrafficModel(zipfTraffic(50_000, 0.9, 100, updates));
      const staleAt = (scheme) => model.predict(queryOf(policy, 2000, scheme)).stale;
      const ttl = model.longestTtl(queryOf(policy, 2000, 'none'), reset, budget);
      expect(staleAt(ttl === Infinity ? 'none' : `${reset}:${ttl}s`)).toBeLessThanOrEqual(budget);
      if (ttl < Infinity) expect(staleAt(`${reset}:${ttl * 1.02 + 1e-9}s`)).toBeGreaterThan(budget);
    }),
  );
});

test('renew-top:auto takes about the smallest count within 1% of the best', () => {
  const model = new TrafficModel(zipfTraffic(5000, 0.8, 20, 'exp:10s'));
  const byCount = Array.from(
    { length: 200 },
    (_, count) => model.predict(queryOf('lru', 200, `renew-top:${count}`)).hit,
  );
  const smallest = byCount.findIndex((hit) => hit >= 0.99 * Math.max(...byCount));
  const { renewed, hit } = model.predict(queryOf('lru', 200, 'renew-top:auto'));
  expect(Math.abs(renewed - smallest)).toBeLessThanOrEqual(2);
  expect(hit).toBe(byCount[renewed]);
});
