import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plan, predict, simulate } from '../../src/analysis.ts';
import { replayAll } from '../../src/replay/replay.ts';
import { withDrawnUpdates } from '../../src/workload/drawn-updates.ts';
import { batchesOf, eventLists, eventsOfWorkload, replayEvents } from './events.ts';

/** The manual's rules for LRU, by version numbers and with none of the engine's code. */
function naiveReplay(events, { capacity, scheme, ttl, fetchTime }) {
  let held = [];
  let fetches = [];
  const versions = Array(10).fill(0);
  const counts = { hits: 0, staleHits: 0, coalesced: 0, pushes: 0, signals: 0 };
  const without = (list, key) => list.filter((each) => each.key !== key);
  for (const { time, key, update, pass } of events) {
    while (fetches[0]?.since + fetchTime <= time) {
      const landed = fetches.shift();
      const place = held.findIndex((each) => each.key === landed.key);
      if (place >= 0) held[place] = landed;
      else held = [...held, landed].slice(-capacity);
    }
    const [copy, fetch] = [held, fetches].map((list) => list.find((each) => each.key === key));
    if (update) {
      versions[key]++;
      if (scheme !== 'remove' && scheme !== 'renew') continue;
      fetches = without(fetches, key);
      if (copy && scheme === 'renew') {
        counts.pushes++;
        Object.assign(copy, { version: versions[key], arrives: time + fetchTime });
      } else if (copy || fetch) {
        counts.signals++;
        held = without(held, key);
      }
    } else if (!pass) {
      const usable = (each) => each && (scheme !== 'reactive' || each.version === versions[key]);
      if (copy) held = [...without(held, key), copy];
      if (usable(copy) && time - copy.since < ttl) {
        counts[time < copy.arrives ? 'coalesced' : 'hits']++;
        if (copy.version !== versions[key]) counts.staleHits++;
        if (scheme === 'reactive') counts.signals++;
      } else if (usable(fetch)) counts.coalesced++;
      else fetches = [...without(fetches, key), { key, version: versions[key], since: time }];
    }
  }
  return counts;
}

test.each(['none', 'reactive', 'remove', 'renew'])('%s counts what a naive cache counts', (scheme) => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const settings = fc.record({
    capacity: upTo(8),
    fetchTime: upTo(9),
    ttl: fc.option(upTo(30), { nil: Infinity, freq: 2 }),
  });
  const property = fc.property(eventLists, settings, (events, { ttl, ...setup }) => {
    const freshness = ttl === Infinity ? scheme : `${scheme}+ttl-miss:${ttl}s`.replace('none+', '');
    expect(replayEvents(events, { ...setup, freshness })).toMatchObject(naiveReplay(events, { ...setup, scheme, ttl }));
  });
  fc.assert(property, { numRuns: 150 });
});

test.each(['ttl-request:5s', 'ttl-miss:6req', 'renew-top:3'])(
  'under %s, a fetch that ends before the next event changes nothing',
  (freshness) => {
    const property = fc.property(eventLists, fc.constantFrom('lru', 's3fifo', 'lfru'), (given, policy) => {
      const events = [...given, { key: 0, pass: true }].map((event, time) => ({ ...event, time }));
      const setup = { policy, freshness, capacity: 20, bytes: true, hints: { ranks: 'keys' } };
      expect(replayEvents(events, { ...setup, fetchTime: 0.5 })).toEqual(replayEvents(events, setup));
    });
    fc.assert(property, { numRuns: 40 });
  },
);

