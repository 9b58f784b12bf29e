import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parseCount, parseDuration, parseList, parseNumber, parseRatio, parseSize } from '../../src/base/quantities.ts';
import { named } from '../../src/base/spelling.ts';
import { readCatalog } from '../../src/trace/option-files/catalog.ts';
import { readSamples } from '../../src/trace/option-files/samples.ts';
import { readTextFile } from '../../src/trace/option-files/text-file.ts';
import { scratchFile } from '../support/files.ts';
import { lines, refusal } from './read.ts';

const FOR_EVER = Number.POSITIVE_INFINITY;

describe('update samples', () => {
  const samples = (...rows) => readSamples(scratchFile(lines(...rows)));

  test.each([
    ['one a line', ['120', '1.5', '30']],
    ['a header and a comment', ['# measured', 'Seconds', '120', '', '1.5', '30']],
    ['a title', ['How often prices change', '120', '1.5', '30']],
    ['units', ['2 min', '1500 ms', '30 s']],
    ['a unit in the header', ['interval (ms)', '120000', '1500', '30000']],
    ['clock times', ['0:02:00', '0:00:01.5', '0:00:30']],
    ['decimal commas', ['120', '1,5', '30']],
    ['a column of a table', ['id;interval', '1;120', '2;1,5', '3;30']],
    ['the only numbers in a table', ['a,120', 'b,1.5', 'c,30']],
    ['a list', ['120, 1.5, 30']],
  ])('%s', async (_, rows) => {
    expect([...(await samples(...rows))]).toEqual([1.5, 30, 120]);
  });

  test.each([
    [['1', '-2'], /line 2: "-2" is not an interval/],
    [['-1', '2'], /line 1: "-1" is not an interval/],
    [['0', '0'], /no interval above 0/],
    [[], /no interval above 0/],
    [['id,interval', '1,5', '2,7', 'Total,12'], /line 4 seems to sum up/],
    [['1,5', '2,5'], /unclear which column/],
    [['interval', '1,500', '20'], /thousands or decimals/],
    [['timestamp', '1700000000', '1700000060'], /times, not intervals/],
  ])('%j is refused', async (rows, message) => {
    expect(await refusal(samples(...rows))).toMatch(message);
  });
});

describe('catalogs', () => {
  const fallback = { kind: 'const', interval: 9 };
  const catalog = (...rows) => readCatalog(scratchFile(lines(...rows)), fallback);

  test.each([
    ['name,keys,rate,updates,ttl,size', 'hot,1000,2.5,exp:10s,60,4KiB', 'cold,,0.05,,,512', 'fixed,2,1,none,never,1'],
    [
      'Class;Count;Request rate;Update interval;TTL (min);Bytes;Notes',
      'hot;1.000;2,5;10;1;4096;x',
      'cold;;3/min;;;512;',
      'fixed;2;1;never;;1;',
    ],
    [
      'key\tkeys\trps\tupdate_rate\tttl\tsize',
      'hot\t1k\t2.5\t0.1\t1m\t4 KiB',
      'cold\t\t5e-2\t\t\t512',
      'fixed\t2\t1\t0\t\t1',
    ],
  ])('%s', async (...rows) => {
    expect(await catalog('My shop', ...rows)).toEqual([
      { name: 'hot', keys: 1000, rate: 2.5, updates: { kind: 'exp', mean: 10 }, ttl: 60, size: 4096 },
      { name: 'cold', keys: 1, rate: 0.05, updates: fallback, ttl: FOR_EVER, size: 512 },
      { name: 'fixed', keys: 2, rate: 1, updates: undefined, ttl: FOR_EVER, size: 1 },
    ]);
  });

  test.each([
    [['name,keys', 'a,1'], /no "rate" column/],
    [['name,rate', 'a,fast'], /line 2, rate: "fast"/],
    [['name,rate', 'a,1,5', 'b,2'], /line 2 has 3 fields/],
    [['name,rate', 'a,0'], /no key is requested/],
    [['rate,size', '1,10', '1,'], /line 3: it has no size/],
    [['rate,update_intervall', '1,10'], /"update_intervall" is unknown/],
    [['rate,updates,update_rate', '1,10,2'], /both an update interval and an update rate/],
    [['rate,keys', '1,2bn', '1,2bn'], /the limit/],
  ])('%j is refused', async (rows, message) => {
    expect(await refusal(catalog(...rows))).toMatch(message);
  });
});

describe('small text files', () => {
  const text = 'Zürich – 5 €\nGenève\n';

  test.each([
    ['UTF-8 with a mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['gzipped UTF-16', gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le'))],
    ['Windows-1252', Buffer.from(text.replace('–', '\x96').replace('€', '\x80'), 'latin1')],
  ])('%s', async (_, content) => {
    expect(await readTextFile(scratchFile(content), named('topology'))).toBe(text);
  });

  test('one that unpacks past the limit is refused', async () => {
    const bomb = Buffer.concat(Array(100).fill(gzipSync('a\n'.repeat(2 ** 19))));
    expect(await refusal(readTextFile(scratchFile(bomb), named('topology')))).toMatch(/^--topology: .* limit of 64MiB/);
  });
});

describe('flag values', () => {
  test('as typed', () => {
    for (const typed of ['10k', '10_000', ' 10 K ', '1e4', '10 000', '+10000'])
      expect(parseCount(typed, '--keys')).toBe(10_000);
    for (const typed of ['5 min', '5m', '300', '4m60s', '0h 5m']) expect(parseDuration(typed, '--lease')).toBe(300);
    expect(parseSize('64mb', '--size')).toEqual({ amount: 64e6, unit: 'bytes' });
    expect(parseSize('5000 entries', '--size')).toEqual({ amount: 5000, unit: 'entries' });
    expect(parseRatio('0,5 %', '--max-stale')).toBe(0.005);
    expect(parseNumber('0,8', '--zipf')).toBe(0.8);
    expect(parseCount('1,000,000', '--keys')).toBe(1e6);
  });

  test('a comma that could mean two things is refused', () => {
    expect(() => parseNumber('1,500', '--rate')).toThrow(/--rate: .*comma/);
    expect(() => parseList('10,000', '--size')).toThrow(/write thousands as 10k/);
  });
});
