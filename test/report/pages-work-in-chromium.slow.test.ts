import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { predict } from '../../src/analysis/predict.ts';
import { scratchFile } from '../support/files.ts';
import { blocksOf, browserSuite, openPage, writePage } from './support.ts';

const WORKLOAD = ['--keys', '2000', '--rate', '20', '--updates', 'exp:10s'];
const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: 'dark' };
const PATIENTLY = { timeout: 60_000 };
const HOSTILE = [
  '</script><script>alert(1)</script>',
  '<img src=x onerror=alert(2)>',
  '<!--<script>',
  "$& $' &amp;",
  'w'.repeat(250),
];

const percent = (ratio) => `${(ratio * 100).toFixed(2)}%`;
const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
const figureTitled = (page, title) => page.locator('figure', { has: page.getByText(title, { exact: true }) });

browserSuite('in Chromium', () => {
  test("a server's plan lists its routes, and its settings are copied line for line", async () => {
    const log = fileURLToPath(new URL('../../examples/access.log.gz', import.meta.url));
    const { path, json } = await writePage(['plan', log, '--for', 'varnish']);
    const { page, faults } = await openPage(path);
    const { routes, settings } = json.recommended;
    const patterns = await page.locator('#routes tbody tr > :first-child').allTextContents();
    expect(patterns).toEqual(routes.map(({ pattern }) => pattern));
    await page.getByRole('button', { name: 'Copy' }).click();
    await page.getByRole('button', { name: 'Copied' }).waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(settings);
    expect([await overflow(page), faults]).toEqual([0, []]);
  });

  test("a plan's controls run the same models as predict, with no error and no request", async () => {
    const { path, data, json } = await writePage(['plan', ...WORKLOAD, '--size', '100', '--policy', 'lru,fifo']);
    const { page, faults } = await openPage(path);
    const { policy, freshness } = json.recommended;
    expect(await page.locator('h1').textContent()).toContain(`Run ${policy} with 100 entries and ${freshness}`);
    await page.getByRole('button', { name: 'Copy' }).click();
    await page.getByRole('button', { name: 'Copied' }).waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
      `createCache({ size: 100, policy: '${policy}', freshness: '${freshness}', load })`,
    );

    const shown = (row) => page.locator('.what-if tbody tr').nth(row).locator('td').nth(1).textContent();
    const curve = () => figureTitled(page, 'Predicted hits against size').locator('.plot').innerHTML();
    const [{ ttl }] = blocksOf(data, 'what-if');
    let options = { keys: 2000, rate: 20, updates: 'exp:10s', size: 100, policy, freshness: `ttl-miss:${ttl}s,remove` };
    const moves = [
      ['Size', 'ArrowRight', { size: 150 }],
      ['TTL', 'End', { freshness: 'ttl-miss:7d,remove' }],
      ['Traffic', 'ArrowRight', { rate: 40 }],
      ['Update rate', 'ArrowRight', { updates: 'exp:5s' }],
    ];
    for (const [name, key, change] of moves) {
      const before = await curve();
      await page.getByRole('slider', { name }).press(key);
      options = { ...options, ...change };
      const expected = (await predict(options)).results.map(({ hitRatio }) => percent(hitRatio));
      await expect.poll(curve, PATIENTLY).not.toBe(before);
      expect([await shown(0), await shown(2)]).toEqual(expected);
    }

    const chart = figureTitled(page, 'Hits against size');
    await chart.locator('.plot').press('ArrowRight');
    await expect.poll(() => chart.locator('[aria-label=tip]').textContent(), PATIENTLY).toContain('(predicted)');
    expect(await chart.locator('.plot [aria-label=line][stroke-dasharray]').count()).toBe(json.curves.length);

    const table = page.getByRole('table', { name: 'Every configuration tried' });
    const hits = json.results.map(({ hitRatio }) => hitRatio);
    for (const extreme of [Math.max, Math.min]) {
      await table.getByRole('button', { name: /^Hits/ }).press('Enter');
      expect(await table.locator('tbody tr').first().locator('td').nth(3).textContent()).toBe(
        percent(extreme(...hits)),
      );
    }

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.getByRole('button', { name: 'Dark theme' }).click();
    expect(await background()).not.toBe(light);
    expect(faults).toEqual([]);
  });

  test('hostile keys and file names stay text, and fit a phone', async () => {
    const keys = [...HOSTILE, 'a\x1b[31m\u202eb\u2028c'];
    const lines = Array.from({ length: 120 }, (_, time) =>
      JSON.stringify({ time, op: time % 7 === 6 ? 'write' : 'read', key: keys[time % keys.length] }),
    );
    const name = '<b onclick="alert(3)">&lt;\x07<title><script>.jsonl';
    const trace = scratchFile([...lines, '</script><h1>unreadable'].join('\n'), name);
    const { path } = await writePage(['simulate', trace, '--size', '2,4', '--freshness', 'ttl-miss:20s,remove']);
    const { page, faults } = await openPage(path, PHONE);
    const listed = await page.getByRole('table', { name: 'Hottest keys' }).locator('td:first-child').allTextContents();
    expect(listed.toSorted()).toEqual([...HOSTILE, 'a\\x1b[31m\\u202eb\\u2028c'].toSorted());
    const spelled = name.replace('\x07', '\\x07');
    expect(await page.title()).toContain(spelled);
    expect(await page.locator('#workload').textContent()).toContain(spelled);
    expect(await page.locator('#workload').textContent()).toContain('</script><h1>unreadable');
    expect([await page.locator('script').count(), await page.locator('img, [onclick]').count()]).toEqual([2, 0]);
    expect(await overflow(page)).toBe(0);
    expect(faults).toEqual([]);
  });

  test("a network's map has every router, and is recoloured for each scheme", async () => {
    const topology = scratchFile('b <i>a</i>\nb c\nc d\nd b\n');
    const caches = ['--size', '20', '--freshness', 'ttl-miss:1s,pior:auto', '--requests', '3000'];
    const { path } = await writePage(['network', '--topology', topology, ...WORKLOAD, ...caches]);
    const { page, faults } = await openPage(path, PHONE);
    const map = figureTitled(page, 'Hit ratio at each router');
    const colours = () => map.locator('circle').evaluateAll((dots) => dots.map((dot) => dot.getAttribute('fill')));
    const before = await colours();
    expect(before).toHaveLength(4);
    expect(await map.locator('[aria-label=link] path').count()).toBe(4);
    expect(await map.locator('svg').textContent()).toContain('<i>a</i>');
    await map.getByRole('combobox').selectOption({ index: 1 });
    expect(await colours()).not.toEqual(before);
    expect(await overflow(page)).toBe(0);
    expect(faults).toEqual([]);
  });

  test("a network's violations stand beside its hits, and the row with the fewest is highlighted", async () => {
    const caches = ['--size', '20,40', '--freshness', 'none,pior:auto', '--requests', '3000'];
    const { path, json } = await writePage(['network', '--topology', 'path:2', ...WORKLOAD, ...caches]);
    const { page, faults } = await openPage(path);
    const table = page.getByRole('table', { name: 'Results' });
    const column = (await table.locator('th').allTextContents()).indexOf('Hits') + 2;
    const violations = json.results.map((result) => result.violations.toLocaleString('en'));
    expect(json.results[0].violations).toBeGreaterThan(0);
    expect(await table.locator(`td:nth-child(${column})`).allTextContents()).toEqual(violations);
    expect((await page.locator('.tiles dt').allTextContents()).slice(0, 2)).toEqual(['Hits', 'Violations']);
    expect(await page.locator('h1').textContent()).toMatch(/pior:auto.* with no violations/);
    expect(await figureTitled(page, 'Violations against size').count()).toBe(1);
    const bars = page.locator('.groups figure').nth(1);
    expect(await bars.locator('.number').allTextContents()).toEqual(violations);
    expect(await page.locator('.stressed').textContent()).toContain('pior:auto');
    expect(faults).toEqual([]);
  });

  test('predictions are dashed lines, and their replays are points', async () => {
    const { path } = await writePage(['predict', ...WORKLOAD, '--size', '50,100,200', '--check', '--requests', '5000']);
    const { page, faults } = await openPage(path);
    const plot = figureTitled(page, 'Hits against size').locator('.plot');
    expect(await plot.locator('[aria-label=line][stroke-dasharray]').count()).toBe(1);
    expect(await plot.locator('[aria-label=line]').count()).toBe(1);
    expect(await plot.locator('[aria-label=dot][fill^="var(--series"] > *').count()).toBe(3);
    expect(faults).toEqual([]);
  });

  test('reproduced figures are drawn beside their claims', async () => {
    const { path, json } = await writePage(['reproduce', 'bilal-7', 'zheng-14']);
    const { page, faults } = await openPage(path, PHONE);
    expect(await page.locator('.plot > svg').count()).toBe(2);
    expect(await page.getByRole('table', { name: 'Claims' }).locator('tbody tr').count()).toBe(json.claims.length);
    expect(await page.locator('.stressed').count()).toBe(0);
    expect(await overflow(page)).toBe(0);
    expect(faults).toEqual([]);
  });
});
