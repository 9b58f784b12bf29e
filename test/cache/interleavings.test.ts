import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import * as marks from '../../src/cache/coherence/marks.ts';
import { Outbox } from '../../src/cache/coherence/outbox.ts';
import { PushedValues } from '../../src/cache/coherence/pushed-values.ts';
import { Session } from '../../src/cache/coherence/session.ts';
import { Singleflight } from '../../src/cache/loading/singleflight.ts';
import { nextTurn, Origin } from './support/origin.ts';
import { World } from './support/world.ts';

const KEYS = ['a', 'b'];
const CLOCK_RATES = [1, 0.96, 1.04];
const RUNS = Number(process.env.RUNS ?? 60);
const SCHEMES = [
  { freshness: 'remove' },
  { freshness: 'reactive' },
  { freshness: 'renew' },
  { freshness: 'renew', version: (row) => row.version },
  { freshness: 'renew-top:1', version: (row) => row.version, size: 1 },
];
const WEIGHTS = {
  get: 8,
  write: 4,
  failedWrite: 1,
  invalidate: 2,
  invalidateTag: 1,
  clear: 1,
  deliver: 24,
  wait: 5,
  flow: 2,
  lose: 1,
  fade: 2,
  cut: 1,
  deafen: 1,
  heal: 2,
  restart: 1,
  lag: 2,
  rollBack: 1,
};
const steps = fc.array(
  fc.record({
    act: fc.constantFrom(...Object.entries(WEIGHTS).flatMap(([act, weight]) => Array(weight).fill(act))),
    at: fc.nat(CLOCK_RATES.length - 1),
    key: fc.constantFrom(...KEYS),
    amount: fc.integer({ min: 1, max: 12 }),
  }),
  { minLength: 60, maxLength: 100 },
);

/** Plays the steps with the scheduler ordering every message and origin call, and returns what broke the promise. */
async function play(scheduler, scheme, script, totals, hidden) {
  let faulty = false;
  const turn = async () => faulty && scheduler.schedule(Promise.resolve());
  const stopDelaying = () => {
    faulty = false;
    return scheduler.waitIdle();
  };
  const slowly = async (act) => {
    await turn();
    const result = act();
    await turn();
    return result;
  };
  const origin = new Origin();
  const world = new World(turn);
  const hooks = {
    load: (key) => slowly(() => origin.row(key)),
    revalidate: (key, copy) => slowly(() => copy.version === origin.row(key).version),
    tags: (row) => [`tag ${row.key}`],
  };
  const ends = await Promise.all(CLOCK_RATES.map((rate) => world.open({ ...scheme, ...hooks }, rate)));
  await Promise.all(ends.flatMap(({ cache }) => KEYS.map((key) => cache.get(key))));
  faulty = true;

  const violations = [];
  const acknowledged = { a: 0, b: 0 };
  const get = async ({ cache }, key, least = acknowledged[key]) => {
    const { version } = await cache.get(key);
    if (version < least) violations.push(`${key}: got version ${version} after ${least} was acknowledged`);
  };
  const change = (key, send) => {
    let version = 0;
    const commit = () => {
      const row = origin.save(key);
      version = row.version;
      return row;
    };
    const acknowledge = () => {
      acknowledged[key] = Math.max(acknowledged[key], version);
      totals.writes++;
      for (const end of ends) get(end, key);
    };
    send(commit).then(acknowledge, () => {});
  };
  const acts = {
    get: (end, key) => void get(end, key),
    write: ({ cache }, key) => change(key, (commit) => cache.write(key, () => slowly(commit))),
    failedWrite: ({ cache }, key) =>
      change(key, (commit) => cache.write(key, () => slowly(commit).then(() => Promise.reject(new Error('halfway'))))),
    invalidate: ({ cache }, key) => change(key, (commit) => commit() && cache.invalidate(key)),
    invalidateTag: ({ cache }, key) => change(key, (commit) => commit() && cache.invalidateTag(`tag ${key}`)),
    clear: ({ cache }, key) => change(key, (commit) => commit() && cache.clear()),
    async deliver(_end, _key, amount) {
      for (let left = amount; left > 0 && scheduler.count() > 0; left--) await scheduler.waitNext(1);
    },
    wait: (_end, _key, amount) => world.advance(amount ** 2 * 5),
    // Under `wait` nothing is delivered, so healthy instances time out too, and few writes outlast another's lease.
    async flow(_end, _key, amount) {
      await stopDelaying();
      await world.advance(amount * 150);
      faulty = true;
    },
    fade: (end, _key, amount) => end.fade(amount * 40),
    lose: (end, _key, amount) => Object.assign(end, { lose: amount % 3 }),
    cut: (end) => end.cut(),
    deafen: (end) => Object.assign(end, { in: false }),
    heal: (end) => end.cut(false),
    restart: (_end, _key, amount) => amount < 6 && world.restart(),
    lag: () => world.lag(),
    rollBack: () => world.rollBack(hidden),
  };
  for (const { act, at, key, amount } of script) {
    await acts[act](ends[at], key, amount);
    await nextTurn();
  }

  // Once the faults end, every instance must have the origin's value, and cache it again.
  for (const end of ends) Object.assign(end.cut(false), { lose: 0 });
  await stopDelaying();
  await world.advance(3000);
  // A rollback that nothing announces may serve old values until an instance finds it, but never after that.
  if (hidden) violations.length = 0;
  for (const end of ends) for (const key of KEYS) await get(end, key, origin.row(key).version);
  world.time += 40_000;
  await world.advance(10);
  for (const end of ends) {
    const { hits, pushes } = end.cache.stats();
    await get(end, 'a');
    await get(end, 'a');
    if (end.cache.stats().hits === hits) totals.stuck++;
    totals.hits += hits;
    totals.pushes += pushes;
  }
  return violations;
}

