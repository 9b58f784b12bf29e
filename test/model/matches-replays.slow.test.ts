import { expect, test } from 'vitest';
import { catalogTraffic, compare, zipfTraffic } from '../../bench/support/model-replay.ts';
import { predict } from '../../src/analysis/predict.ts';
import { SIMULATED } from '../replay/reference.ts';

const policies = ['lru', 'fifo', 'random'];
const requests = 300_000;
const error = (ours, theirs) => (ours === theirs ? 0 : Math.abs(ours / theirs - 1));

/** Hits within 1.5%, and the rest within 5%. */
async function expectAgreement(grid) {
  for (const { query, predicted, replayed } of await compare({ policies, requests, ...grid })) {
    const label = `${query.policy} ${query.size.amount} ${query.freshness.text}`;
    expect(error(predicted.hit, replayed.hit), label).toBeLessThan(0.015);
    if (predicted.byteHit) expect(error(predicted.byteHit, replayed.byteHit), label).toBeLessThan(0.015);
    for (const figure of ['stale', 'pushes', 'signals']) {
      expect(error(predicted[figure], replayed[figure]), `${label} ${figure}`).toBeLessThan(0.05);
    }
  }
}

test.each(SIMULATED)("a separate simulator's figures on $workload", async ({ workload, rows }) => {
  for (const [policy, size, freshness, hitRatio, staleRatio, originLoad] of rows) {
    const [ours] = (await predict({ ...workload, policy, size, freshness })).results;
    const label = `${policy} ${size} ${freshness}`;
    expect(error(ours.hitRatio, hitRatio), label).toBeLessThan(0.01);
    expect(error(ours.staleRatio, staleRatio), label).toBeLessThan(0.05);
    expect(error(ours.originLoad, originLoad), label).toBeLessThan(0.005);
  }
});

test.each(['exp:3s', 'const:3s', 'uniform:1s:5s'])('every scheme with updates %s', async (updates) => {
  const ttls = ['ttl-miss:1.1s', 'ttl-request:0.7s', 'ttl-periodic:1.37s', 'ttl-miss:700req', 'ttl-periodic:800req'];
  const schemes = ['none', 'reactive', 'remove', 'renew', ...ttls];
  await expectAgreement({ traffic: zipfTraffic(1500, 0.75, 150, updates), sizes: [170], schemes });
});

test.each(['exp:4s', 'const:4s', 'uniform:0s:8s', 'normal:4s:0.3s'])('saturation with updates %s', async (updates) => {
  const traffic = zipfTraffic(2500, 0.9, 30, updates);
  const options = { keys: 2500, zipf: 0.9, rate: 30, updates, size: 100, freshness: 'remove' };
  const { saturatingRenewed } = (await predict(options)).results[0];
  const schemes = [`renew-top:${saturatingRenewed}`];
  await expectAgreement({ traffic, sizes: [94, 100, 106], schemes, policies: ['lru', 'random'] });
});

test.each(['exp:3s', 'const:3s'])('invalidation with a timer, and updates %s', async (updates) => {
  const schemes = [
    'remove+ttl-miss:0.6s',
    'remove+ttl-request:0.6s',
    'reactive+ttl-periodic:1.37s',
    'renew+ttl-miss:1s',
  ];
  const traffic = zipfTraffic(1500, 0.75, 150, updates);
  await expectAgreement({ traffic, sizes: [170], schemes, policies: ['lru', 'random', 'static'] });
});

test('updates that come to all keys at once', async () => {
  const schemes = ['reactive', 'remove', 'renew-top:30', 'renew-top:300', 'ttl-shared:1.37s'];
  const traffic = zipfTraffic(1500, 0.75, 150, 'all:const:3s');
  await expectAgreement({ traffic, sizes: [60, 220], schemes, policies: ['lru', 'random'] });
});

test('updates from samples, some at the same moment and a few far apart', async () => {
  const ascending = Float64Array.from({ length: 500 }, (_, index) => (index < 50 ? 0 : 20 * (index / 500) ** 4));
  const traffic = { ...zipfTraffic(1500, 0.75, 100), updates: { kind: 'samples', ascending } };
  await expectAgreement({ traffic, sizes: [150], schemes: ['reactive', 'remove', 'ttl-miss:2s'] });
});

const catalog = catalogTraffic([
  [30, 2, 'const:5s', 1.7, 500],
  [100, 0.4, 'none', Number.POSITIVE_INFINITY, 3000],
  [2000, 0.05, 'exp:12s', 8, 900],
]);
const catalogSchemes = ['remove', 'renew-top:60', 'ttl-miss:given', 'ttl-periodic:given'];

test('a catalog in a cache of bytes', async () => {
  await expectAgreement({
    traffic: catalog,
    policies: [...policies, 'static'],
    sizes: ['400KB'],
    schemes: catalogSchemes,
  });
});

test('instances, each with its own requests and pushes', async () => {
  const schemes = ['renew', 'remove', 'ttl-request:90req'];
  await expectAgreement({ traffic: catalog, sizes: [120], schemes, instances: 3 });
});
