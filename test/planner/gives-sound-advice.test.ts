import { expect, test } from 'vitest';
import { plan, simulate } from '../../src/analysis.ts';
import { unstale } from '../support/cli.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';
import { changing, siteLog } from './site-log.ts';

/** The hot objects are the large ones, so entries times the mean size is far too little. */
const skewed = (scale = 1) =>
  siteLog([
    [3, (number) => ({ request_uri: `/video/${number}`, body_bytes_sent: 400_000 * scale }), 30],
    [2, (number) => ({ request_uri: `/page/${number}`, body_bytes_sent: 1000 * scale }), 1000],
  ]);

test('it gives up no hits to save memory that costs nothing, and then names plain LRU', async () => {
  const trace = skewed();
  const { recommended } = await plan({ trace });
  const [roomy] = (await simulate({ trace, size: '1GiB' })).results;
  expect(recommended.policy).toBe('lru');
  expect(recommended.hitRatio).toBeGreaterThan(roomy.hitRatio - 0.005);
  expect(recommended.byteHitRatio).toBeCloseTo(roomy.byteHitRatio, 2);
});

test('where memory has a price, it stops short of holding everything', async () => {
  const { recommended, reachable } = await plan({ trace: skewed(5000), policy: 'lru' });
  expect(recommended.size).toBeLessThan(reachable.size / 2);
  expect(recommended.hitRatio).toBeGreaterThanOrEqual(0.9 * reachable.hitRatio);
});

test.each([
  ['lru', 40],
  ['lfu', 40],
  ['lru', 400],
])('a cache of the bytes that it gives gets the same hits as %s with %i entries', async (policy, size) => {
  const trace = skewed();
  const { recommended } = await plan({ trace, policy, size });
  const inBytes = async (bytes) => (await simulate({ trace, policy, size: `${bytes}B` })).results[0].hitRatio;
  expect(await inBytes(recommended.bytes)).toBeGreaterThan(recommended.hitRatio - 0.003);
  expect(await inBytes(recommended.bytes / 2)).toBeLessThan(recommended.hitRatio - 0.003);
});

test('its range takes in another day of the same traffic, and a choice judged on requests that it never saw', async () => {
  const day = (seed) => siteLog([[1, changing((number) => `/item/${number}`, 900), 200]], { seed });
  const { recommended } = await plan({ trace: day(1), size: 100, policy: 'lru,fifo' });
  const [low, high] = recommended.hitRatioRange;
  const [tomorrow] = (await simulate({ trace: day(2), ...recommended.config })).results;
  for (const hits of [tomorrow.hitRatio, recommended.heldOut.hitRatio]) {
    expect(hits).toBeGreaterThanOrEqual(low);
    expect(hits).toBeLessThanOrEqual(high);
  }
  expect(high - low).toBeLessThan(0.08);
});

test('a timer beside purges is within --max-age, and keeps every read fresh', async () => {
  const trace = siteLog([[1, changing((number) => `/item/${number}`, 900)]]);
  const { recommended } = await plan({ trace, policy: 'lru', freshness: 'remove+ttl-miss', maxAge: '10m' });
  expect(recommended).toMatchObject({ freshness: 'remove+ttl-miss:10m', staleRatio: 0, needs: ['load', 'write'] });
});

test('the screen compares with what the logged cache did and with plain LRU, in plain words', async () => {
  const status = (number) => (number < 8 ? 'HIT' : 'MISS');
  const hot = (number) => ({ request_uri: `/hot/${number}`, upstream_cache_status: status(number) });
  const once = (_, time) => ({ request_uri: `/once/${time}`, upstream_cache_status: 'MISS' });
  const trace = siteLog([
    [1, hot, 8],
    [1, once],
  ]);
  const { stdout } = await unstale(['plan', trace, '--size', '10', '--policy', 'lru,lfu']);
  expect(stdout.replaceAll('\n', ' ')).toMatch(/The cache that wrote this log answered (49|50)\.\d%/);
  expect(stdout).toMatch(/^recommended +lfu.*\nplain LRU +lru +remove/m);
  expect(stdout).not.toMatch(/score|bodies|signals|ttl-miss:1m/i);
});

sharedTest('on a real site it names the same policy on both days, and is level with a roomy LRU', async () => {
  for (const day of [1, 2]) {
    const trace = sharedPath(`traces/site-day${day}.log.gz`);
    const { recommended, ttlOnly } = await plan({ trace });
    const [roomy] = (await simulate({ trace, size: '64MiB', freshness: 'remove' })).results;
    expect(recommended).toMatchObject({ policy: 'lru', freshness: 'remove' });
    expect(recommended.hitRatio).toBeGreaterThan(roomy.hitRatio - 0.005);
    expect(ttlOnly.freshness).not.toMatch(/ms$/);
  }
});
