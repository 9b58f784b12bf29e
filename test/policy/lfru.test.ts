import { describe, expect, test } from 'vitest';
import { TestCache, zipfRanks } from './support.ts';

const KEYS = 50_000;
const SIZE = 3000;
const REQUESTS = 400_000;
const ranks = Int32Array.from({ length: REQUESTS }, zipfRanks(KEYS, 0.8));
const reversed = (rank) => KEYS - 1 - rank;
const newCache = (policy) => new TestCache(policy, { capacity: SIZE, denseKeys: true });

/** Over the second half of the requests. */
function hitRatio(cache, keyOf = (rank) => rank) {
  const hits = ranks.reduce((sum, rank, at) => sum + Number(cache.request(keyOf(rank)) && at >= REQUESTS / 2), 0);
  return hits / (REQUESTS / 2);
}

const repeat = (cache, id, times, weight) => Array.from({ length: times }, () => cache.request(id, weight));
const held = (cache) => [...cache.slots.keys()].sort();

describe('with 50,000 keys, Zipf 0.8 and 3,000 entries', () => {
  const cold = Array.from({ length: SIZE }, (_, rank) => reversed(rank));
  test.each([
    ['nothing', () => {}],
    ['the coldest keys, never requested', (cache) => cold.map((id) => cache.add(id))],
    ['the coldest keys, often requested', (cache) => cold.map((id) => repeat(cache, id, 50))],
    ['the hottest key and the coldest ones', (cache) => [0, ...cold].map((id) => cache.request(id))],
  ])('lfru reaches 0.49 starting from %s', (_, fill) => {
    const cache = newCache('lfru');
    fill(cache);
    expect(hitRatio(cache)).toBeGreaterThan(0.49);
  });

  test('lfru gets back there after each shift of popularity', () => {
    const cache = newCache('lfru');
    hitRatio(cache);
    expect(hitRatio(cache, reversed)).toBeGreaterThan(0.49);
    expect(hitRatio(cache, (rank) => (rank + 20_000) % KEYS)).toBeGreaterThan(0.49);
  });

  // From an independent simulator. The privileged partitions freeze with whatever they took first, hence the spread.
  test.each([
    ['lfru-paper', 0.408, 0.328],
    ['lfru-paper:window=50k', 0.437, 0.359],
  ])('%s gives %d, and only %d once popularity is reversed', (policy, before, after) => {
    const cache = newCache(policy);
    expect(Math.abs(hitRatio(cache) - before)).toBeLessThan(0.01);
    expect(Math.abs(hitRatio(cache, reversed) - after)).toBeLessThan(0.01);
  });
});

describe.each(['lfru', 'lfru-paper'])('%s', (name) => {
  const filled = (settings, weights, capacity = 100) => {
    const cache = new TestCache({ name, unprivileged: 1, ...settings }, { capacity, weighted: true });
    for (const [id, weight] of weights.entries()) repeat(cache, id, 2, weight);
    return cache;
  };
  /** The requests that a key needs to get in, up to 20. */
  const requestsToEnter = (cache, id, weight) => repeat(cache, id, 20, weight).indexOf(true);

  test('admits a key once it is requested as often as the victim', () => {
    expect(requestsToEnter(filled({}, [50, 50]), 7, 50)).toBe(2);
  });

  test.each([
    [undefined, 8],
    ['rate+small', 8],
    ['rate', 2],
    ['large', 2],
    ['small', -1],
  ])('with priority %s, a key four times the size needs %d requests', (priority, needed) => {
    expect(requestsToEnter(filled({ priority }, [25, 25, 25, 25]), 7, 100)).toBe(needed);
  });

  test("composes the user's functions with named ones, in order, and shows them the keys", () => {
    const seen = [];
    const favourHeld = (priority, { key }) => {
      seen.push([key, priority]);
      return key === 7 ? priority : priority * 3;
    };
    expect(requestsToEnter(filled({ priority: ['rate', favourHeld] }, [100]), 7, 100)).toBe(6);
    expect(seen.slice(-2)).toEqual([
      [7, 6],
      [0, 2],
    ]);
  });

  test('a key that outcounts every unprivileged one pushes a privileged one down', () => {
    const cache = new TestCache(`${name}:window=4:unprivileged=50%:partitions=1`, { capacity: 2 });
    for (const id of [0, 1, 2]) cache.add(id);
    expect(held(cache)).toEqual([1, 2]);
    expect(cache.idOf(cache.store.policy.victim())).toBe(1);
  });
});

test('lfru lets go of a favoured entry that nobody requests', () => {
  const cache = new TestCache('lfru:window=10:priority=small', { capacity: 100, weighted: true });
  cache.request(0, 1);
  repeat(cache, 1, 11, 100);
  expect(held(cache)).toEqual([1]);
});

test('a new key joins the privileged partition whose hits are nearest to its own', () => {
  const demotedAfter = (requests) => {
    const cache = new TestCache('lfru-paper:window=30:unprivileged=1/3:partitions=2', { capacity: 3 });
    for (const id of [0, 1, 2]) cache.add(id);
    // These hits have left the window by the end.
    repeat(cache, 2, 30);
    repeat(cache, 1, 10);
    for (let request = 0; request < 20; request++) cache.store.policy.miss(request < requests ? 7 : 8);
    cache.add(7);
    return cache.idOf(cache.store.policy.victim());
  };
  expect([demotedAfter(2), demotedAfter(9)]).toEqual([2, 1]);
});
