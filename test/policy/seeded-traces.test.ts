// The policies beside libCacheSim, on traces that need no download.
import { describe, expect, test } from 'vitest';
import { replayAll } from '../../src/replay/replay.ts';
import { batchesOf } from '../replay/events.ts';
import { BYTES, ENTRIES, MISSES_IN_BYTES, MISSES_IN_ENTRIES, WTINYLFU_MISSES } from './libcachesim-counts.ts';
import { SHAPE_NAMES, seededKeys, sizeOfKey } from './seeded-traces.ts';

function misses(shape, { policy, capacity, bytes = false }, sizeOf = sizeOfKey) {
  const keys = seededKeys(shape);
  const events = keys.map((key) => ({ time: 0, key, size: sizeOf(key) }));
  const batches = batchesOf(events, events.length);
  const size = { amount: capacity, unit: bytes ? 'bytes' : 'entries' };
  const setup = { policy, size, freshness: 'none', instances: 1, seed: 1, warmup: 0 };
  return keys.length - replayAll(setup, {}, () => batches).counted.hits;
}

describe.each(SHAPE_NAMES)('on %s', (shape) => {
  test.each(Object.entries(MISSES_IN_ENTRIES[shape]))('%s misses as often as in libCacheSim', (policy, expected) => {
    expect(ENTRIES.map((capacity) => misses(shape, { policy, capacity }))).toEqual(expected);
  });

  test.each(Object.entries(MISSES_IN_BYTES[shape]))('%s does so with objects of many sizes', (policy, expected) => {
    expect(BYTES.map((capacity) => misses(shape, { policy, capacity, bytes: true }))).toEqual(expected);
  });

  test('arc does so in bytes when all objects have one size', () => {
    const inBytes = (entries) => misses(shape, { policy: 'arc', capacity: entries * 64, bytes: true }, () => 64);
    expect(ENTRIES.map(inBytes)).toEqual(MISSES_IN_ENTRIES[shape].arc);
  });
});

// The two count and age keys differently, so they part where popularity moves: on `recency` ours misses 5% more at 100
// entries and 14% less at 500. wtinylfu.test.ts holds ours to a model on every shape.
test.each(SHAPE_NAMES.filter((shape) => shape !== 'recency'))(
  'on %s, wtinylfu misses at most 3 percent more than in libCacheSim',
  (shape) => {
    for (const [entries, expected] of Object.entries(WTINYLFU_MISSES[shape])) {
      expect(misses(shape, { policy: 'wtinylfu', capacity: Number(entries) }) / expected).toBeLessThanOrEqual(1.03);
    }
  },
);

// Gelenbe, "A Unified Approach to the Evaluation of a Class of Replacement Algorithms": where requests are
// independent, random eviction and FIFO have the same miss ratio.
test.each(['zipf', 'one-hit wonders'])("on %s, random misses within 1 percent of libCacheSim's fifo", (shape) => {
  for (const [at, capacity] of ENTRIES.entries()) {
    const ratio = misses(shape, { policy: 'random', capacity }) / MISSES_IN_ENTRIES[shape].fifo[at];
    expect(Math.abs(ratio - 1)).toBeLessThan(0.01);
  }
});
