import { expect, test, vi } from 'vitest';
import { createCache } from '../../src/index.ts';

/** A cache whose loads read the origin at once, and answer when the test says. */
async function gated(options) {
  const origin = { value: 1, down: false, loads: [] };
  const load = () => {
    if (origin.down) throw new Error('down');
    const { value } = origin;
    return new Promise((resolve) => origin.loads.push(() => resolve(value)));
  };
  return { origin, cache: await createCache({ load, ...options }) };
}

test('gets share two loads however often another tag is invalidated', async () => {
  const { origin, cache } = await gated({ tags: () => ['own'] });
  const gets = [];
  for (let round = 0; round < 20; round++) {
    gets.push(cache.get('k'));
    await cache.invalidateTag('other');
  }
  for (const release of origin.loads) release();
  expect([new Set(await Promise.all(gets)), origin.loads.length]).toEqual([new Set([1]), 2]);
});

test('a get that had to join an overtaken load loads again if its value has the tag', async () => {
  const { origin, cache } = await gated({ tags: () => ['own'] });
  const gets = [];
  for (const value of [2, 3, 4]) {
    gets.push(cache.get('k'));
    origin.value = value;
    await cache.invalidateTag('own');
  }
  expect(origin.loads).toHaveLength(2);
  origin.loads[1]();
  await vi.waitUntil(() => origin.loads.length === 3);
  origin.loads[2]();
  origin.loads[0]();
  expect(await Promise.all(gets)).toEqual([1, 2, 4]);
});

test("gets that follow the invalidation of a load's own tag share one new load", async () => {
  const { origin, cache } = await gated({ tags: () => ['own'] });
  const early = cache.get('k');
  origin.value = 2;
  await cache.invalidateTag('own');
  const late = [cache.get('k'), cache.get('k')];
  origin.loads[0]();
  await vi.waitUntil(() => origin.loads.length === 2);
  await cache.invalidateTag('own');
  origin.loads[1]();
  expect([await Promise.all([early, ...late]), origin.loads.length]).toEqual([[1, 2, 2], 2]);
});

test('staleIfError prefers the newer value to one that a slow load brings later', async () => {
  const { origin, cache } = await gated({ staleIfError: '5m' });
  const slow = cache.get('k');
  await cache.write('k', () => (origin.value = 2));
  const quick = cache.get('k');
  origin.loads[1]();
  await quick;
  await cache.write('k', () => (origin.value = 3));
  origin.loads[0]();
  await slow;
  origin.down = true;
  expect(await cache.get('k')).toBe(2);
});

test('staleIfError never gives a value that was read inside a write and rolled back', async () => {
  let value = 'committed';
  const load = () => value ?? Promise.reject(new Error('down'));
  const cache = await createCache({ staleIfError: '5m', load });
  await cache.get('k');
  const rolledBack = cache.write('k', async () => {
    value = 'uncommitted';
    await cache.get('k');
    throw new Error('rolled back');
  });
  await expect(rolledBack).rejects.toThrow('rolled back');
  value = undefined;
  expect(await cache.get('k')).toBe('committed');
});
