import { expect, test } from 'vitest';
import { predict } from '../../src/analysis/predict.ts';
import { EXPERIMENTS } from '../../src/analysis/reproduce/catalog.ts';
import { judge } from '../../src/analysis/reproduce/claims.ts';
import { parseDeclaration } from '../../src/analysis/reproduce/declaration.ts';
import { openLab } from '../../src/analysis/reproduce/lab.ts';
import { measurePanel } from '../../src/analysis/reproduce/panels.ts';
import { simulate } from '../../src/analysis/simulate.ts';
import { unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';

const range = (paper, first, last) => Array.from({ length: last - first + 1 }, (_, step) => `${paper}-${first + step}`);

test('with no name, it lists every figure', async () => {
  const names = [
    ...range('zheng', 5, 17),
    ...range('hasslinger', 3, 4),
    ...range('kan', 6, 8),
    ...range('bilal', 6, 9),
  ];
  const { stdout } = await unstale(['reproduce']);
  expect(stdout.match(/^ {2}\S+/gm).map((line) => line.trim())).toEqual(names);
});

test('every declaration reads back, and a very short run of it gives each claim its points', async () => {
  const lab = await openLab(1, () => {});
  const shorten = (name, { duration, ...options }) =>
    lab.run(name, { ...options, ...(name === 'network' && { topology: 'ba:6' }), requests: 300, warmup: 0 });
  for (const { claims, ...declared } of EXPERIMENTS) {
    const { name, options, panels } = parseDeclaration(JSON.stringify({ version: 1, ...declared }), 'copy');
    const charts = await Promise.all(panels.map((panel) => measurePanel({ run: shorten }, panel, options)));
    const points = charts.flatMap(({ series }) => series.flatMap((each) => each.points));
    expect(points.length, name).toBeGreaterThan(0);
    expect(
      points.filter(({ x, y }) => !Number.isFinite(x + y)),
      name,
    ).toEqual([]);
    for (const claim of claims?.(charts) ?? []) expect(judge(name, claim).paper, claim.says).not.toBe(0);
    if (name === 'zheng-12')
      expect(charts[0].marks.map(({ x }, at) => Math.round(x * (at + 2) * 100))).toEqual([72, 190, 301, 409]);
  }
});

test('a changed copy runs, on any number of threads, and gives what the public functions give', async () => {
  const copy = await unstaleJson(['reproduce', 'zheng-9', '--declaration']);
  Object.assign(copy.options, { zipf: 1, requests: 5000 });
  copy.panels[0].x.values = [20, 60];
  const file = scratchFile(JSON.stringify(copy), 'mine.json');
  const { figures, claims } = await unstaleJson(['reproduce', file, '--threads', '2']);
  const options = { ...copy.options, size: [20, 60], freshness: 'remove' };
  const reports = [await simulate(options), await predict({ ...options, model: 'paper' }), await predict(options)];
  const drawn = figures[0].charts[0].series.filter(({ name }) => name === 'remove');
  expect(drawn.map(({ method }) => method)).toEqual(['replay', 'paper', 'model']);
  expect(drawn.map(({ points }) => points)).toEqual(
    reports.map(({ results }) => results.map(({ size, hitRatio }) => ({ x: size, y: hitRatio }))),
  );
  expect(claims).toEqual([]);
  expect((await unstaleJson(['reproduce', file, '--threads', '1'])).figures).toEqual(figures);

  copy.options.zipf = 'steep';
  const { code, stderr } = await unstale(['reproduce', '-', '--threads', '2'], { input: JSON.stringify(copy) });
  expect(code).toBe(2);
  expect(stderr).toMatch(/^unstale: zheng-9: --zipf.*"steep".*\n$/);
});

test.each([
  ['{', 'this is not JSON'],
  ['null', 'at the top'],
  ['{"version":2}', 'newer release'],
  ['{"version":1,"name":"a","title":"b","options":{"zip":1},"panels":[]}', 'options: Unrecognized key: "zip"'],
])('the declaration %s is refused with its fault', (text, fault) => {
  expect(() => parseDeclaration(text, 'mine.json')).toThrow(fault);
});

test.each([
  [{ about: 0.5, ours: 0.54 }, 'agrees'],
  [{ about: 0.5, ours: 0.44 }, 'differs'],
  [{ about: -0.05, ours: 0.05 }, 'differs'],
  [{ atMost: 0.01, ours: 0.012, noise: 0.003 }, 'agrees'],
  [{ atMost: 0.01, ours: 0.014, noise: 0.003 }, 'differs'],
  [{ atMost: 0.01, ours: Number.NaN }, 'differs'],
  [{ always: [true, true] }, 'agrees'],
  [{ always: [true, false] }, 'differs'],
  [{ always: [] }, 'differs'],
])('the claim %j %s, and only a disagreement gives its reason', (figures, verdict) => {
  const judged = judge('figure', { says: 'claim', why: 'reason', ...figures });
  expect([judged.verdict, judged.why]).toEqual([verdict, verdict === 'differs' ? 'reason' : undefined]);
});

test.each(['lru', 'belady'])("under %s, the keys' figures add up to the replay's", async (policy) => {
  const options = { keys: 40, rate: 20, updates: 'exp:5s', requests: 5000, size: 10, instances: 2, perKey: 100 };
  for (const result of (await simulate({ ...options, policy, freshness: 'ttl-miss:3s,renew-top:auto' })).results) {
    const total = (field) => result.keys.reduce((sum, key) => sum + key.requestShare * key[field], 0);
    expect(result.keys).toHaveLength(40);
    expect(total('hitRatio')).toBeCloseTo(result.hitRatio, 12);
    expect(total('staleRatio')).toBeCloseTo(result.staleRatio, 12);
  }
});
