// Set SEED for other histories, and RUNS for more of them.
import { expect, test } from 'vitest';
import { network } from '../../src/analysis/network.ts';
import { Random } from '../../src/base/random.ts';
import { RUNS, seeds } from './seeds.ts';

function faultyNetwork(seed) {
  const random = new Random(seed, 'network');
  const pick = (...items) => items[random.below(items.length)];
  return {
    seed,
    topology: pick(`ba:${2 + random.below(20)}`, `ba:${2 + random.below(20)}`, 'abilene', 'path:4', 'tree:2:3'),
    placement: pick('lce', 'lce', 'lcd', 'probcache', 'cl4m', 'clce'),
    policy: pick('lru', 'random', 'lfru', 's3fifo'),
    keys: 30,
    size: pick(4, 12, 30),
    rate: pick(50, 400),
    requests: 2500,
    warmup: 0,
    updates: pick('exp:300ms', 'exp:2s', 'const:5s'),
    delay: pick(0, 0.002, 0.03),
    jitter: pick(0, 0.005, 0.05),
    loss: pick(0, 0.02, 0.15),
    lease: pick(0.3, 1, 3),
    failEvery: pick(1, 5),
    outage: pick(0.2, 4),
    restartEvery: pick(undefined, 4),
    tableSize: pick(undefined, undefined, 2),
    tableAge: pick(undefined, undefined, 1),
  };
}

test('on random topologies with faults, pior keeps its promises and pior-paper does not', async () => {
  let broken = 0;
  let hitRatios = 0;
  for (const seed of seeds(25)) {
    const options = faultyNetwork(seed);
    const { topology, results } = await network({ ...options, freshness: 'pior-paper:12,pior:12,pior:auto' });
    const [paper, ...safe] = results;
    broken += Number(paper.violations > 0);
    for (const result of safe) {
      const context = JSON.stringify(options);
      expect(result.violations, context).toBe(0);
      expect(result.maxStaleness, context).toBeLessThanOrEqual(options.lease + topology.roundTrip / 2);
      expect(result.acknowledgedUpdates, context).toBe(result.updates);
      expect(result.maxAcknowledgeTime, context).toBeLessThanOrEqual(options.lease * (1 + result.restarts) + 1e-9);
      hitRatios += result.hitRatio;
    }
  }
  expect(broken).toBeGreaterThan(15 * RUNS);
  expect(hitRatios / (50 * RUNS)).toBeGreaterThan(0.15);
}, 0);
