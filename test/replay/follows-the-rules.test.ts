import fc from 'fast-check';
import { expect, test } from 'vitest';
import { POLICY_NAMES } from '../../src/policy/catalog.ts';
import { eventLists, replayEvents } from './events.ts';
import { naiveReplay } from './naive-cache.ts';

const room = fc.oneof(
  fc.record({ capacity: fc.integer({ min: 1, max: 8 }), bytes: fc.constant(false) }),
  fc.record({ capacity: fc.integer({ min: 5, max: 40 }), bytes: fc.constant(true) }),
);
const get = (time, key = 0, more = {}) => ({ time, key, ...more });

test.each(['none', 'reactive', 'remove', 'renew', 'renew-top', 'ttl-miss', 'ttl-request'])(
  '%s counts what a naive cache counts',
  (scheme) => {
    const settings = fc.record({
      policy: fc.constantFrom('lru', 'fifo'),
      ttl: fc.nat(12),
      ttlInRequests: fc.boolean(),
      warmup: fc.nat(8),
    });
    const property = fc.property(
      eventLists,
      room,
      settings,
      (events, space, { policy, ttl, ttlInRequests, warmup }) => {
        const argument = scheme === 'renew-top' ? `:${ttl}` : `:${ttl}${ttlInRequests ? 'req' : 's'}`;
        const freshness = scheme.includes('-') ? scheme + argument : scheme;
        const renews = (key) => key < ttl;
        expect(replayEvents(events, { ...space, policy, freshness, warmup, hints: { ranks: 'keys' } })).toMatchObject(
          naiveReplay(events, { ...space, policy, scheme, ttl, ttlInRequests, warmup, renews }),
        );
      },
    );
    fc.assert(property, { numRuns: 200 });
  },
);

test.each([
  ['remove', 'ttl-miss'],
  ['remove', 'ttl-request'],
  ['reactive', 'ttl-miss'],
  ['renew', 'ttl-miss'],
  ['renew-top', 'ttl-request'],
])('%s with %s counts what a naive cache counts', (scheme, timer) => {
  const property = fc.property(eventLists, room, fc.nat(12), (events, space, ttl) => {
    const freshness = `${scheme === 'renew-top' ? 'renew-top:4' : scheme}+${timer}:${ttl}s`;
    expect(replayEvents(events, { ...space, freshness, hints: { ranks: 'keys' } })).toMatchObject(
      naiveReplay(events, { ...space, policy: 'lru', scheme, timer, ttl, renews: (key) => key < 4 }),
    );
  });
  fc.assert(property, { numRuns: 100 });
});

test.each(['none+ttl-miss:1s', 'remove+renew', 'ttl-miss:1s+ttl-request:1s', 'remove+renew+ttl-miss:1s'])(
  '%s is no pair of schemes',
  (freshness) => expect(() => replayEvents([], { freshness })).toThrow('one invalidation scheme and one timer'),
);

test('belady looks past the requests that pass by the cache', () => {
  const events = [get(0, 0), get(0, 9, { pass: true }), get(0, 1), get(0, 2), get(0, 1, { pass: true }), get(0, 0)];
  expect(replayEvents(events, { policy: 'belady', capacity: 2 })).toMatchObject({ requests: 6, hits: 1 });
});

test.each(POLICY_NAMES)('the four invalidation schemes never serve a stale hit under %s', (policy) => {
  let staleWithoutThem = 0;
  const property = fc.property(eventLists, room, fc.integer({ min: 1, max: 3 }), (events, space, instances) => {
    for (const freshness of ['reactive', 'remove', 'renew', 'renew-top:2']) {
      expect(replayEvents(events, { ...space, policy, freshness, instances }).staleHits).toBe(0);
    }
    staleWithoutThem += replayEvents(events, { ...space, policy, instances }).staleHits;
  });
  fc.assert(property, { numRuns: 25 });
  expect(staleWithoutThem).toBeGreaterThan(0);
});

test.each(POLICY_NAMES)('no timer outlasts its TTL under %s', (policy) => {
  const spaced = Array.from({ length: 60 }, (_, index) => get(index * 5, index % 2));
  for (const scheme of ['ttl-miss', 'ttl-request', 'ttl-periodic']) {
    expect(replayEvents(spaced, { policy, freshness: `${scheme}:10s` }).hits).toBe(0);
    expect(replayEvents(spaced, { policy, freshness: `${scheme}:100s` }).hits).toBeGreaterThan(40);
  }
});

test('ttl-periodic expires a key once a period, on a phase of its own', () => {
  const missTimes = (key) => {
    const events = Array.from({ length: 40 }, (_, time) => get(time, key));
    const misses = (length) => length - replayEvents(events.slice(0, length), { freshness: 'ttl-periodic:10s' }).hits;
    return events.map(({ time }) => time).filter((time) => time > 0 && misses(time + 1) > misses(time));
  };
  const phases = [0, 1, 2, 3, 4, 5].map((key) => {
    const [first, ...later] = missTimes(key);
    expect(later.slice(0, 2)).toEqual([first + 10, first + 20]);
    return first;
  });
  expect(new Set(phases).size).toBeGreaterThan(2);
});

test('an age of exactly the TTL has expired, whatever binary rounding makes of it', () => {
  expect(replayEvents([get(0.1), get(0.3)], { freshness: 'ttl-miss:200ms' }).hits).toBe(0);
  const atAnyTime = fc.property(fc.nat(2e9), fc.integer({ min: 1, max: 5000 }), (start, ttl) => {
    const events = [get((start * 50) / 1000), get((start * 50 + ttl) / 1000)];
    expect(replayEvents(events, { freshness: `ttl-miss:${ttl}ms` }).hits).toBe(0);
  });
  fc.assert(atAnyTime, { numRuns: 300 });
  expect(replayEvents([get(0.1), get(0.299999)], { freshness: 'ttl-miss:200ms' }).hits).toBe(1);
});

test('ttl-miss:given takes each key at its own TTL', () => {
  const events = [0, 4, 8].flatMap((time) => [get(time, 0, { ttl: 3 }), get(time, 1, { ttl: 5 }), get(time, 2)]);
  expect(replayEvents(events, { freshness: 'ttl-miss:given' }).hits).toBe(0 + 1 + 2);
});

test('each instance misses for itself and gets its own pushes', () => {
  const events = [...Array.from({ length: 200 }, () => get(0)), get(1, 0, { update: true })];
  expect(replayEvents(events, { instances: 4, freshness: 'renew' })).toMatchObject({ hits: 196, pushes: 4 });
});

test('static holds the most requested keys of a trace and no others', () => {
  const events = [3, 0, 1, 1, 2, 2, 2, 0, 1, 2, 3].map((key) => get(0, key));
  expect(replayEvents(events, { policy: 'static', capacity: 2 })).toMatchObject({ hits: 2 + 3, evictions: 0 });
});

test('belady gives up a copy that an update will end before its next request', () => {
  const events = [get(0, 0), get(0, 1), get(0, 2), get(0, 0, { update: true }), get(0, 0), get(0, 1)];
  expect(replayEvents(events, { policy: 'belady', capacity: 2, freshness: 'remove' }).hits).toBe(1);
});
