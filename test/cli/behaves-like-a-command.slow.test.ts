import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';

const SHOP = fileURLToPath(new URL('../../examples/shop.csv', import.meta.url));

test.each([
  ['simulat', /unknown command.*simulate/],
  ['simulate --sise 5', /unknown option '--sise'.*--size/],
  ['simulate --size 0', /--size: "0" is not a size/],
  ['simulate --size 10,000', /write thousands as 10k/],
  ['simulate --size 64MiB', /no object sizes/],
  ['simulate --policy lur', /--policy: "lur" is not one of lru/],
  ['simulate --freshness ttl-miss', /needs a TTL/],
  ['simulate --freshness ttl-miss:soon', /"soon" is not a TTL/],
  ['simulate --updates exp:0s', /no time between updates/],
  ['simulate --updates weekly', /not an update interval/],
  ['simulate --rate -5', /--rate: "-5"/],
  ['simulate --json --csv', /cannot be used with/],
  ['simulate no-such-file.csv', /no-such-file\.csv/],
  ['simulate SHOP --keys 5', /--keys describes a synthetic workload/],
  ['simulate SHOP --warmup 1m', /leaves none of the trace's/],
  ['simulate KEYS --freshness ttl-miss:5s', /needs times.*--rate/],
  ['simulate KEYS --updates exp:5s', /needs times.*--rate/],
  ['plan --max-stale 5', /--max-stale: "5" is not a ratio/],
  ['plan --optimize speed', /not one of balanced, hits, load/],
  ['generate --updates exp:1s --format keys', /cannot hold updates/],
  ['generate -o no/such/folder/x.csv', /--output: cannot write/],
])('"%s" gets one line and exit 2', async (line, cause) => {
  const files = { SHOP, KEYS: scratchFile('a\nb\na\n') };
  const { code, stdout, stderr } = await unstale(line.split(' ').map((word) => files[word] ?? word));
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^unstale: .*\n$/);
  expect(stderr).toMatch(cause);
});

test('help succeeds, with or without asking', async () => {
  for (const args of [[], ['--help'], ['plan', '--help'], ['help', 'simulate']]) {
    expect(await unstale(args)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Usage: unstale'),
      stderr: '',
    });
  }
});

test('JSON has the promised fields, and no load where there are no times', async () => {
  const args = ['simulate', scratchFile('a\nb\na\na\n'), '--size', '1k', '--freshness', 'TTL-miss:2req'];
  const counts = { requests: 4, hits: 1, staleHits: 0, pushes: 0, hitRatio: 0.25, staleRatio: 0, waitRatio: 0.75 };
  const configuration = { policy: 'lru', size: 1000, freshness: 'TTL-miss:2req' };
  expect(await unstaleJson(args)).toMatchObject({
    version: 1,
    results: [{ ...configuration, ...counts, originLoad: null, originSignals: null }],
  });
  expect((await unstaleJson([...args, '--rate', '2'])).results[0].originLoad).toBe(1.5);
});

test('CSV has a row for every combination', async () => {
  const { stdout } = await unstale([
    'simulate',
    SHOP,
    '--size',
    '10,20',
    '--policy',
    'lru',
    '--policy',
    'fifo',
    '--csv',
  ]);
  const starts = stdout
    .trimEnd()
    .split('\n')
    .map((line) => line.split(',').slice(0, 2).join());
  expect(starts).toEqual(['policy,size', 'lru,10', 'lru,20', 'fifo,10', 'fifo,20']);
});

test.each([100, 80, 60, 40])('a plan fits %i columns, in plain ASCII down a pipe', async (columns) => {
  const { stdout } = await unstale(['plan', 'shop.csv', '--policy', 'lru,sieve,fifo'], {
    cwd: fileURLToPath(new URL('../../examples', import.meta.url)),
    env: { COLUMNS: String(columns) },
  });
  const lines = stdout.trimEnd().split('\n');
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(columns);
  expect(stdout).toMatch(/^[\n -~]+$/);
  expect(stdout).toContain('createCache({');
  if (columns >= 80) expect(lines.length).toBeLessThanOrEqual(30);
});
