import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate, simulate } from '../../src/analysis.ts';
import { unstale, unstaleJson } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';

const counts = ({ results }) =>
  results.map(({ hits, staleHits, pushes, signals }) => [hits, staleHits, pushes, signals]);

async function generated(options, name = 'trace') {
  const output = join(scratchFolder(), name);
  return { output, ...(await generate({ ...options, output })) };
}

test.each([
  ['csv', 'trace.csv', 'uniform:1s:30s'],
  ['csv', 'trace.csv.gz', 'exp:5s'],
  ['oracleGeneral', 'trace', undefined],
  ['keys', 'trace', undefined],
])('%s in %s replays as the workload that it came from', async (format, name, updates) => {
  const workload = { keys: 500, rate: 100, requests: 5000, updates, seed: 3 };
  const caches = { size: 60, freshness: 'none,remove,renew,reactive,ttl-miss:300req', warmup: 0 };
  const { output } = await generated({ ...workload, format }, name);
  expect(counts(await simulate({ trace: output, ...caches }))).toEqual(
    counts(await simulate({ ...workload, ...caches })),
  );
});

test('an oracleGeneral record names the next request for its key', async () => {
  const bytes = readFileSync((await generated({ keys: 20, requests: 200, format: 'oracleGeneral' })).output);
  const ids = Array.from({ length: bytes.length / 24 }, (_, index) => bytes.readBigUInt64LE(index * 24 + 4));
  const next = ids.map((_, index) => Number(bytes.readBigInt64LE(index * 24 + 16)));
  expect(ids).toHaveLength(200);
  expect(next).toEqual(ids.map((id, index) => ids.indexOf(id, index + 1) + 1 || -1));
});

test('where updates would swamp the file they are thinned, and both writer and reader say so', async () => {
  const workload = { keys: 1e6, rate: 1, requests: 2000, updates: 'exp:10ms' };
  const { output, warnings } = await generated(workload);
  expect(warnings).toEqual([expect.stringContaining('--all-updates')]);
  const replayed = await simulate({ trace: output });
  expect(replayed.workload.updates).toBeLessThanOrEqual(2000);
  expect(replayed.warnings).toEqual([expect.stringContaining('pushes')]);
});

test('generate pipes into simulate', async () => {
  const { stdout } = await unstale(['generate', '--keys', '10', '--requests', '1k']);
  const { results } = await unstaleJson(['simulate', '-', '--size', '10'], { input: stdout });
  expect(results).toMatchObject([{ requests: 1000, hits: 990 }]);
});
