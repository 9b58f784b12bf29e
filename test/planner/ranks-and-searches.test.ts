// The planner on made-up measurements, where the right choice is known exactly.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFreshness } from '../../src/freshness/spec.ts';
import { choose, confirm } from '../../src/planner/choose.ts';
import { Judge } from '../../src/planner/goal.ts';
import { ttlLadder } from '../../src/planner/ladders.ts';
import { rankSimply } from '../../src/planner/noise.ts';
import { spendBudget } from '../../src/planner/routes/budget.ts';
import { searchAtSize } from '../../src/planner/search.ts';
import { entries } from '../../src/planner/size.ts';
import { parseFamily } from '../../src/planner/space.ts';
import { ownTarget } from '../../src/planner/target.ts';
import { Trials } from '../../src/planner/trial.ts';
import { parsePolicy } from '../../src/policy/catalog.ts';

const HOUR = 3600;
const TTLS = ttlLadder('seconds', HOUR, null);
const judgeOf = (goal = {}) =>
  new Judge(
    { maxStale: 0, maxAge: null, targetHit: null, optimize: 'hits', signalCost: 1 / 16, ...goal },
    { updates: 'known', seconds: HOUR, requests: 1e5, tick: 1 },
  );
const ratesOf = ({ hits = 0.5, ...others }) => ({
  hits,
  stale: 0,
  waits: 1 - hits,
  bodies: 1 - hits,
  signals: 0,
  ...others,
});
const nameOf = ({ policy, size, freshness }) => `${policy.text} ${size.amount} ${freshness.text}`;

function trialOf(name, rates = {}) {
  const [policy, size, freshness] = name.split(' ');
  const configuration = {
    policy: parsePolicy(policy),
    size: entries(Number(size)),
    freshness: parseFreshness(freshness),
  };
  return { ...configuration, rates: ratesOf(rates) };
}

const searchOf = (measure, goal) => ({
  trials: new Trials(async (configuration) => ({ rates: ratesOf(measure(configuration)) })),
  judge: judgeOf(goal),
  target: ownTarget(0),
  ttls: TTLS,
  keys: 10_000,
});
const spaceOf = (family, sizes) => ({
  policies: [parsePolicy('lru')],
  families: [parseFamily(family)],
  sizes: sizes?.map(entries),
  sizesGiven: sizes !== undefined,
});

async function tuned(family, measure, goal) {
  const { policies, families } = spaceOf(family);
  const [best] = await searchAtSize(searchOf(measure, goal), entries(1000), policies, families, 1);
  return best.freshness.text;
}

// Each winner comes later in the alphabet, so that only the rule named can put it first.
test.each([
  ['the safer scheme', 'lru 10 remove', 'lru 10 reactive'],
  ['the simpler policy', 'lru 10 remove', 'arc 10 remove'],
  ['the fewer renewed keys', 'lru 10 renew-top:9', 'lru 10 renew-top:10'],
  ['the shorter TTL', 'lru 10 ttl-miss:5s', 'lru 10 ttl-miss:10s'],
  ['the smaller cache', 'lru 9 remove', 'lru 10 remove'],
  ['the lower origin cost', 'lru 10 renew', 'lru 10 remove', { signals: 0.1 }],
  ['the simpler policy, over a gain that is only rounding', 'lru 10 remove', 'arc 10 remove', { hits: 0.5 + 1e-12 }],
])('a tie goes to %s, in either order', (_, winner, loser, loserRates) => {
  const trials = [trialOf(winner), trialOf(loser, loserRates)];
  for (const given of [trials, trials.toReversed()]) {
    expect(judgeOf({ maxStale: 0.1 }).rank(given).map(nameOf)).toEqual([winner, loser]);
  }
});

test('a budget may be spent to the last read, and no further', () => {
  const standingAt = (stale) => judgeOf({ maxStale: 0.01 }).standing(trialOf('lru 10 ttl-miss:5s', { stale }));
  expect([standingAt(0.01), standingAt(0.0101)]).toEqual(['within', 'over']);
});

test('of those over the budget, the least stale comes first, whatever they hit', () => {
  const trials = [trialOf('lru 10 none', { hits: 0.9, stale: 0.3 }), trialOf('lru 10 ttl-miss:5s', { stale: 0.2 })];
  expect(nameOf(judgeOf({ maxStale: 0.1 }).rank(trials)[0])).toBe('lru 10 ttl-miss:5s');
});

test('reaching the target comes before a better score', () => {
  const trials = [trialOf('lru 10 remove'), trialOf('lru 10 renew', { hits: 0.7, bodies: 2 })];
  const winnerFor = (targetHit) => judgeOf({ optimize: 'load', targetHit }).rank(trials)[0].freshness.text;
  expect([winnerFor(null), winnerFor(0.7)]).toEqual(['remove', 'renew']);
});

