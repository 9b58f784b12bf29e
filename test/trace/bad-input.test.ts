import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCatalog } from '../../src/trace/option-files/catalog.ts';
import { readSamples } from '../../src/trace/option-files/samples.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { combined, lines, oracleGeneral, read, readPaths, refusal, zstdFrame } from './read.ts';
import { BLOCK_TRACES, COMBINED, MEMCACHED, WEB_LOGS, WIKIMEDIA, WRAPPERS } from './vendors.ts';

const rows = (count) => Array.from({ length: count }, (_, index) => `${index},get,k${index % 97}`);
const TRACE = lines('time,op,key', ...rows(300));

describe('archives', () => {
  const cut = TRACE.indexOf('150,');
  test.each([
    ['gzip', gzipSync],
    ['zstd', zstdFrame],
  ])('%s is read, in one part or several, and never read short', async (compression, pack) => {
    const { events } = await read(TRACE);
    const whole = pack(TRACE);
    expect(await read(whole)).toMatchObject({ events, file: { compression } });
    expect((await read(Buffer.concat([pack(TRACE.slice(0, cut)), pack(TRACE.slice(cut))]))).events).toEqual(events);
    for (const length of [5, 12, 1009, whole.length >> 1, whole.length - 1].filter((each) => each < whole.length)) {
      expect(await refusal(read(whole.subarray(0, length)))).toMatch(/archive is truncated or damaged/);
    }
  });

  test('a cut far past the start is an error too', async () => {
    const whole = gzipSync(lines('time,op,key', ...rows(100_000)));
    expect(await refusal(read(whole.subarray(0, -20)))).toMatch(/truncated/);
  });
});

describe('skipped lines', () => {
  test('are counted, and the first are shown with their numbers', async () => {
    const bad = ['x,get,a', '1,frob,a', '1,get', '1,get,', '1,get,a,b', 'y,get,a'];
    const { file, warnings, summary } = await read(lines('time,op,key', ...rows(60), ...bad));
    expect(summary.requests).toBe(60);
    expect(file).toMatchObject({ records: 66, skipped: 6 });
    expect(file.firstSkipped.map(({ line, text }) => [line, text])).toEqual(
      bad.slice(0, 5).map((text, index) => [62 + index, text]),
    );
    expect(warnings).toMatch(/skipped 6 of 66 lines: line 62 has the unreadable time "x"/);
  });

  test('refuse the file past a tenth', async () => {
    const withBad = (count) => lines('time,op,key', ...rows(90), ...Array(count).fill('garbage'));
    expect((await read(withBad(10))).file.skipped).toBe(10);
    expect(await refusal(read(withBad(11)))).toMatch(/11 of 101 lines .* the limit is 10%\. Line 92 /);
  });
});

test.each([
  ['an empty file', '', /is empty/],
  ['blank lines', '\n \n', /no requests/],
  ['a header alone', 'time,op,key\n', /no rows/],
  ['writes alone', 'time,op,key\n1,write,a\n', /no requests.*--writes reads/],
  ['a workbook', Buffer.from('504b030414000600', 'hex'), /zip archive or a workbook/],
  ['a picture', Buffer.from(`89504e470d0a1a0a${'0001020304f0e0'.repeat(50)}`, 'hex'), /binary/],
  ['a web page', '<!DOCTYPE html>\n<html>\n', /HTML/],
  ['a huge key', 'a'.repeat(70_000), /key longer than the limit of 64KiB/],
  ['one endless line', 'a'.repeat(2 ** 25 + 1), /line 1 is longer than the limit of 16MiB/],
  [
    'a long line later on',
    `${lines('time,op,key', ...rows(40_000))}1,get,${'a'.repeat(2 ** 24)}\n`,
    /line 40,002 is longer/,
  ],
])('%s is refused', async (_, content, message) => {
  expect(await refusal(read(content))).toMatch(message);
});

test('a missing file, a folder and a repeated file are named', async () => {
  const folder = scratchFolder();
  const file = scratchFile(TRACE);
  expect(await refusal(readPaths([`${folder}/absent`]))).toMatch(/absent: there is no such file/);
  expect(await refusal(readPaths([folder]))).toMatch(/it is a folder/);
  expect(await refusal(readPaths([file, file]))).toMatch(/given twice/);
});

