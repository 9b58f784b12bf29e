import { expect, test } from 'vitest';
import { simulate } from '../../src/analysis.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';
import { CLOUD_PHYSICS, SIMULATED } from './reference.ts';

const REQUESTS = 2e6;

async function simulateRows(options, rows) {
  const [policy, size, freshness] = [0, 1, 2].map((column) => [...new Set(rows.map((row) => row[column]))]);
  const { results } = await simulate({ ...options, policy, size, freshness });
  return rows.map((row) => results.find((it) => it.policy === row[0] && it.size === row[1] && it.freshness === row[2]));
}

sharedTest('every count on a real read/write trace is exact', async () => {
  const results = await simulateRows({ trace: sharedPath('traces/cloudPhysicsIO.csv') }, CLOUD_PHYSICS);
  const counts = results.map((it) => [it.policy, it.size, it.freshness, it.hits, it.staleHits, it.pushes]);
  expect(counts).toEqual(CLOUD_PHYSICS);
  expect(new Set(results.map(({ requests }) => requests))).toEqual(new Set([46_974]));
});

/** Four standard errors of the difference between two runs, at least one of them this long. */
const noise = (ratio) => 4 * Math.sqrt((2 * ratio * (1 - ratio)) / REQUESTS);

test.each(SIMULATED)('a separate simulator agrees within noise on $workload', async ({ workload, rows }) => {
  const results = await simulateRows({ ...workload, requests: REQUESTS }, rows);
  for (const [index, [policy, size, freshness, hitRatio, staleRatio, originLoad]] of rows.entries()) {
    const [ours, label] = [results[index], `${policy} ${size} ${freshness}`];
    expect(Math.abs(ours.hitRatio - hitRatio), label).toBeLessThan(noise(hitRatio));
    // Stale hits come in runs on hot keys, so they are noisier than independent draws: 1-2% in the reference.
    expect(Math.abs(ours.staleRatio - staleRatio), label).toBeLessThanOrEqual(0.05 * staleRatio);
    expect(Math.abs(ours.originLoad / originLoad - 1), label).toBeLessThan(0.005);
  }
});
