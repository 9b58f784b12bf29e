import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { predict } from '../../src/analysis/predict.ts';
import { simulate } from '../../src/analysis/simulate.ts';
import { parseFreshness } from '../../src/freshness/spec.ts';
import { TrafficModel } from '../../src/model/traffic-model.ts';
import { placeNodes } from '../../src/report/layout.ts';
import { packTraffic, unpackTraffic } from '../../src/report/packed-traffic.ts';
import { whatIfSection } from '../../src/report/pages/what-if.ts';
import { UNCHANGED, WhatIfModel } from '../../src/report/what-if-model.ts';
import { unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { blocksOf, writePage } from './support.ts';

const TRACE = 'examples/shop.csv';
const QUICK = ['simulate', '--keys', '100', '--requests', '1000'];

test("a plan read from standard input has every chart, and the charts' points are replays", async () => {
  const { data, json } = await writePage(['plan', '-', '--policy', 'lru,sieve'], { input: readFileSync(TRACE) });
  const charts = Object.fromEntries(blocksOf(data, 'chart').map((chart) => [chart.title, chart]));
  const { policy, size, originCost } = json.recommended;
  const [limit] = charts['Hits against size'].series.filter(({ role }) => role === 'limit');
  for (const { points } of charts['Hits against size'].series) {
    expect(points.every(({ y }, index) => y <= limit.points[index].y)).toBe(true);
  }

  const { series, marks } = charts['Stale reads against origin cost'];
  expect(marks).toEqual([{ x: originCost, y: 0, note: 'recommended' }]);
  const corners = series.at(-1).points.slice(0, -1);
  const all = series.slice(0, -1).flatMap(({ points }) => points);
  expect(corners.filter((best) => all.some(({ x, y }) => x < best.x && y < best.y))).toEqual([]);
  expect(all.every(({ x, y }) => corners.some((best) => best.x <= x && best.y <= y))).toBe(true);

  const ladders = [
    ['Hits against TTL', 'hitRatio', (x) => `ttl-miss:${x}s`],
    ['Stale reads against TTL', 'staleRatio', (x) => `ttl-miss:${x}s`],
    ['Hits against renewed keys', 'hitRatio', (x) => `renew-top:${x}`],
    ['Load against renewed keys', 'originLoad', (x) => `renew-top:${x}`],
  ];
  for (const [title, field, scheme] of ladders) {
    const { points } = charts[title].series[0];
    const { results } = await simulate({ trace: TRACE, policy, size, freshness: points.map(({ x }) => scheme(x)) });
    expect(points.length).toBeGreaterThan(8);
    expect(points.map(({ y }) => y)).toEqual(results.map((result) => result[field]));
  }

  const { hottest } = await unstaleJson(['inspect', TRACE]);
  const { rows } = blocksOf(data, 'table').find(({ title }) => title === 'Hottest keys');
  expect(rows.slice(0, 10)).toEqual(
    hottest.map(({ key, requests, share, updates }) => [key, requests, share, updates]),
  );
  expect(blocksOf(data, 'facts')[1].facts[0]).toEqual(['File', 'standard input']);

  const predictor = new WhatIfModel(blocksOf(data, 'what-if')[0]).predictor(UNCHANGED);
  const { results } = await predict({ trace: TRACE, size: 300, freshness: 'ttl-miss:10m,reactive,remove,renew' });
  const unreplayed = results.filter(({ method }) => !method.endsWith('replay'));
  expect(unreplayed.length).toBeGreaterThan(1);
  for (const { freshness, hitRatio } of unreplayed) {
    const query = { policy: 'lru', size: { amount: 300, unit: 'entries' }, freshness: parseFreshness(freshness, '') };
    expect(predictor(query).hit).toBeCloseTo(hitRatio, 4);
  }
});

test('a page changes no result, never calls a limit the best, and shows no staleness without updates', async () => {
  const args = ['simulate', scratchFile('a\nb\nc\na\nb\nc\na\nd\na\n'), '--policy', 'belady,lru', '--size', '2,3'];
  const { data, json, path } = await writePage(args);
  expect(json).toEqual(await unstaleJson(args));
  expect(data.headline).toBe('Of these 4 caches, the best is lru with 3 entries and none.');
  expect(blocksOf(data, 'tiles')[0].tiles[1]).toEqual({ label: 'Stale reads', value: 'unknown' });
  expect(blocksOf(data, 'table')[0].columns.map(({ title }) => title)).not.toContain('Stale');
  expect(readFileSync(path, 'utf8')).toMatch(
    /@observablehq\/plot [\d.]+\n\nCopyright[\s\S]*d3-scale [\d.]+\n\nCopyright/,
  );
});

test.each([
  ['in a missing folder', (log) => join(dirname(log), 'missing', 'page.html'), 'its folder does not exist'],
  ['under a file', (log) => join(log, 'page.html'), 'its folder does not exist'],
  ['a folder', dirname, 'it is a folder'],
  ['a flag', () => '--json', 'it is not the name of a file'],
  ['a file that is no page', (log) => log, 'its name does not end in .html'],
])('a path that is %s is refused before the run', async (_, pathFrom, fault) => {
  const log = scratchFile('precious', 'access.log');
  const { code, stdout, stderr } = await unstale(['plan', 'no-such-trace', '--html', pathFrom(log)]);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain(fault);
  expect(readFileSync(log, 'utf8')).toBe('precious');
});

test('an old page outlives a failed run, is never an input, and is replaced through a link', async () => {
  const old = scratchFile('old', 'old.html');
  const link = join(scratchFolder(), 'link.html');
  symlinkSync(old, link);
  expect((await unstale(['simulate', 'no-such-trace', '--html', old])).code).toBe(2);
  expect((await unstale(['simulate', old, '--html', link])).stderr).toContain('it is also an input');
  expect(readFileSync(old, 'utf8')).toBe('old');
  expect((await unstale([...QUICK, '--html', link])).code).toBe(0);
  expect(readFileSync(old, 'utf8')).toMatch(/^<!doctype html>/);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect(readdirSync(dirname(old))).toEqual(['old.html']);
});

test('a large catalog is packed small, and predicts nearly the same', () => {
  const samples = { kind: 'samples', ascending: Float64Array.from({ length: 9000 }, (_, index) => 1 + index / 100) };
  const classes = Array.from({ length: 20_000 }, (_, rank) => {
    const updates = rank % 3 === 0 ? undefined : samples;
    return {
      name: `key ${rank}`,
      keys: 1,
      rate: 5 / (rank + 1) ** 0.8,
      updates,
      ttl: Number.POSITIVE_INFINITY,
      size: 0,
    };
  });
  const rate = classes.reduce((sum, keyClass) => sum + keyClass.rate, 0);
  const traffic = { popularity: { kind: 'catalog', keys: classes.length, classes }, rate, updates: undefined };
  const text = JSON.stringify(packTraffic(traffic));
  const query = { policy: 'lru', size: { amount: 500, unit: 'entries' }, freshness: parseFreshness('remove', '') };
  const [whole, packed] = [traffic, unpackTraffic(JSON.parse(text), UNCHANGED)].map((each) => new TrafficModel(each));
  expect(text.length).toBeLessThan(100_000);
  expect(packed.predict(query).hit).toBeCloseTo(whole.predict(query).hit, 3);
});

test('a ring is laid out as a ring, and one router has a place', () => {
  const edges = Array.from({ length: 12 }, (_, node) => [node, (node + 1) % 12]);
  for (const { x, y } of placeNodes(12, edges)) expect(Math.hypot(x - 0.5, y - 0.5)).toBeCloseTo(0.5, 1);
  expect(placeNodes(1, [])).toEqual([{ x: 0, y: 0 }]);
});

test('a fit whose hits are right is not called close if its stale reads are far off', () => {
  const traffic = {
    popularity: { kind: 'zipf', keys: 100, exponent: 0.8, shift: 0 },
    rate: 10,
    updates: { kind: 'exp', mean: 60 },
  };
  const cache = { policy: 'lru', size: 50, sizeUnit: 'entries', freshness: 'ttl-miss:20s' };
  const query = {
    ...cache,
    size: { amount: 50, unit: 'entries' },
    freshness: parseFreshness(cache.freshness),
    instances: 1,
  };
  const { hit, stale } = new TrafficModel(traffic).predict(query);
  const noteFor = (staleRatio) => {
    const row = { ...cache, hitRatio: hit, staleRatio, method: 'replay' };
    const pageData = { traffic, trace: { counted: {} } };
    return whatIfSection({
      workload: { keys: 100, duration: 1e4 },
      pageData,
      leader: row,
      rows: [row],
      instances: 1,
    })[0].blocks[0].text;
  };
  expect(noteFor(stale * 1.05)).toContain('The fit is close');
  expect(noteFor(stale * 1.5)).toMatch(/The fit is loose.*stale reads/);
});
