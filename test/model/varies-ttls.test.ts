import { expect, test } from 'vitest';
import { predict } from '../../src/analysis/predict.ts';
import { Random } from '../../src/base/random.ts';
import { scratchFile } from '../support/files.ts';

/** One key with a request a second and an update every 20 on average, which is never evicted. */
function naive(scheme, drawTtl) {
  const random = new Random(1, 'test');
  const requests = 400_000;
  let [now, expiry, update, hits, stale] = [0, 0, 0, 0, 0];
  for (let request = 0; request < requests; request++) {
    now += random.exponential(1);
    if (now < expiry) {
      hits++;
      stale += Number(update < now);
      continue;
    }
    if (scheme === 'ttl-miss') expiry = now;
    while (expiry <= now) expiry += drawTtl(random);
    update = now + random.exponential(20);
  }
  return { hitRatio: hits / requests, staleRatio: stale / requests };
}

const SPREADS = [
  ['exp:1s', (random) => random.exponential(3)],
  ['uniform:0s:1m', (random) => 6 * random.uniform()],
  ['file', (random) => (random.uniform() < 0.75 ? 1 : 9)],
];
const oneKey = { keys: 1, rate: 1, updates: 'exp:20s' };

test.each(SPREADS)('a TTL that varies as %s does', async (form, drawTtl) => {
  const ttlSpread = form === 'file' ? `file:${scratchFile('10\n10\n10\n90\n', 'ttls.txt')}` : form;
  for (const scheme of ['ttl-miss', 'ttl-periodic']) {
    const [ours] = (await predict({ ...oneKey, ttlSpread, freshness: `${scheme}:3s` })).results;
    const { hitRatio, staleRatio } = naive(scheme, drawTtl);
    expect(Math.abs(ours.hitRatio / hitRatio - 1), scheme).toBeLessThan(0.005);
    expect(Math.abs(ours.staleRatio / staleRatio - 1), scheme).toBeLessThan(0.04);
  }
});

test('as published, Eq. 9 weights each interval by its length', async () => {
  const options = { keys: 500, size: 50, model: 'paper' };
  const ttlSpread = `file:${scratchFile('1\n3\n', 'ttls.txt')}`;
  const [short, long] = (await predict({ ...options, freshness: 'ttl-miss:50req,ttl-miss:150req' })).results;
  const [mixed] = (await predict({ ...options, ttlSpread, freshness: 'ttl-miss:100req' })).results;
  expect(mixed.hitRatio).toBeCloseTo((short.hitRatio + 3 * long.hitRatio) / 4, 12);
});

test.each([
  [{}, /varies a TTL; add one/],
  [{ freshness: 'ttl-miss:5s', check: true }, /cannot go with check/],
  [{ freshness: 'ttl-request:5s' }, /cannot go with freshness/],
])('a spread with %j is refused', async (options, message) => {
  await expect(predict({ ttlSpread: 'exp:1s', ...options })).rejects.toThrow(message);
});
