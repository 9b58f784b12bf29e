import { expect, test } from 'vitest';
import { generate } from '../../src/analysis/generate.ts';
import { plan } from '../../src/analysis/plan.ts';
import { predict } from '../../src/analysis/predict.ts';
import { simulate } from '../../src/analysis/simulate.ts';
import { parseUpdateInterval } from '../../src/workload/update-interval.ts';
import { UpdateTimeline } from '../../src/workload/update-timeline.ts';
import { scratchFile } from '../support/files.ts';

test.each(['all:const:10s', 'ALL:exp:10s'])('%s updates every key at the same moments', (form) => {
  const intervals = [parseUpdateInterval(form, 'updates')];
  const timeline = new UpdateTimeline({ seed: 1, intervals, classEnds: new Float64Array(0) });
  for (const time of [0, 25, 1e5]) {
    expect(timeline.nextUpdate(7, time)).toBeGreaterThan(time);
    expect(timeline.nextUpdate(7, time)).toBe(timeline.nextUpdate(900, time));
  }
  if (form.includes('const')) expect(timeline.nextUpdate(7, 25)).toBe(30);
});

test('where all keys are updated at once, LRU hits alike under remove, reactive and a shared reset', async () => {
  const options = {
    keys: 500,
    rate: 20,
    size: 50,
    requests: 20_000,
    threads: 1,
    freshness: 'remove,reactive,ttl-shared:10s',
  };
  for (const updates of ['all:const:10s', `all:file:${scratchFile('10\n', 'samples.txt')}`]) {
    const { results } = await simulate({ ...options, updates });
    expect(results.map(({ hits, staleHits }) => [hits, staleHits])).toEqual(Array(3).fill([results[0].hits, 0]));
  }
});

test("a shared reset in requests is Hasslinger et al.'s Eq. 4", async () => {
  // Periods of three requests: aab, aca, bbb, a.
  const trace = scratchFile(['key', ...'aabacabbba'].join('\n'), 'trace.csv');
  const { results } = await predict({ trace, policy: 'static', size: 2, freshness: 'ttl-shared:2req', check: true });
  expect(results).toMatchObject([{ hitRatio: 0.4, method: 'periodic-count', check: { hitRatio: 0.4 } }]);
});

test('with turnover, a cache with no limit misses once for each key that takes a place', async () => {
  const [keys, rate, lifetime] = [200, 50, 20];
  const options = { keys, rate, turnover: lifetime, size: '1m', requests: 100_000, threads: 1 };
  const { results, workload } = await simulate(options);
  // A request hits if the last thing to happen at its place was a request, and not a change of key.
  const weights = Array.from({ length: keys }, (_, rank) => (rank + 1) ** -0.8);
  const total = weights.reduce((sum, weight) => sum + weight);
  const expected = weights.reduce((sum, weight) => sum + weight / total / (1 + total / (rate * weight * lifetime)), 0);
  expect(Math.abs(results[0].hitRatio - expected)).toBeLessThan(0.005);
  expect(workload).toMatchObject({ turnover: 20, keys: 100_000 - results[0].hits });
});

test('predict and a generated trace agree with a replay of turnover', async () => {
  const workload = { keys: 500, rate: 50, turnover: '30s', updates: 'exp:10s', requests: 20_000 };
  const caches = { size: 60, policy: 'lfu-perfect', freshness: 'remove', threads: 1 };
  const output = scratchFile('', 'trace.csv');
  await generate({ ...workload, output });
  const [replayed] = (await simulate({ ...workload, ...caches })).results;
  expect((await simulate({ trace: output, ...caches })).results[0].hits).toBe(replayed.hits);
  expect(Math.abs((await predict({ ...workload, ...caches })).results[0].hitRatio - replayed.hitRatio)).toBeLessThan(
    0.01,
  );
  await expect(simulate({ trace: output, turnover: '1h' })).rejects.toThrow(/turnover describes a synthetic workload/);
  await expect(simulate({ turnover: 0 })).rejects.toThrow(/above 0/);
});

test('a plan for turnover rests on a replay', async () => {
  const options = { keys: 100, rate: 50, turnover: '10s', requests: 5000, size: 200, policy: 'lru', threads: 1 };
  const { recommended } = await plan({ ...options, freshness: 'remove' });
  const [replayed] = (await simulate(options)).results;
  expect(Math.abs(recommended.hitRatio - replayed.hitRatio)).toBeLessThan(0.03);
});
