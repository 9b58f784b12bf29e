import { expect, test, vi } from 'vitest';
import { simulate } from '../../src/analysis/simulate.ts';
import { Cache } from '../../src/index.ts';
import { TestCache } from './support.ts';

const FIGURE_4 = { keys: 10_000, zipf: 0.6, size: 1000, warmup: 150_000, requests: 300_000 };
const TTLS = [300, 1000, 3000, 10_000];

/** Hasslinger et al., Section 5.4, given each key's chance of being valid. */
function bound(validChance) {
  const weights = Array.from({ length: FIGURE_4.keys }, (_, rank) => (rank + 1) ** -FIGURE_4.zipf);
  const total = weights.reduce((sum, weight) => sum + weight);
  const validSoFar = new Float64Array(FIGURE_4.size);
  validSoFar[0] = 1;
  let hitRatio = 0;
  for (const weight of weights) {
    const valid = validChance(weight / total);
    for (let count = FIGURE_4.size - 1; count >= 0; count--) {
      hitRatio += (weight / total) * valid * validSoFar[count];
      validSoFar[count] = validSoFar[count] * (1 - valid) + (count > 0 ? validSoFar[count - 1] * valid : 0);
    }
  }
  return hitRatio;
}

/** Eqs. 1-3. */
const VALID = {
  miss: (ttl) => (share) => (share * ttl) / (share * ttl + 1),
  request: (ttl) => (share) => 1 - (1 - share) ** ttl,
  periodic: (ttl) => (share) => 1 - (1 - (1 - share) ** (ttl + 1)) / (share * (ttl + 1)),
};

test('the bound has its known values', () => {
  const bounds = TTLS.map((ttl) => bound(VALID.miss(ttl)).toFixed(5));
  expect(bounds).toEqual(['0.08760', '0.19042', '0.29093', '0.35174']);
});

test.each(Object.keys(VALID))('under ttl-%s, sgc is within 2 points of the bound at every TTL', async (reset) => {
  const freshness = TTLS.map((ttl) => `ttl-${reset}:${ttl}req`);
  const { results } = await simulate({ ...FIGURE_4, policy: 'sgc', freshness });
  const gaps = TTLS.map((ttl, at) => bound(VALID[reset](ttl)) - results[at].hitRatio);
  expect(Math.max(...gaps)).toBeLessThan(0.02);
  // Only sampling noise can carry it above the bound.
  expect(Math.min(...gaps)).toBeGreaterThan(-0.003);
});

test('with no TTL it nears the most popular keys', async () => {
  const { results } = await simulate({ ...FIGURE_4, policy: ['static', 'sgc'] });
  expect(results[0].hitRatio - results[1].hitRatio).toBeLessThan(0.02);
});

test('with TTLs of their own, an expired popular copy goes before a valid unpopular one', () => {
  const cache = new TestCache('sgc', { capacity: 3, expiring: true });
  for (const [id, ttl] of [Infinity, 12, 1000].entries()) {
    for (let request = 0; request < (id === 1 ? 6 : 2); request++) cache.request(id, 1, ttl);
  }
  cache.request(3);
  expect([...cache.slots.keys()]).toEqual([0, 1, 2]);
  cache.store.now += 12;
  cache.request(4);
  expect([...cache.slots.keys()]).toEqual([0, 2, 4]);
});

test('it sees a TTL that an entry brings to a live cache with none', async () => {
  const cache = new Cache({ size: 2, policy: 'sgc' });
  cache.set('lasting', 1);
  cache.set('brief', 2, { ttl: '20ms' });
  for (const key of ['brief', 'brief', 'brief', 'lasting', 'lasting']) cache.get(key);
  await vi.waitFor(() => expect(cache.has('brief')).toBe(false));
  cache.set('new', 3);
  expect(['lasting', 'new'].map((key) => cache.get(key))).toEqual([1, 3]);
});

test('in bytes, it scores requests a byte', () => {
  const cache = new TestCache('sgc', { capacity: 100, weighted: true });
  for (const id of [0, 0, 0]) cache.request(id, 90);
  for (const id of [1, 2]) cache.request(id, 10);
  expect([...cache.slots.keys()]).toEqual([1, 2]);
});