test('drawn updates that are no events hold up requests like those that are', async () => {
  const requests = Array.from({ length: 600 }, (_, index) => ({ time: index / 2, key: index % 5 }));
  const workload = { columns: { times: true }, hints: () => ({}), batches: () => batchesOf(requests) };
  const timeline = { seed: 1, intervals: [{ kind: 'exp', mean: 1 }], classEnds: new Float64Array(0) };
  const [first, all] = await Promise.all(
    ['first', 'all'].map(async (drawn) => {
      const updated = withDrawnUpdates(workload, timeline, drawn);
      const size = { amount: 9, unit: 'entries' };
      const setup = { policy: 'lru', freshness: 'renew', size, instances: 1, seed: 1, warmup: 0, fetchTime: 0.4 };
      const events = await eventsOfWorkload(updated);
      return replayAll(setup, updated.hints(), () => batchesOf(events)).counted;
    }),
  );
  expect(first).toEqual(all);
  expect(all.coalesced).toBeGreaterThan(100);
});

const HOT_KEY = { keys: 1, rate: 10, requests: 30_000, fetchTime: '500ms', threads: 1 };

test("a hot key's figures are those of its renewal cycle", async () => {
  const [result] = (await simulate({ ...HOT_KEY, freshness: 'ttl-miss:2s' })).results;
  // A cycle has one miss, then 5 requests during the fetch and 15 after it.
  expect(result.hitRatio).toBeCloseTo(15 / 21, 1.7);
  expect(result.coalesced / result.requests).toBeCloseTo(5 / 21, 1.7);
  expect(result.originLoad).toBeCloseTo(10 / 21, 1.7);
});

test('a plan has the figures of a replay with its fetch time', async () => {
  const options = { ...HOT_KEY, keys: 20, requests: 2000, warmup: 100, updates: 'exp:5s', size: 10, policy: 'lru' };
  const { recommended } = await plan(options);
  const [replayed] = (await simulate({ ...options, ...recommended.config })).results;
  expect(recommended).toMatchObject(replayed);
  expect(recommended.originCost).toBeLessThan(
    1 - replayed.hitRatio + (replayed.pushes + replayed.signals / 16) / 2000 - 0.01,
  );
});

test.each([
  ['ttl-miss:1s', 'const:3s'],
  ['reactive', 'exp:1s'],
  ['remove', 'const:3s'],
  ['renew', 'exp:3s'],
])('the equations for %s with updates %s agree with a replay', async (freshness, updates) => {
  const options = { ...HOT_KEY, keys: 50, rate: 100, fetchTime: '250ms', warmup: 2000, freshness, updates };
  const [{ method, hitRatio, staleRatio, check }] = (await predict({ ...options, check: true })).results;
  expect(method).toBe('equations');
  expect(Math.abs(hitRatio - check.hitRatio)).toBeLessThan(0.015);
  expect(Math.abs(staleRatio - check.staleRatio)).toBeLessThan(0.015);
  expect(Math.abs(check.loadError)).toBeLessThan(0.04);
  expect((await predict({ ...options, fetchTime: 0 })).results[0].hitRatio).toBeGreaterThan(hitRatio + 0.05);
});

test('predict chooses a TTL by replays with the fetch time', async () => {
  const options = { ...HOT_KEY, requests: 2000, updates: 'exp:5s', policy: 'static' };
  const [{ ttl, method, hitRatio, originLoad, staleRatio }] = (
    await predict({ ...options, freshness: 'ttl-miss:auto', maxStale: '10%' })
  ).results;
  const [replayed] = (await simulate({ ...options, freshness: `ttl-miss:${ttl}s` })).results;
  expect(replayed).toMatchObject({ hitRatio, originLoad, staleRatio });
  expect(method).toBe('replay');
  expect(staleRatio).toBeLessThanOrEqual(0.1);
  expect(staleRatio).toBeGreaterThan(0.05);
  await expect(predict({ ...options, policy: 'bound' })).rejects.toThrow('bound takes a fetch to be instant');
});

test.each([
  [{ policy: 'belady' }, 'only where a fetch takes no time'],
  [{ for: 'redis', size: '10mb' }, 'In the model of redis'],
])('%j is refused', (options, message) => expect(simulate({ ...HOT_KEY, ...options })).rejects.toThrow(message));
