import { expect, test } from 'vitest';
import { predict } from '../../src/analysis/predict.ts';
import { unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';

const words = (text) => ['predict', ...text.split(' ')];
const warningsOf = async (options) => (await predict(options)).warnings.join('\n');

test('JSON has the shared fields and no counts', async () => {
  const report = await unstaleJson(
    words('--keys 1bn --size 1m --updates exp:1h --freshness TTL-miss:auto --max-stale 1%'),
  );
  expect(report).toMatchObject({ version: 1, model: 'default', workload: { keys: 1e9 }, unmodelled: [] });
  expect(report.results).toMatchObject([{ policy: 'lru', size: 1e6, freshness: 'TTL-miss:auto', originSignals: 0 }]);
  expect(report.results[0].staleRatio).toBeCloseTo(0.01, 3);
  expect(report.results[0].ttl).toBeGreaterThan(0);
  expect(report.results[0]).not.toHaveProperty('hits');
});

test('a combination with no model is named, and points to simulate', async () => {
  const some = await unstale(words('--policy lru,arc'));
  expect(some).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/no model of arc under none; use unstale simulate/),
  });
  expect(some.stdout).not.toContain('arc');
  const none = await unstale(words('--policy random --model paper'));
  expect(none).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(/simulate or --model default/) });
});

test('--check replays what the model chose, and prints the error', async () => {
  const flags = '--keys 2000 --rate 50 --updates exp:5s --size 150 --requests 100k --check --max-stale 2%';
  const args = words(`${flags} --freshness renew-top:auto,ttl-miss:auto`);
  for (const { hitRatio, check } of (await unstaleJson(args)).results) {
    expect(check.hitError).toBe(hitRatio / check.hitRatio - 1);
    expect(Math.abs(check.hitError)).toBeLessThan(0.015);
  }
  expect((await unstale(args)).stdout).toMatch(/replayed hits +error[^\n]*\n.* [+-]\d\.\d\d%/);
  expect((await unstale([...args, '--csv'])).stdout).toMatch(/^policy,.*replayedHitRatio.*hitError/);
});

test('a trace on standard input can be checked', async () => {
  const { results } = await unstaleJson(words('- --size 2 --check'), { input: 'key\na\nb\na\nc\nb\n' });
  expect(results).toMatchObject([{ hitRatio: 0.2, check: { hitRatio: 0.2, hitError: 0 } }]);
});

test('a catalog and a file of samples are read', async () => {
  const catalog = scratchFile('name,keys,rate,ttl\nhot,10,2,4s\ncold,100,0.1,10s\n', 'catalog.csv');
  const updates = `file:${scratchFile('10\n10\n', 'samples.txt')}`;
  const [timed, removed] = (await predict({ catalog, updates, freshness: 'ttl-miss:given,remove' })).results;
  expect(timed.hitRatio).toBeCloseTo((20 * (8 / 9) + 10 * (1 / 2)) / 30, 9);
  expect(removed.hitRatio).toBeCloseTo((20 * (1 - 1 / 20) + 10 * Math.exp(-1)) / 30, 6);
});

test('it warns where a model should not be trusted, and only there', async () => {
  const saturated = { keys: 5000, rate: 20, updates: 'const:10s', size: 100, freshness: 'renew-top:20' };
  expect(await warningsOf(saturated)).toBe('');
  expect(await warningsOf({ ...saturated, policy: 'fifo' })).toMatch(/only just full/);
  expect(await warningsOf({ ...saturated, model: 'paper' })).toMatch(/24\.9%, and the default model.* 22\.\d%/);
  expect(await warningsOf({ size: 5 })).toMatch(/room for under 30/);
  expect(await warningsOf({ keys: '1bn', size: '1bn' })).toMatch(/starts empty still has fewer hits/);
  expect(await warningsOf({ updates: 'exp:1y' })).toMatch(/fewer stale hits/);
  expect(await warningsOf({ updates: 'exp:1m', requests: '20k', check: true })).toMatch(
    /replayed stale .* raise --requests/,
  );
});

test.each([
  [{ freshness: 'ttl-miss:auto' }, /add one, as in maxStale: '1%'/],
  [{ freshness: 'remove', maxStale: '1%' }, /left as auto/],
  [{ model: 'best' }, /^model: "best" is not one of/],
  [{ curve: 10, size: 5 }, /leave out size or curve/],
  [{ size: '1MiB' }, /no object sizes/],
  [{ policy: 'bound', freshness: 'remove' }, /use it with none or a TTL/],
  [{ policy: 'lfru:window=5k', model: 'paper' }, /no model of lfru:window=5k/],
  [{ curve: '100k', perKey: 2 }, /200,000 rows/],
])('%j is refused', async (options, message) => {
  await expect(predict(options)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});
