import { expect, test } from 'vitest';
import { network } from '../../src/analysis/network.ts';
import { EXPERIMENTS } from '../../src/analysis/reproduce/catalog.ts';
import { judge } from '../../src/analysis/reproduce/claims.ts';
import { parseDeclaration } from '../../src/analysis/reproduce/declaration.ts';
import { openLab } from '../../src/analysis/reproduce/lab.ts';
import { runNetwork } from '../../src/analysis/reproduce/pushes.ts';
import { reproduce } from '../../src/analysis/reproduce/reproduce.ts';
import { jackknifeNoise } from '../../src/analysis/reproduce/seeds.ts';
import { claimLines, tallySentence } from '../../src/analysis/reproduce/wording.ts';
import { simulate } from '../../src/analysis/simulate.ts';
import { scratchFile } from '../support/files.ts';

const claimOf = (finding) => ({ says: 'claim', why: 'reason', ...finding });
const MINE = { version: 1, name: 'mine', title: 'Mine' };

test.each([
  ['{', 'this is not JSON'],
  ['null', 'at the top'],
  ['{"version":2}', 'newer release'],
  ['{"version":1,"name":"a","title":"b","options":{"zip":1},"panels":[]}', 'options: Unrecognized key: "zip"'],
  ['{"version":1,"name":"a","title":"b","seeds":0,"options":{},"panels":[]}', 'seeds: '],
])('the declaration %s is refused with its fault', (text, fault) => {
  expect(() => parseDeclaration(text, 'mine.json')).toThrow(fault);
});

test.each([
  [{ about: 0.5, ours: 0.54 }, 'agrees'],
  [{ about: 0.5, ours: 0.44 }, 'differs'],
  [{ about: -0.05, ours: 0.05 }, 'differs'],
  [{ atMost: 0.01, ours: 0.01 }, 'agrees'],
  [{ atMost: 0.01, ours: 0.011 }, 'differs'],
  [{ atMost: 0.01, ours: Number.NaN }, 'differs'],
  [{ always: [true, 0.1] }, 'agrees'],
  [{ always: [true, false] }, 'differs'],
  [{ always: [0.1, 0] }, 'differs'],
  [{ always: [0.1, Number.NaN] }, 'differs'],
  [{ always: [] }, 'differs'],
])('the claim %j %s, and only a disagreement gives its reason', (finding, verdict) => {
  const judged = judge('figure', claimOf(finding));
  expect([judged.verdict, judged.why]).toEqual([verdict, verdict === 'differs' ? 'reason' : undefined]);
});

test('the noise of a mean is two of its standard errors', () => {
  // The means of 1, 2, 3 and 6 with each left out. Their sample variance is 14/3.
  expect(jackknifeNoise([11 / 3, 10 / 3, 3, 2])).toBeCloseTo(2 * Math.sqrt(14 / 3 / 4), 12);
});

test('noise excuses a bound, and never widens the tolerance of a measured number', () => {
  const noisy = (rule, ours) => {
    const [claim, ...resampled] = [0, -0.01, 0.01].map((shift) => claimOf({ ...rule, ours: ours + shift }));
    return judge('figure', claim, resampled);
  };
  expect(noisy({ atMost: 0.1 }, 0.115)).toMatchObject({ verdict: 'agrees', noise: expect.closeTo(0.02), seeds: 2 });
  expect(noisy({ atMost: 0.1 }, 0.125).verdict).toBe('differs');
  expect(noisy({ about: 0.1 }, 0.115).verdict).toBe('differs');
});

test('a margin within noise is a tie, which neither supports a statement nor refutes it', () => {
  const noisy = (...margins) => {
    const [claim, ...resampled] = [0, -1, 1].map((shift) => claimOf({ always: margins.map((each) => each + shift) }));
    return judge('figure', claim, resampled);
  };
  expect(noisy(5, -1, 1)).toMatchObject({ verdict: 'agrees', paper: 1, ours: 1, ties: 2 });
  expect(noisy(5, -3)).toMatchObject({ verdict: 'differs', paper: 2, ours: 1, ties: 0 });
  expect(noisy(1).verdict).toBe('differs');
});

