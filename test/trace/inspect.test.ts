import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { inspect } from '../../src/analysis/inspect.ts';
import { firstIndex } from '../../src/base/arrays.ts';
import { Random } from '../../src/base/random.ts';
import { unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { lines, oracleGeneral, readPaths } from './read.ts';

const TRACE = lines(
  'time,op,key,size',
  ...[
    '0,get,a,10',
    '1,get,b,40',
    '2,write,a,10',
    '3,get,a,10',
    '6,write,a,10',
    'oops',
    '7,get,c,20',
    '16,write,a,10',
    '20,write,d,5',
  ],
);

test('the figures are those of the file', async () => {
  expect(await inspect({ trace: scratchFile(TRACE), top: 2 })).toMatchObject({
    version: 1,
    workload: { format: 'csv', requests: 4, updates: 4, keys: 4, duration: 20 },
    files: [
      { columns: { key: 'key', time: 'time', op: 'op', size: 'size' }, firstSkipped: [{ line: 7, text: 'oops' }] },
    ],
    skipped: 1,
    requestedKeys: 3,
    seenOnceRatio: 2 / 3,
    meanSize: 20,
    updatedKeys: 2,
    updateIntervals: { count: 2, mean: 7, p10: 4, p90: 10 },
    hottest: [
      { key: 'a', requests: 2, share: 0.5, updates: 3 },
      { key: 'b', requests: 1, share: 0.25, updates: 0 },
    ],
  });
});

test.each([0.6, 0.8, 1.2])('a Zipf exponent of %d is recovered, though most keys are seldom seen', async (exponent) => {
  let total = 0;
  const cumulative = Array.from({ length: 50_000 }, (_, rank) => (total += (rank + 1) ** -exponent));
  const random = new Random(1, 'zipf');
  const keys = Array.from({ length: 100_000 }, () => {
    const point = random.uniform() * total;
    return firstIndex(cumulative.length, (rank) => cumulative[rank] > point);
  });
  const { zipf } = await inspect({ trace: scratchFile(keys.join('\n')) });
  expect(Math.abs(zipf - exponent)).toBeLessThan(0.03);
});

test('the command shows how the file was read', async () => {
  const { code, stdout, stderr } = await unstale(['inspect', scratchFile(TRACE)]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/format +csv\ncolumns +key=key, time=time, op=op, size=size\n/);
  expect(stdout).toMatch(/skipped +line 7 has only 1 of 4 fields: "oops"/);
  expect(stdout).toMatch(/ 2 +50\.00% +3 +a\n/);
  expect(stderr).toMatch(/^warning: .*skipped 1 of 9 lines/);
});

test('keys neither act on a terminal nor become formulas', async () => {
  const file = scratchFile(lines('time,key', '1,=cmd()', '2,a\x1b[2Jb\u009b', '3,@x', '\x1b[31m,y'));
  for (const flags of [[], ['--json'], ['--csv']]) {
    const { stdout, stderr } = await unstale(['inspect', file, ...flags]);
    expect(stdout).toContain('[2Jb');
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
    if (flags[0] === '--csv') expect(stdout).toMatch(/\n'=cmd\(\),1,.*\n.*\n'@x,1,/);
  }
});

test('standard input takes text and binary, of any length', async () => {
  const long = lines('time,key', ...Array(50).fill('1,a\n'.repeat(25_000)));
  const binary = gzipSync(oracleGeneral([[1, 7, 1]]));
  expect((await unstaleJson(['inspect', '-'], { input: long })).workload.requests).toBe(1_250_000);
  expect((await unstaleJson(['inspect', '-'], { input: binary })).hottest[0].key).toBe('7');
});

test.skipIf(process.platform === 'win32')('a named pipe is read', async () => {
  const pipe = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const [{ summary }] = await Promise.all([readPaths([pipe]), writeFile(pipe, gzipSync(TRACE))]);
  expect(summary.requests).toBe(4);
});

test('with no times, a TTL in seconds asks for --rate', async () => {
  const { code, stderr } = await unstale(['simulate', scratchFile('a\nb\na\n'), '--freshness', 'ttl-miss:60s']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('--rate')]);
});
