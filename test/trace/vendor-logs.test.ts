import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { lines, read, readPaths, refusal } from './read.ts';
import {
  BLOCK_TRACES,
  COMBINED,
  FASTLY,
  MEMCACHED,
  parquet,
  VISITS,
  WEB_LOGS,
  WIKIMEDIA,
  WRAPPERS,
} from './vendors.ts';

function expectVisits({ events, summary, file }) {
  expect(events.map(({ op, number, time }) => `${op} ${number} at ${time}`)).toEqual([
    'get 0 at 0',
    'get 1 at 2',
    'get 0 at 4',
    'update 0 at 8',
    'get 1 at 10',
  ]);
  expect(events.map(({ size }) => size)).toEqual([900, 4000, 900, 900, 4000]);
  expect(summary.keys).toBe(2);
  expect(file.skipped).toBe(0);
}

test.each(Object.keys(WEB_LOGS))('%s is read with no flags', async (vendor) => {
  const [format, rows, { cache, origin }] = WEB_LOGS[vendor];
  const trace = await read(lines(...rows));
  expectVisits(trace);
  expect(trace.file.format).toBe(format);
  expect(trace.reading.keyKind).toBe('url');
  expect(trace.summary.observedHitRatio).toBe(cache ? 0.5 : undefined);
  expect(trace.summary.meanOriginTime).toBe(origin ? 0.25 : undefined);
});

describe('a log among the lines of other programs', () => {
  const OTHERS = ['2024/05/20 08:00:00 [notice] 1#1: start worker 30', '{"level":"info","time":5,"path":"/var/lib"}'];
  const inner = { Combined: COMBINED, JSON: FASTLY, HAProxy: WEB_LOGS.HAProxy[1], logfmt: WEB_LOGS.logfmt[1] };
  const wrappers = { ...WRAPPERS, 'no wrapper': (line) => line };
  const pairs = Object.keys(wrappers).flatMap((wrapper) => Object.keys(inner).map((log) => [log, wrapper]));

  test.each(pairs)('%s in %s', async (log, wrapper) => {
    const wrap = wrappers[wrapper];
    const trace = await read(
      lines(...inner[log].flatMap((line) => [...OTHERS.map((other) => wrap(other, 'db')), wrap(line, 'web')])),
    );
    expectVisits(trace);
    expect(trace.file).toMatchObject({ records: 18, ignored: 13 });
  });

  test('a line that Docker split is joined again', async () => {
    const long = COMBINED[0].replace('Demo', 'x'.repeat(20_000));
    const first = JSON.stringify({ log: long.slice(0, 16_384), stream: 'stdout' });
    expectVisits(await read(lines(first, ...[long.slice(16_384), ...COMBINED.slice(1)].map(WRAPPERS.Docker))));
  });

  test('two programs that both log requests are pointed out', async () => {
    const twice = COMBINED.flatMap((line) => [WRAPPERS.Compose(line, 'proxy'), WRAPPERS.Compose(line, 'app')]);
    expect((await read(lines(...twice))).warnings).toMatch(/"proxy" and "app" each log requests/);
  });
});

describe('--log-format', () => {
  const piped = (v) =>
    `${v.local} | ${v.status} | ${v.method} shop.example${v.url} | ${v.size} | 0.100, 0.150 ${v.cache}`;
  const apache = (v) => `${v.iso.slice(0, 10)} ${v.clock} ${v.size} "a \\" b" ${v.method} ${v.url} ${v.status}`;
  const NGINX =
    '$time_local | $status | $request_method $host$uri$is_args$args | $body_bytes_sent | $upstream_response_time $upstream_cache_status';

  test.each([
    ['nginx', NGINX, piped],
    ['nginx, whole', `log_format main escape=default '${NGINX.slice(0, 24)}'\n   '${NGINX.slice(24)}';`, piped],
    ['Apache', '%{%Y-%m-%d %H:%M:%S}t %B "%{User-Agent}i" %m %U%q %>s', apache],
    ['Apache, whole', 'LogFormat "%{%F %T}t %B \\"%400{User-Agent}i\\" %m %U%q %>s" mine', apache],
    ['Combined', '%h %l %u %t "%r" %>s %b', (_, index) => COMBINED[index]],
  ])('%s', async (_, logFormat, line) => {
    const trace = await read(lines(...VISITS.map(line)), { logFormat });
    expectVisits(trace);
    expect(trace.keys.slice(0, 2)).toEqual(['/', '/a.css?v=1']);
    if (line === piped) expect(trace.summary).toMatchObject({ observedHitRatio: 0.5, meanOriginTime: 0.25 });
  });

  test('a format with no URL, or one that the lines do not fit, is refused', async () => {
    const log = lines(...COMBINED);
    expect(await refusal(read(log, { logFormat: '$remote_addr $status' }))).toMatch(/--log-format has no URL/);
    expect(await refusal(read(log, { logFormat: NGINX }))).toMatch(/6 of 6 lines .* does not fit the format/);
  });
});