test('a claim with two readings shows both, and counts once', () => {
  const read = (...figures) => {
    const [strict, kind] = figures.map((ours) => ({ about: 1, ours }));
    return judge('figure', claimOf({ readings: { strict, kind } }));
  };
  const claims = [read(2, 1), read(1, 1), read(2, 3)];
  expect(claims[0]).toMatchObject({ verdict: 'agrees', ours: 1, reading: 'kind', why: 'reason' });
  expect(claimLines([claims[0]]).map(({ text, verdict }) => `${text} ${verdict}`)).toEqual([
    'claim (strict) differs',
    'claim (kind) agrees',
  ]);
  expect(tallySentence(claims)).toBe('We agree with 2 of 3 claims, 1 of them under only one reading of the paper.');
});

test('only a series named as ours runs one of our improvements', () => {
  const runs = EXPERIMENTS.flatMap(({ options, panels }) =>
    panels.flatMap((panel) =>
      Object.entries(panel.series ?? { '': {} }).map(([name, own]) => ({ name, ...options, ...panel.options, ...own })),
    ),
  );
  const improved = runs.filter(
    ({ policy, freshness = '' }) => ['sgc', 'lfru', 'wlfu'].includes(policy) || /^pior:|auto/.test(freshness),
  );
  expect(improved.map(({ name }) => name)).toEqual(['our sgc', 'our lfru']);
});

test('with several seeds, a point is the mean of the replays, and has their noise', async () => {
  const options = { keys: 200, size: 20, requests: 2000, seed: 7 };
  const x = { label: 'Size', unit: 'count', values: [20] };
  const panels = [{ kind: 'sweep', title: 'Hits', x, y: 'hitRatio', series: { lru: {} } }];
  const name = scratchFile(JSON.stringify({ ...MINE, seeds: 2, options, panels }), 'mine.json');
  const [{ seeds, charts }] = (await reproduce({ name, threads: 1 })).figures;
  const hitsAt = async (seed) => (await simulate({ ...options, seed, threads: 1 })).results[0].hitRatio;
  const [first, second] = [await hitsAt(7), await hitsAt(8)];
  const [replay, paper] = charts[0].series.map(({ points }) => points[0]);
  expect(seeds).toBe(2);
  expect(replay.y).toBeCloseTo((first + second) / 2, 12);
  expect(replay.noise).toBeCloseTo(Math.abs(first - second), 12);
  expect(paper.noise).toBeUndefined();
});

test('one push an update is one for each write to a published key that has been read', async () => {
  const rows = Array.from({ length: 900 }, (_, time) => ({ time, key: (time * time) % 13, writes: time % 5 === 0 }));
  const read = new Set();
  const pushes = rows.filter(({ key, writes }) => (writes ? read.has(key) : !read.add(key))).length;
  const lines = rows.map(({ time, key, writes }) => JSON.stringify({ time, key, op: writes ? 'write' : 'read' }));
  const trace = scratchFile(lines.join('\n'), 'trace.jsonl');
  const options = { trace, topology: 'abilene', delay: 0, size: 3, freshness: 'pior-paper:13' };
  const lab = await openLab(1, () => {});
  const [byPath] = (await network(options)).results;
  const byUpdate = await runNetwork(lab, { ...options, countPushes: 'each-update' });
  const answers = byPath.originLoad * byPath.duration - byPath.pushes;
  expect(byPath.pushes).toBeGreaterThan(2 * pushes);
  expect(byUpdate).toMatchObject({ pushes, hitRatio: byPath.hitRatio });
  expect(byUpdate.originPackets * byPath.duration).toBeCloseTo(answers + pushes, 6);
  expect(byUpdate.extraByteShare).toBeCloseTo(pushes / (answers + pushes), 9);
  await expect(runNetwork(lab, { ...options, freshness: 'reactive', countPushes: 'each-update' })).rejects.toThrow(
    'needs pior-paper',
  );
});

test('a seed gives the same requests and updates on any topology, which that count relies on', async () => {
  const traffic = { keys: 300, rate: 50, updates: 'exp:5s', duration: '20s', warmup: 0, delay: 0, size: 10 };
  const pushesOn = async (topology) =>
    (await network({ ...traffic, topology, freshness: 'pior-paper:30' })).results[0].pushes;
  // A chain has one path too.
  expect(await pushesOn('path:4')).toBe(await pushesOn('path:1'));
});
