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
    'kan-table',
    ...range('bilal', 6, 9),
  ];
  const { stdout } = await unstale(['reproduce']);
  expect(stdout.match(/^ {2}\S+/gm).map((line) => line.trim())).toEqual(names);
});

test('every declaration reads back, and a very short run of it gives each claim its points', async () => {
  const lab = await openLab(1, () => {});
  const shorten = (name, { duration, ...options }) =>
    lab.run(name, { ...options, ...(options.topology === 'ba:100' && { topology: 'ba:6' }), requests: 300, warmup: 0 });
  const said = [];
  for (const { claims, ...declared } of EXPERIMENTS) {
    const { name, options, panels } = parseDeclaration(JSON.stringify({ version: 1, ...declared }), 'copy');
    const charts = await Promise.all(panels.map((panel) => measurePanel({ run: shorten }, panel, options)));
    const points = charts.flatMap(({ series }) => series.flatMap((each) => each.points));
    expect(points.length, name).toBeGreaterThan(0);
    expect(
      points.filter(({ x, y }) => !Number.isFinite(x + y)),
      name,
    ).toEqual([]);
    const judged = (claims?.(charts) ?? []).map((claim) => judge(name, claim));
    const unchecked = judged.filter(({ rule, paper }) => rule === 'always' && paper === 0);
    expect(unchecked, name).toEqual([]);
    said.push(...judged.map(({ claim }) => claim));
    if (name === 'zheng-12')
      expect(charts[0].marks.map(({ x }, at) => Math.round(x * (at + 2) * 100))).toEqual([72, 190, 301, 409]);
  }
  expect(said).toEqual([...new Set(said)]);
});

test('a changed copy runs, on any number of threads, and gives what the public functions give', async () => {
  const copy = await unstaleJson(['reproduce', 'zheng-9', '--declaration']);
  Object.assign(copy.options, { zipf: 1, requests: 5000 });
  copy.seeds = undefined;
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

test.each(['lru', 'belady'])("under %s, the keys' figures add up to the replay's", async (policy) => {
  const options = { keys: 40, rate: 20, updates: 'exp:5s', requests: 5000, size: 10, instances: 2, perKey: 100 };
  for (const result of (await simulate({ ...options, policy, freshness: 'ttl-miss:3s,renew-top:auto' })).results) {
    const total = (field) => result.keys.reduce((sum, key) => sum + key.requestShare * key[field], 0);
    expect(result.keys).toHaveLength(40);
    expect(total('hitRatio')).toBeCloseTo(result.hitRatio, 12);
    expect(total('staleRatio')).toBeCloseTo(result.staleRatio, 12);
  }
});
