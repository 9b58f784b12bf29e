import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulate } from '../../src/analysis/simulate.ts';
import { Cache } from '../../src/index.ts';
import { capacities, drop, events } from './models.ts';
import { TestCache, zipfRanks } from './support.ts';

/** Section 5.3 with learned scores, in a cache that nothing is removed from. Returns the keys held after a request. */
function learningModel(capacity, window) {
  const places = [];
  const recent = [];
  // The places in order of when each was last filed under a score, which breaks ties.
  const filed = [];
  const scoreOf = (id) => recent.filter((other) => other === id).length;
  const file = (place) => {
    drop(filed, place);
    filed.push(place);
    place.score = scoreOf(place.owner);
    return place;
  };
  const weakest = () => {
    const place = filed.reduce((least, next) => (next.score < least.score ? next : least));
    return place.score === scoreOf(place.owner) ? place : file(place) && weakest();
  };
  let hand = -1;
  const placeFor = (id, now) => {
    if (places.length < capacity) return places[places.push({ owner: id }) - 1];
    const home = places.find(({ owner }) => owner === id);
    if (home) return home;
    if (scoreOf(id) > weakest().score) return Object.assign(weakest(), { owner: id });
    hand = (hand + 1) % capacity;
    return places[hand].expiry <= now ? places[hand] : undefined;
  };
  return (id, now, ttl) => {
    if (recent.push(id) > window) recent.shift();
    for (const place of places) if (scoreOf(place.owner) < place.score) file(place);
    const place = places.some(({ held }) => held === id) ? undefined : placeFor(id, now);
    if (place) file(Object.assign(place, { held: id, expiry: now + ttl }));
    return places.map(({ held }) => held);
  };
}

test('sgc-paper holds what its model holds', () => {
  const settings = fc.tuple(capacities, fc.constantFrom(7, 90), fc.constantFrom(3, 30, Infinity), fc.boolean());
  const property = fc.property(settings, events, ([capacity, window, ttl, denseKeys], all) => {
    const cache = new TestCache(`sgc-paper:window=${window}`, { capacity, denseKeys, expiring: true });
    const model = learningModel(capacity, window);
    return all.slice(0, 300).every(([id]) => {
      cache.request(id, 1, ttl);
      return [...cache.slots.keys()].sort().join() === model(id, cache.store.now, ttl).sort().join();
    });
  });
  fc.assert(property, { numRuns: 60 });
});

/** The hit ratio of Section 5.3 to the letter: place i belongs to the key of rank i, which is known in advance. */
function printedHitRatio({ keys, zipf, size, warmup, requests }, ttl) {
  const draw = zipfRanks(keys, zipf);
  const held = Array(size).fill(-1);
  const expiries = Array(size).fill(-1);
  let [hand, hits] = [0, 0];
  for (let now = 0; now < warmup + requests; now++) {
    const rank = draw();
    let place = held.indexOf(rank);
    if (place >= 0 && expiries[place] >= now) {
      if (now >= warmup) hits++;
      continue;
    }
    hand = (hand + 1) % size;
    if (place < 0) place = rank < size ? rank : expiries[hand] < now ? hand : -1;
    if (place >= 0) [held[place], expiries[place]] = [rank, now + ttl];
  }
  return hits / requests;
}

test.each([30, 300, 1000])('at a TTL of %i, learning the ranks gives the hits of knowing them', async (ttl) => {
  const workload = { keys: 1000, zipf: 0.6, size: 100, warmup: 40_000, requests: 200_000 };
  const { results } = await simulate({ ...workload, policy: 'sgc-paper', freshness: `ttl-miss:${ttl}req`, threads: 1 });
  expect(Math.abs(results[0].hitRatio - printedHitRatio(workload, ttl))).toBeLessThan(0.007);
});

test('an owner takes back the place that it lent, and only one place is looked at for each miss', () => {
  const cache = new TestCache('sgc-paper', { capacity: 3, expiring: true });
  const held = () => [...cache.slots.keys()].sort();
  for (const [id, ttl] of [Infinity, 2, Infinity].entries()) {
    for (let request = 0; request < 4; request++) cache.request(id, 1, ttl);
  }
  cache.request(3);
  expect(held()).toEqual([0, 1, 2]);
  cache.request(4);
  expect(held()).toEqual([0, 2, 4]);
  cache.request(1);
  expect(held()).toEqual([0, 1, 2]);
});

test('it runs in a live cache', () => {
  const cache = new Cache({ size: 2, policy: 'sgc-paper' });
  for (const key of 'aabbcccc') if (cache.get(key) === undefined) cache.set(key, key);
  expect([cache.get('c'), cache.has('a') !== cache.has('b')]).toEqual(['c', true]);
});
