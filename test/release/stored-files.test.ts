import { expect, onTestFinished, test } from 'vitest';
import { unstale } from '../support/cli.ts';
import { fixture, fixtureJson, load } from './built.ts';

const { inspect, reproduce, simulate } = load('unstale/analysis');

// The live cache was started twice on recorded.csv, so its header comes twice. `generate` wrote the others.
test.each([
  ['recorded.csv', { requests: 60, keys: 7, updates: 10, duration: 0.267406 }, 836, false, 28],
  ['generated.csv', { requests: 120, keys: 36, updates: 3, duration: 1.121168 }, 424_416, true, 17],
  ['thinned.csv', { requests: 60, keys: 10, updates: 59, duration: 6.045279 }, 0, false, 0],
  ['generated.oracleGeneral.gz', { requests: 40, keys: 13, updates: 0 }, 40, false, 15],
])('%s opens whole', async (name, workload, bytes, hasTtls, hits) => {
  const trace = fixture(name);
  const inspection = await inspect({ trace });
  expect(inspection).toMatchObject({ workload, hasTtls, skipped: 0 });
  expect(inspection.workload.format).toBe(name.endsWith('.csv') ? 'unstale' : 'oracleGeneral');
  expect(inspection.meanSize * workload.requests).toBeCloseTo(bytes);
  expect((await simulate({ trace, size: 4, freshness: 'remove' })).results[0].hits).toBe(hits);
});

test('a declaration with every kind of panel runs', async () => {
  const { figures } = await reproduce({ name: fixture('declaration.json'), threads: 1 });
  const drawn = figures[0].charts.filter(({ series }) => series.some(({ points }) => points.length > 0));
  expect(drawn.map(({ title }) => title)).toEqual(fixtureJson('declaration.json').panels.map(({ title }) => title));
});

test('a declaration that the release printed is read whole', async () => {
  const { version: _, ...declared } = fixtureJson('declaration-printed.json');
  const { stdout } = await unstale(['reproduce', fixture('declaration-printed.json'), '--declaration']);
  expect(JSON.parse(stdout)).toMatchObject(declared);
});

test.each(fixtureJson('plan-configs.json'))('a saved plan for $config.freshness runs', async ({ config, needs }) => {
  const hooks = { load: (key) => key.toUpperCase(), revalidate: () => true, sizeOf: (value) => value.length };
  const needed = Object.entries(hooks).filter(([hook]) => needs.includes(hook));
  const cache = await load('unstale').createCache({ ...config, ...Object.fromEntries(needed) });
  onTestFinished(() => cache.close());
  expect(await cache.get('a')).toBe('A');
  expect(cache.stats().entries).toBe(1);
});