describe('damaged files are read or refused, and nothing else', () => {
  const five = (row) => [0, 1, 2, 3, 4].map(row);
  const SAMPLES = {
    csv: lines(
      'time,op,key,size,ttl',
      ...five((n) => `2024-03-14 10:00:0${n},${n % 2 ? 'set' : 'get'},"k""${n}",10,5`),
    ),
    access: lines(...five((n) => combined(n, 'GET /a?b', 200, n))),
    w3c: lines(
      '#Fields: date time cs-method cs-uri-stem cs-uri-query sc-status',
      ...five((n) => `2024-03-14 10:00:0${n} GET /a - 200`),
    ),
    squid: lines(
      ...five((n) => `128653630${n}.779 180 192.0.2.1 TCP_MISS/200 411 GET http://h/a - DIRECT/- text/html`),
    ),
    jsonl: lines(
      ...five((n) => `{"ts":170000000${n}.5,"request":{"uri":"\\/a\\u00e9","h":[[1],{"a":null}]},"status":200}`),
    ),
    redis: lines(...five((n) => `170000000${n}.5 [0 lua] "${n % 2 ? 'SET' : 'GET'}" "k\\x41" "v" "EX" "5"`)),
    twitter: lines(...five((n) => `${n},k,1,${n},7,get,0`)),
    meta: lines('op_time,key,key_size,op,op_count,size,cache_hits,ttl', ...five((n) => `${n},k,1,GET,2,9,1,0`)),
    arc: lines(...five((n) => `${9 - n} 2 0 ${n}`)),
    unstale: lines('# unstale trace, version 1', 'time,op,key', ...five((n) => `${n}.5,get,k`)),
    oracleGeneral: oracleGeneral(five((n) => [n, n, 9])),
    ...Object.fromEntries(
      [
        'ALB',
        'S3',
        'CloudFront',
        'HAProxy with captures',
        'Istio',
        'Nginx Proxy Manager',
        'nginx with labels',
        'logfmt',
        'LTSV',
        'Elasticsearch',
      ].map((vendor) => [vendor, lines(...WEB_LOGS[vendor][1])]),
    ),
    ...Object.fromEntries(
      ['journald', 'Compose', 'syslog in Docker'].map((name) => [
        name,
        lines(...COMBINED.map((line) => WRAPPERS[name](line, 'web'))),
      ]),
    ),
    ...BLOCK_TRACES,
    wikimedia: WIKIMEDIA,
    memcached: MEMCACHED,
    gzip: gzipSync(TRACE),
    zstd: zstdFrame('a\nb\nc\n', 2),
  };
  const piece = fc.oneof(
    fc.constantFrom(...'"\\\n\r\t ,;:#[]{}-./09e', '', '""', '1e999', '\\u', '\\x').map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), piece), { minLength: 1, maxLength: 5 });
  const numRuns = Number(process.env.FUZZ_RUNS ?? 40);

  function fuzz(sample, check) {
    const damage = (bytes, [place, removed, added]) => {
      const at = place % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
    };
    const survives = (list) =>
      check(list.reduce(damage, Buffer.from(sample))).catch((error) => {
        if (error.name !== 'InputError') throw error;
        expect(error.message).not.toMatch(/\p{Cc}|undefined|NaN/u);
      });
    return fc.assert(fc.asyncProperty(edits, survives), { numRuns });
  }

  test.each(Object.keys(SAMPLES))('%s', (format) =>
    fuzz(SAMPLES[format], async (bytes) => {
      const { events, summary } = await read(bytes);
      expect(events.length).toBe(summary.requests + summary.updates);
      const isSound = ({ number, time = 0, size = 0, ttl = 0 }, index) =>
        number < summary.keys &&
        time >= (events[index - 1]?.time ?? 0) &&
        Number.isFinite(time + size) &&
        size >= 0 &&
        ttl >= 0;
      expect(events.every(isSound)).toBe(true);
    }),
  );

  test.each([
    '%h %l %u %t "%r" %>s %b "%{Referer}i"',
    `log_format a '$remote_addr - $remote_user [$time_local] "$request" $status';`,
  ])('the log format %s', (format) =>
    fuzz(format, async (bytes) => {
      const { summary } = await read(lines(...COMBINED), { logFormat: bytes.toString() });
      expect(summary.requests).toBeLessThanOrEqual(COMBINED.length);
    }),
  );

  test('catalogs', () =>
    fuzz(lines('name,keys,rate,updates,ttl,size', 'a,10,0.5,exp:10s,5m,4KiB', 'b,5,2/min,30,,100'), async (bytes) => {
      for (const { keys, rate } of await readCatalog(scratchFile(bytes), undefined))
        expect(keys * rate).toBeLessThan(Infinity);
    }));

  test('samples', () =>
    fuzz(lines('interval', '1.5', '30', '5 min', '7'), async (bytes) => {
      expect((await readSamples(scratchFile(bytes))).every((seconds) => seconds >= 0 && seconds < Infinity)).toBe(true);
    }));
});