test('a TTL is the longest within the budget, or the shortest that hits as much', async () => {
  const growing = ({ freshness: { ttl } }) => ({ hits: ttl.amount / 1e4, stale: ttl.amount / 1e4 });
  expect(await tuned('ttl-miss', growing, { maxStale: 0.0045 })).toBe('ttl-miss:40s');
  const levelling = ({ freshness: { ttl } }) => ({ hits: Math.min(ttl.amount, 20) / 100, stale: 0.001 });
  expect(await tuned('ttl-miss', levelling, { maxStale: 0.01 })).toBe('ttl-miss:20s');
});

test('the renewed count closes in on the best one', async () => {
  const peaked = ({ freshness }) => ({ hits: 0.9 - Math.abs(Math.log(freshness.renewed / 200)) / 10 });
  const count = Number((await tuned('renew-top', peaked)).split(':')[1]);
  expect(Math.abs(count / 200 - 1)).toBeLessThan(0.1);
});

test('a TTL chosen on a sample is shortened if all the keys break the budget', async () => {
  const staleAt = (perSecond) => (configuration) => {
    const { amount } = configuration.freshness.ttl;
    return { hits: amount / 1e4, stale: amount * perSecond };
  };
  const space = spaceOf('ttl-miss', [100]);
  const goal = { maxStale: 0.0105 };
  const estimated = await choose(searchOf(staleAt(0.0005), goal), space, 1, true);
  const confirmed = await confirm(searchOf(staleAt(0.001), goal), space, estimated);
  expect([estimated, confirmed].map(({ finalists }) => finalists[0].freshness.text)).toEqual([
    'ttl-miss:20s',
    'ttl-miss:10s',
  ]);
});

test('a smaller size is not chosen where it breaks the stale budget', async () => {
  const measure = ({ size }) => ({ hits: 0.8, stale: size.amount < 100 ? 0.02 : 0.005 });
  const search = searchOf(measure, { maxStale: 0.01, targetHit: 0.5 });
  const { finalists } = await choose(search, spaceOf('ttl-miss:10s', [10, 100, 1000]), 1, false);
  expect(finalists[0].size.amount).toBe(100);
});

test.each([
  ['random 10 remove', 0.503, 'lru 10 remove'],
  ['random 10 remove', 0.52, 'random 10 remove'],
  ['lru 10 renew-top:8', 0.503, 'lru 10 remove'],
  ['lru 10 renew-top:8', 0.52, 'lru 10 renew-top:8'],
])('beside half the hits for plain LRU, %s with %f yields %s', (rival, hits, winner) => {
  const trials = [trialOf(rival, { hits }), trialOf('lru 10 remove')];
  expect(nameOf(rankSimply(trials, judgeOf(), 'lru')[0])).toBe(winner);
});

test('a small gain counts only if it holds in both halves of the trace', () => {
  const halved = (name, first, second) => ({
    ...trialOf(name, { hits: (first + second) / 2 }),
    halves: [ratesOf({ hits: first }), ratesOf({ hits: second })],
  });
  const winnerWith = (first, second) =>
    rankSimply([halved('lru 10 remove', 0.5, 0.5), halved('arc 10 remove', first, second)], judgeOf(), 'lru')[0].policy
      .text;
  expect([winnerWith(0.51, 0.51), winnerWith(0.53, 0.49), winnerWith(0.7, 0.49)]).toEqual(['arc', 'lru', 'arc']);
});

test('a budget of stale reads buys as many hits as trying every combination of TTLs', () => {
  const growing = fc.array(fc.tuple(fc.nat(50), fc.nat(9)), { minLength: 1, maxLength: 4 }).map((steps) => {
    const sum = { hits: 0, stale: 0 };
    return steps.map(([hits, stale]) => ({ hits: (sum.hits += hits), stale: (sum.stale += stale) }));
  });
  const most = ([offers, ...others], budget) =>
    offers === undefined
      ? 0
      : Math.max(
          ...[{ hits: 0, stale: 0 }, ...offers]
            .filter(({ stale }) => stale <= budget)
            .map(({ hits, stale }) => hits + most(others, budget - stale)),
        );
  const property = fc.property(fc.array(growing, { maxLength: 4 }), fc.nat(40), (routes, budget) => {
    const taken = spendBudget(routes, budget).flatMap((place, route) => routes[route][place] ?? []);
    expect(taken.reduce((sum, { stale }) => sum + stale, 0)).toBeLessThanOrEqual(budget);
    expect(taken.reduce((sum, { hits }) => sum + hits, 0)).toBe(most(routes, budget));
  });
  fc.assert(property);
});

test('a long TTL that missed the updates by luck is not free', () => {
  const offers = [
    { hits: 10, stale: 0 },
    { hits: 20, stale: 9 },
    { hits: 30, stale: 0 },
  ];
  expect(spendBudget([offers], 5)).toEqual([0]);
});
