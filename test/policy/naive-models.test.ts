// Each policy against the plainest statement of its rule, with removals at any moment.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countLevel } from '../../src/policy/level-queues.ts';
import { capacities, drop, events, holdToModel } from './models.ts';
import { TestCache } from './support.ts';

function queueModel(capacity, use, victim) {
  const state = { queue: [], marks: new Map(), hand: 0 };
  const remove = (id) => {
    if (state.queue.indexOf(id) < state.hand) state.hand--;
    drop(state.queue, id);
    if (state.hand === state.queue.length) state.hand = 0;
  };
  const request = (id) => {
    if (state.queue.includes(id)) return use(state, id);
    if (state.queue.length === capacity) remove(victim(state));
    state.queue.push(id);
    state.marks.set(id, 0);
  };
  return { request, remove, held: () => state.queue };
}

const first = ({ queue }) => queue[0];
const mark = ({ marks }, id) => marks.set(id, 1);
const requeue = ({ queue, marks }, id) => {
  drop(queue, id);
  queue.push(id);
  marks.set(id, marks.get(id) + 1);
};

function leastUsed({ queue, marks }) {
  return queue.reduce((least, id) => (marks.get(id) < marks.get(least) ? id : least));
}

function clockVictim({ queue, marks }) {
  for (; marks.get(queue[0]); queue.push(queue.shift())) marks.set(queue[0], 0);
  return queue[0];
}

function sieveVictim(state) {
  const { queue, marks } = state;
  for (; marks.get(queue[state.hand]); state.hand = (state.hand + 1) % queue.length) marks.set(queue[state.hand], 0);
  return queue[state.hand];
}

function s3fifo(capacity) {
  const [small, main, ghosts] = [[], [], []];
  const hits = new Map();
  const smallSize = Math.floor(capacity / 10);
  let hasEvicted = false;
  const evict = () => {
    hasEvicted = true;
    const fromSmall = main.length <= capacity - smallSize;
    while (fromSmall && small.length > 0) {
      const id = small.shift();
      if (hits.get(id) < 2) return ghosts.push(id) > Math.floor(capacity * 0.9) && ghosts.shift();
      main.push(id);
      hits.set(id, 0);
    }
    for (; hits.get(main[0]) > 0; main.push(main.shift())) hits.set(main[0], Math.min(hits.get(main[0]), 3) - 1);
    main.shift();
  };
  const held = () => [...small, ...main];
  const request = (id) => {
    if (held().includes(id)) return hits.set(id, hits.get(id) + 1);
    const returning = drop(ghosts, id);
    if (held().length === capacity) evict();
    (returning || (!hasEvicted && small.length >= smallSize) ? main : small).push(id);
    hits.set(id, 0);
  };
  return { request, remove: (id) => drop(small, id) || drop(main, id), held };
}

const MODELS = {
  fifo: (capacity) => queueModel(capacity, () => {}, first),
  lru: (capacity) => queueModel(capacity, requeue, first),
  lfu: (capacity) => queueModel(capacity, requeue, leastUsed),
  clock: (capacity) => queueModel(capacity, mark, clockVictim),
  sieve: (capacity) => queueModel(capacity, mark, sieveVictim),
  s3fifo,
};

test.each(Object.keys(MODELS))('%s holds what its model holds', (policy) => holdToModel(policy, MODELS[policy]));

test.each([
  ['wlfu:window=5', 5],
  ['wlfu:window=90', 90],
  ['sgc:window=90', 90],
  ['lfu-perfect', Infinity],
])('%s turns away a key with the fewest requests, be it the new one', (policy, window) => {
  const property = fc.property(capacities, events, (capacity, all) => {
    const cache = new TestCache(policy, { capacity });
    const requests = [];
    const countOf = (id) => requests.slice(-window).filter((other) => other === id).length;
    return all.slice(0, 400).every(([id, removal]) => {
      if (removal && cache.slots.has(id)) cache.remove(id);
      const rivals = [...new Set([...cache.slots.keys(), id])];
      requests.push(id);
      cache.request(id);
      const losers = rivals.filter((rival) => !cache.slots.has(rival));
      if (rivals.length <= capacity) return losers.length === 0;
      return losers.length === 1 && countOf(losers[0]) === Math.min(...rivals.map(countOf));
    });
  });
  fc.assert(property, { numRuns: 40 });
});

test('belady evicts an entry whose next request is furthest away', () => {
  const property = fc.property(capacities, events, (capacity, all) => {
    let now = 0;
    const nextOf = (id) => all.findIndex(([other], at) => at > now && other === id) + 1 || Infinity;
    const cache = new TestCache('belady', { capacity, foresight: { nextRequest: () => nextOf(all[now][0]) } });
    return all.every(([id, removal], at) => {
      now = at;
      cache.request(id);
      const furthest = Math.max(...[...cache.slots.keys()].map(nextOf));
      const named = nextOf(cache.idOf(cache.store.policy.victim()));
      if (removal) cache.remove(id);
      return named === furthest;
    });
  });
  fc.assert(property, { numRuns: 40 });
});

test('random evicts the entry of each age equally often', () => {
  const cache = new TestCache('random', { capacity: 5 });
  const evictions = [0, 0, 0, 0, 0];
  for (let id = 0; id < 5; id++) cache.request(id);
  for (let id = 5; id < 10_005; id++) {
    const oldestFirst = [...cache.slots.keys()];
    cache.request(id);
    evictions[oldestFirst.findIndex((held) => !cache.slots.has(held))]++;
  }
  // Four standard deviations.
  for (const count of evictions) expect(Math.abs(count - 2000)).toBeLessThan(160);
});

test('large counts share levels that keep their order and are about 3% wide', () => {
  expect([0, 255, 256, 263, 264, 511, 512].map(countLevel)).toEqual([0, 255, 256, 256, 257, 287, 288]);
  expect(countLevel(2 ** 30)).toBeLessThan(1024);
  const counts = fc.integer({ min: 1, max: 2 ** 29 });
  fc.assert(fc.property(counts, (count) => countLevel(Math.ceil(count * 1.032)) > countLevel(count)));
});
