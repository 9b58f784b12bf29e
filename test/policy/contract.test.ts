// What every policy must survive, whoever drives the store.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { POLICY_NAMES } from '../../src/policy/catalog.ts';
import { NO_SLOT } from '../../src/policy/policy.ts';
import { bytesOf, TestCache } from './support.ts';

const POLICIES = [
  ...POLICY_NAMES,
  'wlfu:window=1',
  'sgc:window=9',
  'sgc-paper',
  'sgc-paper:window=9',
  'lfru-paper:fill=privileged',
  'lfru:window=7:unprivileged=1%:partitions=3',
  'lfru:unprivileged=100%',
  'lfru-paper:window=20:partitions=64:priority=large',
];

const KEYINGS = {
  dense: { denseKeys: true },
  hashed: { hash: (id) => Math.imul(id, 0x9e3779b1) },
  colliding: { hash: (id) => [0, -1, -(2 ** 31), 2 ** 31 - 1, 5][id % 5] },
};

const step = fc.record({
  action: fc.constantFrom('request', 'request', 'request', 'request', 'miss', 'add', 'remove', 'reweigh', 'victim'),
  id: fc.oneof(fc.nat(6), fc.nat(40)),
  size: fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 70 })),
  ttl: fc.constantFrom(0, 3, 20, Number.POSITIVE_INFINITY),
});
const steps = fc.array(step, { maxLength: 300, size: 'max' });

function apply(cache, { action, id, size, ttl }) {
  const { store } = cache;
  const slot = cache.slots.get(id);
  const weight = store.weighted ? size : 1;
  if (action === 'request') cache.request(id, weight, ttl);
  else if (action === 'miss' && slot === undefined) store.policy.miss(cache.hash(id));
  else if (action === 'add' && slot === undefined) cache.add(id, weight, ttl);
  else if (action === 'remove' && slot !== undefined) cache.remove(id);
  else if (action === 'reweigh' && slot !== undefined && store.weighted) store.reweigh(slot, size);
  else if (action === 'victim' && store.count > 0) cache.idOf(store.policy.victim());
}

describe.each(POLICIES)('%s', (policy) => {
  test('stays within its capacity, and can name every entry that it holds and no other', () => {
    const shape = fc.record({
      capacity: fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 60 })),
      weighted: fc.boolean(),
      expiring: fc.boolean(),
    });
    const property = fc.property(shape, fc.constantFrom(...Object.keys(KEYINGS)), steps, (options, keying, all) => {
      const cache = new TestCache(policy, { ...options, ...KEYINGS[keying] });
      const { store } = cache;
      for (const next of all) {
        apply(cache, next);
        const held = [...cache.slots.values()].reduce((sum, slot) => sum + store.weightOf(slot), 0);
        if (held !== store.used || held > options.capacity) throw new Error(`holds ${held}, counts ${store.used}`);
      }
      while (store.count > 0) cache.remove(cache.idOf(store.policy.victim()));
      expect(cache.slots.size).toBe(0);
    });
    fc.assert(property, { numRuns: 60 });
  });

  test('holds one entry at size 1, and gives it up for a key in demand', () => {
    const cache = new TestCache(policy, { capacity: 1 });
    expect([cache.request(1), cache.request(1)]).toEqual([false, true]);
    for (let request = 0; request < 5; request++) cache.request(2);
    expect([...cache.slots.keys()]).toEqual([2]);
  });

  test('refuses an object larger than the cache at no cost, and takes one that fills it', () => {
    const cache = new TestCache(policy, { capacity: 100, weighted: true });
    cache.request(1, 40);
    for (let request = 0; request < 5; request++) cache.request(2, 101);
    expect([...cache.slots.keys()]).toEqual([1]);
    for (let request = 0; request < 5; request++) cache.request(3, 100);
    expect([...cache.slots.keys()]).toEqual([3]);
  });

  test('stores whatever fits, with no request before it', () => {
    const cache = new TestCache(policy, { capacity: 200 });
    for (let id = 0; id < 200; id++) expect(cache.add(id)).not.toBe(NO_SLOT);
    expect(cache.slots.size).toBe(200);
  });

  test.each([false, true])('allocates for what it holds, not for its capacity (bytes: %s)', (weighted) => {
    const cache = new TestCache(policy, { capacity: 1e12, weighted, ...KEYINGS.hashed });
    for (let request = 0; request < 30_000; request++) cache.request(request % 100);
    expect(bytesOf(cache.store)).toBeLessThan(200_000);
  });

  test.skipIf(policy === 'lfu-perfect')(
    'keeps a bounded history of a stream of new keys, unless it is lfu-perfect',
    () => {
      const cache = new TestCache(policy, { capacity: 50_000, weighted: true, ...KEYINGS.hashed });
      const after = (start, end) => {
        for (let request = start; request < end; request++) cache.request(request - (request % 3 === 0 ? 20 : 0), 1000);
        return bytesOf(cache.store);
      };
      const settled = after(0, 15_000);
      expect(after(15_000, 60_000)).toBe(settled);
    },
  );
});
