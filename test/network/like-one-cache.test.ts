import { expect, test } from 'vitest';
import { network, simulate } from '../../src/analysis.ts';

const TRAFFIC = { keys: 300, rate: 50, requests: 3000, warmup: 500, size: 40 };

test.each([{ freshness: 'remove', updates: 'exp:5s' }, { policy: 'lfru:window=4s' }])(
  'one router with no delay is one cache: %j',
  async (options) => {
    const [router] = (await network({ ...TRAFFIC, ...options, topology: 'path:1', delay: 0 })).results;
    const [cache] = (await simulate({ ...TRAFFIC, ...options })).results;
    expect(router).toMatchObject({ hits: cache.hits, pushes: 0, staleHits: 0 });
  },
);

test('remove has no violations under faults, where a timer has', async () => {
  const faults = { loss: '3%', jitter: '10ms', failEvery: '10s', restartEvery: '20s' };
  const { results } = await network({ ...TRAFFIC, ...faults, updates: 'exp:5s', freshness: 'remove,ttl-miss:5s' });
  expect(results[0]).toMatchObject({ violations: 0, pushes: 0 });
  expect(results[0].hitRatio).toBeGreaterThan(0.15);
  expect(results[1].violations).toBeGreaterThan(0);
});

test("a router's own priority is given the keys' names, and runs there alone", async () => {
  const names = new Set();
  const favourNone = (_, { key }) => {
    names.add(key);
    return 1;
  };
  const run = async (tier) => (await network({ ...TRAFFIC, policy: 'lfru', tier })).results[0].nodes;
  const nodes = await run({ tier: '@Denver', policy: { name: 'lfru', priority: favourNone } });
  expect(nodes.filter(({ policy }) => policy !== 'lfru').map(({ name }) => name)).toEqual(['Denver']);
  expect(names.size).toBeGreaterThan(40);
  for (const name of names) expect(name).toBeTypeOf('string');
  await expect(run('@Paris=lfru:priority=large')).rejects.toThrow('no router is called "Paris"');
});
