import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.ts';
import { chooseRenewed } from '../../src/freshness/auto-renewed.ts';
import { TopKeys } from '../../src/freshness/top-keys.ts';
import { ZipfSampler } from '../../src/workload/zipf.ts';
import { replayEvents } from '../replay/events.ts';

const range = (length) => Array.from({ length }, (_, index) => index);

function teach(top, requests, keyOf) {
  const sampler = new ZipfSampler({ kind: 'zipf', keys: 200_000, exponent: 0.9, shift: 0 });
  const random = new Random(1, 'test');
  for (let request = 0; request < requests; request++) top.observe(keyOf(sampler.draw(random)));
}

test('it finds the hottest keys, never holds more than N, and follows a shift', () => {
  const top = new TopKeys(50);
  teach(top, 300_000, (rank) => rank);
  expect(range(30).every((key) => top.has(key))).toBe(true);
  expect(range(200_000).filter((key) => top.has(key))).toHaveLength(50);
  teach(top, 300_000, (rank) => -1 - rank);
  expect(range(30).every((rank) => top.has(-1 - rank))).toBe(true);
  expect(range(200_000).filter((key) => top.has(key))).toEqual([]);
});

test('a long-standing favourite gives way to a new one, even among too few keys to fill the table', () => {
  const top = new TopKeys(1);
  for (let request = 0; request < 3_000_000; request++) top.observe(1);
  for (let request = 0; request < 600_000; request++) top.observe(2);
  expect([top.has(1), top.has(2)]).toEqual([false, true]);
});

test('its memory does not grow with the keys seen', () => {
  const top = new TopKeys(10);
  for (let key = 0; key < 100_000; key++) top.observe(key);
  const bytes = top.cells.byteLength;
  for (let key = 100_000; key < 1_000_000; key++) top.observe(key);
  expect(top.cells.byteLength).toBe(bytes);
});

test('shrinking it keeps the strongest', () => {
  const top = new TopKeys(10);
  for (const key of range(10)) for (const _ of range(key + 1)) top.observe(key);
  top.resize(3);
  expect(range(10).filter((key) => top.has(key))).toEqual([7, 8, 9]);
});

test('renew-top on a trace goes by past requests, not future ones', () => {
  const gets = (key, count) => range(count).map(() => ({ time: 0, key }));
  const updates = [0, 1].map((key) => ({ time: 0, key, update: true }));
  const events = [...gets(1, 1), ...gets(0, 3), ...updates, ...gets(1, 50), ...updates];
  expect(replayEvents(events.slice(0, 7), { freshness: 'renew-top:1' })).toMatchObject({ hits: 2, pushes: 1 });
  expect(replayEvents(events, { freshness: 'renew-top:1' })).toMatchObject({ hits: 51, pushes: 2, signals: 2 });
});

test.each([
  ['a peak', (count) => (count < 300 ? 0.2 + count / 1000 : 0.5 - (count - 300) / 1e5), 295],
  ['a plateau', (count) => Math.min(0.5, count / 100), 50],
  ['no gain', () => 0.3, 0],
])('auto takes the smallest count within 1%% of the best, given %s', (_, hitRatioAt, smallest) => {
  expect(Math.abs(chooseRenewed(5000, hitRatioAt) - smallest)).toBeLessThanOrEqual(smallest * 0.03);
});
