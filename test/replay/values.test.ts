import fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';
import { network, plan, predict, simulate } from '../../src/analysis.ts';
import { moduleFile } from '../policy/own-code.ts';
import { zipfRanks } from '../policy/support.ts';
import { eventLists, replayEvents } from './events.ts';

test('each request and hit counts at the value of its key', () => {
  const values = Float32Array.from({ length: 10 }, (_, key) => key * key);
  const property = fc.property(eventLists, fc.constantFrom(undefined, 2), (events, fetchTime) => {
    const setup = { capacity: 4, freshness: 'remove', fetchTime };
    const hitsBy = events.map((_, index) => replayEvents(events.slice(0, index + 1), setup).hits);
    const worth = (counts) =>
      events.reduce((sum, event, index) => sum + (counts(event, index) ? values[event.key] : 0), 0);
    expect(replayEvents(events, { ...setup, hints: { values } })).toEqual({
      ...replayEvents(events, setup),
      valueRequested: worth(({ update }) => !update),
      valueHit: worth((_, index) => hitsBy[index] > (hitsBy[index - 1] ?? 0)),
    });
  });
  fc.assert(property, { numRuns: 8 });
});

const catalogOf = (rows) => moduleFile(`name,keys,rate,value\n${rows}\n`, 'catalog.csv');

describe('a catalog', () => {
  // Of the value, the dear keys have 1000 parts in 1100; of the requests, 20 in 120.
  const options = { size: 100, requests: 20_000, threads: 1 };
  beforeEach(() => {
    options.catalog = catalogOf('cheap,100,1,10ms\ndear,100,0.2,0.5');
  });
  const valueHits = ({ results }) => results.map(({ valueHitRatio }) => valueHitRatio);

  test('the equations agree with a replay, and SGC nears the bound on value', async () => {
    const [lru, sgc, printed, wlfu] = valueHits(await simulate({ ...options, policy: 'lru,sgc,sgc-paper,wlfu' }));
    const { results } = await predict({ ...options, policy: 'lru,bound' });
    expect(results[0].valueHitRatio).toBeCloseTo(lru, 1.5);
    expect(results[1].hitRatio).toBeCloseTo(100 / 120, 6);
    expect(results[1].valueHitRatio).toBeCloseTo(1000 / 1100, 6);
    expect(Math.min(sgc, printed)).toBeGreaterThan(0.88);
    expect(wlfu).toBeLessThan(0.12);
  });

  test.each([false, true])('a plan for value keeps the dear keys (replay: %s)', async (replay) => {
    const catalog = catalogOf('cheap,10,100,1\ndear,200,0.2,1000');
    const asked = { catalog, requests: 10_000, warmup: 20_000, threads: 1, replay, policy: 'lru', freshness: 'none' };
    const big = { ...asked, catalog: catalogOf('cheap,10,1m,1\ndear,20k,1,1m') };
    const { recommended } = await plan({ ...(replay ? { ...asked, size: '50,200' } : big), optimize: 'value' });
    expect(recommended.score).toBeCloseTo(1 - recommended.valueHitRatio, 9);
    expect(recommended.valueHitRatio).toBeGreaterThan(0.88);
    if (!replay) expect((await plan(big)).recommended.valueHitRatio).toBeLessThan(0.55);
  });

  test('a plan does not tell sgc the values', async () => {
    const { recommended } = await plan({
      ...options,
      requests: 3000,
      optimize: 'value',
      policy: 'sgc',
      freshness: 'none',
    });
    expect(recommended.valueHitRatio).toBeLessThan(0.2);
  });

  test.each(['pior:100', 'pior-paper:100'])('%s publishes by importance', async (freshness) => {
    const run = { ...options, requests: 1000, warmup: 4000, topology: 'path:1', freshness, byClass: true };
    const cached = async (publishBy) =>
      (await network({ ...run, publishBy })).results[0].classes.map(({ hitRatio }) => Math.ceil(hitRatio));
    expect([await cached('popularity'), await cached('value')]).toEqual([
      [1, 0],
      [0, 1],
    ]);
  });

  test.each([
    ['a,1,1,5\nb,1,1,', 'it has no value'],
    ['a,1,1,-5', 'is not a value from 0 up'],
    ['a,1,1,0', 'no requested key has a value'],
    ['a,1,1,high', "needs each object's value"],
  ])('%j is refused', (rows, message) =>
    expect(plan({ catalog: catalogOf(rows), optimize: 'value' })).rejects.toThrow(message),
  );
});

describe('a log', () => {
  const logOf = (rows) =>
    moduleFile(
      `time,url,status,upstream_response_time\n${rows.map(([time, url, took]) => `${1.7e9 + time},${url},200,${took}\n`).join('')}`,
      'log.csv',
    );

  test("a key's value is the mean of its times, or of all times if it has none", async () => {
    const trace = logOf([
      [3, '/a', 3],
      [0, '/b', '-'],
      [1, '/a', 1],
      [2, '/c', 8],
      [4, '/a', '-'],
    ]);
    const [{ valueHitRatio }] = (await simulate({ trace, value: 'origin-time' })).results;
    expect(valueHitRatio).toBeCloseTo((2 * 2) / (3 * 2 + 4 + 8), 6);
    expect((await simulate({ trace })).results[0]).not.toHaveProperty('valueHitRatio');
    await expect(plan({ trace: logOf([[0, '/a', '-']]), optimize: 'value' })).rejects.toThrow('has none above 0');
  });

  test('no policy serves more value than the bound', async () => {
    const rank = zipfRanks(200, 0.7);
    const trace = logOf(Array.from({ length: 3000 }, rank).map((key, time) => [time, `/${key}`, key % 7 ? 0.01 : 1]));
    const options = { trace, value: 'origin-time', size: 10, freshness: 'ttl-miss:300s', threads: 1 };
    const [bound, lru] = (await predict({ ...options, policy: 'bound,lru' })).results;
    const { results } = await simulate({ ...options, policy: 'lru,sgc,belady' });
    expect(lru.valueHitRatio).toBe(results[0].valueHitRatio);
    expect(results[1].valueHitRatio).toBeGreaterThan(lru.valueHitRatio + 0.1);
    for (const { valueHitRatio } of results) expect(valueHitRatio).toBeLessThan(bound.valueHitRatio);
    expect(bound.valueHitRatio).toBeLessThan(results[1].valueHitRatio + 0.2);
  });
});
