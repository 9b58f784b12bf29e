import { expect, test } from 'vitest';
import { drop, holdToModel } from './models.ts';
import { SHAPE_NAMES, seededKeys } from './seeded-traces.ts';
import { TestCache } from './support.ts';

/** Einziger, Friedman and Manes's W-TinyLFU, with exact counts in place of a sketch. A request says whether it hit. */
function wtinylfu(capacity) {
  const [window, probation, guarded] = [[], [], []];
  const windowSize = Math.ceil(capacity / 100);
  const counts = new Map();
  let sampled = 0;
  const count = (id) => {
    counts.set(id, Math.min(15, (counts.get(id) ?? 0) + 1));
    if (++sampled < 10 * capacity) return;
    for (const [key, value] of counts) counts.set(key, Math.floor(value / 2));
    sampled /= 2;
  };
  const remove = (id) => drop(window, id) || drop(probation, id) || drop(guarded, id);
  const admit = (id) => {
    if (window.length + probation.length + guarded.length === capacity) {
      const resident = probation[0] ?? guarded[0];
      remove(counts.get(window[0]) > counts.get(resident) ? resident : window[0]);
    }
    if (window.push(id) > windowSize) probation.push(window.shift());
  };
  const request = (id) => {
    const home = window.includes(id) ? window : guarded;
    const hit = remove(id);
    if (hit) home.push(id);
    else admit(id);
    if (guarded.length > 0.8 * (capacity - windowSize)) probation.push(guarded.shift());
    count(id);
    return hit;
  };
  return { request, remove, held: () => [...window, ...probation, ...guarded] };
}

const missesOf = (cache, keys) => keys.filter((key) => !cache.request(key)).length;

test('with too few keys to collide in its sketch, it holds what its model holds', () => {
  holdToModel('wtinylfu', wtinylfu);
});

test.each(SHAPE_NAMES)('on %s, its sketch keeps its misses within 3 percent of those with exact counts', (shape) => {
  for (const capacity of [100, 500]) {
    const [ours, exact] = [new TestCache('wtinylfu', { capacity }), wtinylfu(capacity)].map((cache) =>
      missesOf(cache, seededKeys(shape)),
    );
    expect(Math.abs(ours / exact - 1)).toBeLessThan(0.03);
  }
});

test('keys that were once popular give way to those that are now', () => {
  const cache = new TestCache('wtinylfu', { capacity: 200 });
  const rounds = (first, count) => Array.from({ length: 190 * count }, (_, at) => first + (at % 190));
  missesOf(cache, [...rounds(0, 50), ...rounds(1000, 30)]);
  expect(missesOf(cache, rounds(1000, 1))).toBeLessThan(10);
});
