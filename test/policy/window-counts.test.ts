import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WindowCounts } from '../../src/policy/window-counts.ts';

test('counts equal a recount of the latest requests', () => {
  const keys = [0, 1, 2, 3, -1, -(2 ** 31), 2 ** 31 - 1];
  const requests = fc.array(fc.constantFrom(...keys), { maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 150 }), requests, (length, requested) => {
      const counts = new WindowCounts({ count: 0 }, length);
      for (const key of requested) counts.add(key);
      const recount = (key) => requested.slice(-length).filter((other) => other === key).length;
      expect(keys.map((key) => counts.count(key))).toEqual(keys.map(recount));
    }),
  );
});

test('the default window follows the entries held, not the capacity', () => {
  const entries = { capacity: 1e9, count: 1 };
  const counts = new WindowCounts(entries);
  for (let request = 0; request < 20_000; request++) counts.add(7);
  expect(counts.count(7)).toBe(9604);
  entries.count = 1000;
  for (let request = 0; request < 100_000; request++) counts.add(7);
  expect(counts.count(7)).toBe(20_000);
});