test('Parquet is read in row groups, even from an archive, and never read short', async () => {
  for (const file of [parquet(), parquet({ rowGroupSize: 2 }), gzipSync(parquet())]) expectVisits(await read(file));
  expect(await refusal(read(parquet().subarray(0, -9)))).toMatch(/Parquet file is truncated/);
});

test.each(Object.keys(BLOCK_TRACES))('the %s traces', async (format) => {
  const { events, summary } = await read(BLOCK_TRACES[format]);
  expect(events.map(({ op, number, size }) => [op, number, size].join())).toEqual([
    'get,0,4096',
    'update,0,4096',
    'get,0,4096',
    'get,1,4096',
  ]);
  expect(summary).toMatchObject({ format, duration: 3 });
});

test('whole numbers that a data frame gave a decimal point are read as before', async () => {
  const { story } = await read(lines('time,method,url,status', '1,GET,/a,200.0', '2,GET,/b,500.0', '3,PUT,/a,204.0'));
  expect(story).toEqual(['get /a', 'update /a']);
  const { summary } = await read(BLOCK_TRACES.tencent.replace(/\d+/g, '$&.0'));
  expect(summary).toMatchObject({ format: 'tencent', requests: 3, updates: 1, keys: 2 });
});

test("Wikimedia's traces", async () => {
  expect(await read(WIKIMEDIA)).toMatchObject({
    keys: ['-8812734651', '-8812734651'],
    sizes: [4096, 4096],
    times: [0, 1],
  });
});

test("memcached's watch, whose microseconds have no leading zeros", async () => {
  const { story, times, sizes, ttls, summary, warm } = await read(MEMCACHED);
  expect(story).toEqual(['get a:1', 'get a:1', 'update a:1', 'get b', 'update b']);
  expect(times).toEqual([0, 1, 1.000895, 3, 4]);
  expect([sizes[0], ttls[0]]).toEqual([50, 60]);
  expect(summary.observedHitRatio).toBeCloseTo(2 / 3);
  expect(warm).toMatchObject([{ key: 'b', size: 70 }]);
});

describe('columns are judged by their values', () => {
  const table = (header, row) =>
    lines(header, ...Array.from({ length: 60 }, (_, n) => row(n, `/p${n % 5}`, 1000 + (n % 5) * 700)));

  test('a host that names clients is no part of the key', async () => {
    const names = ['ant', 'bee', 'cat', 'dog', 'eel', 'fox', 'gnu'];
    const { summary, warnings } = await read(
      table('host,time,url,status,bytes', (n, url, size) => `${names[n % 7]}.example.org,${n},${url},200,${size}`),
    );
    expect(summary.keys).toBe(5);
    expect(warnings).toMatch(/column "host" seems to name clients/);
  });

  test('a host that names sites is, however many they are', async () => {
    const row = (n, url, size) => `${'abcdef'[n % 6]}.example.org,${n},${url},200,${size + (n % 6)}`;
    expect((await read(table('host,time,url,status,bytes', row))).summary).toMatchObject({ keys: 30, updates: 0 });
  });

  test('a status, a size and a site under strange names are found, and named', async () => {
    const row = (n, url, size) =>
      `${n},${url},${n < 50 ? 200 : 500},${(n * 37) % 101},${size},${n % 2 ? 'www' : 'img'}.example.org`;
    const { summary, sizes, warnings } = await read(table('time,url,rc,ms,octets,website', row));
    expect([summary.requests, summary.keys, sizes[1]]).toEqual([50, 10, 1700]);
    expect(warnings).toMatch(/"rc" as the status, column "octets" as the size and column "website" as the host/);
  });
});

const CASES = fileURLToPath(new URL('../../../shared/cases/logs/', import.meta.url));

test('the sample logs give the answers that they were written from', async ({ skip }) => {
  skip(!existsSync(CASES), 'the sample logs are not here');
  for (const line of readFileSync(`${CASES}expected.csv`, 'utf8').trim().split('\n').slice(1)) {
    const [file] = line.split(',');
    const { requests, updates, keys, duration } = (await readPaths([CASES + file])).summary;
    expect([file, requests, updates, keys, duration].join()).toBe(line.trim());
  }
}, 60_000);
