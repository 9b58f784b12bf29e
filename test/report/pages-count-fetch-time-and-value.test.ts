import { expect, test } from 'vitest';
import { predict, predictForPage } from '../../src/analysis/predict.ts';
import { simulate, simulateForPage } from '../../src/analysis/simulate.ts';
import { generate } from '../../src/analysis.ts';
import { Predictions } from '../../src/report/browser/predictions.ts';
import { resultsPage } from '../../src/report/pages/results.ts';
import { scratchFile } from '../support/files.ts';
import { blocksOf } from './support.ts';

const WORKLOAD = { keys: 100, rate: 200, requests: 20_000, updates: 'exp:20s' };

async function pageOf(options) {
  const { report, pageData } = await simulateForPage(options);
  const page = resultsPage('simulate', report, pageData);
  const { columns, rows } = blocksOf(page, 'table').find(({ title }) => title === 'Results');
  const cells = Object.fromEntries(columns.map(({ title }, place) => [title, rows[0][place]]));
  return { page, cells, result: report.results[0] };
}

function whatIfRows(page, changes = {}) {
  const [whatIf] = blocksOf(page, 'what-if');
  const { rows } = new Predictions(whatIf).at({ ...whatIf, requests: 1, updates: 1, ...changes }).table;
  return Object.fromEntries(rows.map(([name, hits, , , bodies]) => [name, { hits, bodies }]));
}

test('a coalesced request has a column, and is no cost to the origin', async () => {
  const { cells, result } = await pageOf({ ...WORKLOAD, size: 10, freshness: 'ttl-miss:5s', fetchTime: '500ms' });
  const { requests, hits, coalesced } = result;
  expect(coalesced).toBeGreaterThan(1000);
  expect(cells.Coalesced).toBe(coalesced / requests);
  expect(cells['Origin cost']).toBeCloseTo((requests - hits - coalesced) / requests, 10);
});

test('value hits have a column', async () => {
  const catalog = scratchFile('key,rate,value\na,5,1\nb,3,9\nc,1,30\n');
  const { cells, result } = await pageOf({ catalog, requests: 2000, size: 2 });
  expect(cells['Value hits']).toBe(result.valueHitRatio);
  expect(result.valueHitRatio).toBeLessThan(result.hitRatio);
  expect(cells).not.toHaveProperty('Coalesced');
});

test("the what-if figures are predict's with the fetch time, and marked where predict would replay", async () => {
  const options = { ...WORKLOAD, size: 100, freshness: 'remove', fetchTime: '1s' };
  const { page } = await pageOf(options);
  const [predicted] = (await predict(options)).results;
  expect(predicted.method).toBe('equations');
  const { remove } = whatIfRows(page);
  expect(remove.hits).toBeCloseTo(predicted.hitRatio, 10);
  expect(remove.bodies).toBeCloseTo(predicted.originLoad, 8);
  expect(whatIfRows(page, { size: 10 })).toHaveProperty(['remove (rough)']);
});

test("a trace's what-if figures lose the hits that a fetch's time costs a replay", async () => {
  const trace = scratchFile('');
  await generate({ ...WORKLOAD, output: trace });
  const options = { trace, size: 100, freshness: 'remove' };
  const { page, result } = await pageOf({ ...options, fetchTime: '1s' });
  const [instant] = (await simulate(options)).results;
  expect(instant.hitRatio - result.hitRatio).toBeGreaterThan(0.03);
  const { remove } = whatIfRows(page);
  expect(Math.abs(remove.hits - result.hitRatio)).toBeLessThan(0.01);
  expect(Math.abs(remove.bodies / result.originLoad - 1)).toBeLessThan(0.1);
});

test('the what-if figures say that they leave out a spread of TTLs', async () => {
  const notesOf = async (spread) => {
    const { report, pageData } = await predictForPage({ ...WORKLOAD, size: 10, freshness: 'ttl-miss:5s', ...spread });
    return JSON.stringify(blocksOf(resultsPage('predict', report, pageData), 'note'));
  };
  expect(await notesOf({ ttlSpread: 'exp:1s' })).toContain('each TTL is fixed');
  expect(await notesOf({})).not.toContain('each TTL is fixed');
});