async function check(schemes, numRuns, hidden = false) {
  const totals = { writes: 0, hits: 0, pushes: 0, stuck: 0 };
  const property = fc.asyncProperty(fc.scheduler(), fc.constantFrom(...schemes), steps, async (...drawn) => {
    const violations = await play(...drawn, totals, hidden);
    if (violations.length > 0) throw new Error(violations[0]);
  });
  const { errorInstance } = await fc.check(property, { numRuns, unbiased: true, endOnFailure: true });
  return { violation: errorInstance?.message, ...totals };
}

afterEach(() => vi.restoreAllMocks());

test.each(SCHEMES)('no interleaving breaks the promise under %o', async (scheme) => {
  const { violation, writes, hits, pushes, stuck } = await check([scheme], RUNS);
  expect(violation).toBeUndefined();
  expect(stuck).toBe(0);
  expect(writes).toBeGreaterThan(RUNS * 4);
  expect(hits).toBeGreaterThan(RUNS);
  expect(pushes > 0).toBe('version' in scheme);
});

test('every instance recovers from rollbacks that only the log shows', async () => {
  expect(await check(SCHEMES, RUNS * 2, true)).toMatchObject({ violation: undefined, stuck: 0 });
});

const STALE = /got version \d+ after \d+ was acknowledged/;

test('the checker fails without leases', async () => {
  vi.spyOn(Session.prototype, 'leased').mockReturnValue(true);
  expect((await check(SCHEMES, 1000)).violation).toMatch(STALE);
});

test('the checker fails if a lease is timed from its reply, within the runs that the schemes get', async () => {
  const { extendLease } = Session.prototype;
  vi.spyOn(Session.prototype, 'extendLease').mockImplementation(function () {
    extendLease.call(this, this.clock.now());
  });
  expect((await check(SCHEMES, RUNS * SCHEMES.length)).violation).toMatch(STALE);
});

test('the checker fails if a rollback is neither announced nor looked for in the log', async () => {
  vi.spyOn(marks, 'marked').mockImplementation((body) => body);
  expect((await check(SCHEMES, 5000, true)).violation).toMatch(STALE);
});

test('the checker fails if a writer trusts the leases of a coordinator that may have been rolled back', async () => {
  vi.spyOn(Outbox.prototype, 'doubt').mockImplementation(() => {});
  expect((await check(SCHEMES, 5000)).violation).toMatch(STALE);
});

test('the checker fails without the voiding of loads', async () => {
  vi.spyOn(Singleflight.prototype, 'void').mockImplementation(() => {});
  expect((await check(SCHEMES, 1000)).violation).toMatch(STALE);
});

test('the checker fails if the last value pushed wins', async () => {
  vi.spyOn(PushedValues.prototype, 'offer').mockImplementation(function (key, packed) {
    if (packed) this.contests.set(key, { value: this.unpack(packed) });
  });
  expect((await check([SCHEMES[3]], 1000)).violation).toMatch(STALE);
});

test('the checker fails if writers do not wait out the leases of a coordinator that was lost', async () => {
  const { restart } = World.prototype;
  vi.spyOn(World.prototype, 'restart').mockImplementation(function () {
    restart.call(this, false);
  });
  expect((await check(SCHEMES, 1000)).violation).toMatch(STALE);
});
