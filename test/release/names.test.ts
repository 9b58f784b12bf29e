// The words that options and flags take as values.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scratchFile } from '../support/files.ts';
import { fixture, load, words } from './built.ts';
import { RUNS } from './runs.ts';

const { Cache, createCache } = load('unstale');
const analysis = load('unstale/analysis');
const { inspect, simulate } = analysis;

const LIVE_POLICIES = `lru fifo random lfu wlfu lfru lfru-paper sgc clock sieve s3fifo wtinylfu arc wlfu:window=1k
  sgc:window=1k lfru:window=1k:unprivileged=30%:partitions=2:priority=rate+small lfru-paper:priority=large`;
const SCHEMES = `none reactive remove renew renew-top:2 renew-top:auto ttl-miss:5s ttl-request:5s ttl-periodic:5s
  ttl-miss:50req ttl-miss:given`;
const tiny = { catalog: fixture('catalog.csv'), requests: 200, warmup: 0, size: 5 };
const routers = { topology: 'path:2' };

test.each([
  ['simulate', 'policy', `${LIVE_POLICIES} lfu-perfect static belady`, { threads: 1 }],
  ['simulate', 'freshness', SCHEMES, { threads: 1 }],
  ['predict', 'policy', 'lru fifo random static bound', { freshness: 'ttl-miss:5s' }],
  ['network', 'policy', `${LIVE_POLICIES} lfu-perfect static`, routers],
  ['network', 'placement', 'lce lcd probcache cl4m clce none', routers],
  ['network', 'freshness', 'none reactive ttl-miss:5s ttl-miss:given pior-paper:2 pior:2 pior:auto', routers],
])('%s knows each %s, and labels its result with that name', async (name, option, list, more) => {
  const { results } = await analysis[name]({ ...tiny, ...more, [option]: words(list) });
  expect(results.map((result) => result[option])).toEqual(words(list));
});

test.each([
  ['predict', 'model', 'default paper che fagin', {}],
  ['predict', 'model', 'detti', { freshness: 'remove' }],
  ['predict', 'freshness', 'ttl-miss:auto ttl-request:auto ttl-periodic:auto', { maxStale: 0.1 }],
  ['plan', 'optimize', 'balanced hits load', { freshness: 'remove' }],
  ['plan', 'freshness', 'ttl-miss ttl-request ttl-periodic renew-top ttl-miss:auto', { maxStale: 0.1 }],
  ['network', 'topology', 'abilene ba:5 path:2 tree:2:2', {}],
])('%s knows each %s', async (name, option, list, more) => {
  const common = { keys: 50, rate: 10, requests: 200, updates: 'exp:10s', policy: 'lru', size: 5, ...more };
  for (const word of words(list)) {
    expect((await analysis[name]({ ...common, [option]: word })).results, word).not.toEqual([]);
  }
});

test('every form of update interval is known', async () => {
  const forms = [...words('none exp:1s const:1s uniform:0s:2s normal:2s:1s'), `file:${fixture('intervals.txt')}`];
  for (const updates of forms) {
    const [{ staleHits }] = (await simulate({ keys: 5, rate: 10, requests: 200, updates })).results;
    expect(staleHits > 0, updates).toBe(updates !== 'none');
  }
});

test('the live caches know each policy and each scheme', async () => {
  for (const policy of words(LIVE_POLICIES)) expect(new Cache({ policy }).set('a', 1).get('a'), policy).toBe(1);
  for (const freshness of words(SCHEMES)) {
    const ttlOf = freshness.endsWith('given') ? () => 60 : undefined;
    const cache = await createCache({ freshness, load: () => 1, revalidate: () => true, ttlOf });
    expect(await cache.get('a'), freshness).toBe(1);
    await cache.close();
  }
});

test('each unit keeps its meaning', async () => {
  const sizes = { '2k': 2e3, '2m': 2e6, '2 entries': 2, '2b': 2, '2kB': 2e3, '2MB': 2e6, '2GB': 2e9 };
  const binary = { '2KiB': 2 ** 11, '2MiB': 2 ** 21, '2GiB': 2 ** 31 };
  for (const [size, amount] of Object.entries({ ...sizes, ...binary })) {
    expect((await simulate({ ...tiny, size })).results[0].size, size).toBe(amount);
  }
  const times = { '2us': 2e-6, '2ms': 2e-3, 2: 2, '2s': 2, '2m': 120, '2min': 120, '1h30m': 5400, '1d': 86_400 };
  for (const [time, seconds] of Object.entries({ ...times, '1w': 604_800, '1y': 31_536_000 })) {
    expect(analysis.downloadDelay({ hitRatios: [1], delays: [time, time] }), time).toBeCloseTo(seconds, 9);
  }
});

describe('reading a trace', () => {
  const stored = (name) => readFileSync(fixture(name));

  test.each([
    ['access common combined clf apache nginx', stored('access.txt')],
    ['w3c cloudfront iis', '#Fields: date time cs-method cs-uri-stem sc-status\n2024-10-10 13:55:36 GET /a 200\n'],
    ['squid', '1700000000.000 5 127.0.0.1 TCP_MISS/200 512 GET http://localhost/a - DIRECT/127.0.0.1 text/html\n'],
    ['jsonl json ndjson', '{"time":1,"key":"a"}\n'],
    ['csv', 'time,key\n1,a\n'],
    ['tsv', 'time\tkey\n1\ta\n'],
    ['redis monitor', '1700000000.000000 [0 127.0.0.1:5000] "GET" "a"\n'],
    ['twitter', '0,a,1,100,7,get,0\n'],
    ['meta', 'key,op,size,op_count,key_size\na,GET,100,1,1\n'],
    ['oracleGeneral oracle', stored('generated.oracleGeneral.gz')],
    ['arc lis', '10 2 0 0\n'],
    ['keys txt lines', 'a\nb\n'],
    ['unstale', stored('recorded.csv')],
  ])('the format %s', async (names, content) => {
    const trace = scratchFile(content);
    for (const format of words(names)) {
      const { files, skipped } = await inspect({ trace, format });
      expect([files[0].format, skipped], format).toEqual([words(names)[0], 0]);
    }
  });

  test('each role of a column, and its synonym', async () => {
    const roles = words('key time date op status size keySize ttl etag host query count hit');
    const row = '/a,13:55:36,2024-10-10,GET,200,100,2,60,v1,localhost,x=1,1,HIT';
    const trace = scratchFile(`${roles.map((_, index) => `c${index}`)}\n${row}\n`);
    const columnsBy = async (columns) => (await inspect({ trace, format: 'csv', columns })).files[0].columns;
    const named = Object.fromEntries(roles.map((role, index) => [role, `c${index}`]));
    expect(await columnsBy(named)).toMatchObject(named);
    const { key: url, time: timestamp, op: method, ...others } = named;
    expect(await columnsBy({ ...others, url, timestamp, method })).toMatchObject(named);
  });

  test('each time unit and date order', async () => {
    const trace = scratchFile('time,key\n0,a\n1000,a\n');
    const spans = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6, min: 6e4, h: 3.6e6, days: 8.64e7 };
    for (const [timeUnit, seconds] of Object.entries(spans)) {
      expect((await inspect({ trace, timeUnit })).workload.duration / seconds, timeUnit).toBeCloseTo(1);
    }
    const dated = scratchFile('time,key\n01/02/2024 10:00:00,a\n');
    expect((await inspect({ trace: dated, dateOrder: 'dmy' })).start).toMatch('2024-02-01');
    expect((await inspect({ trace: dated, dateOrder: 'mdy' })).start).toMatch('2024-01-02');
  });

  test.each([
    [{ writes: 'updates' }, 6, 2],
    [{ writes: 'reads' }, 8, 0],
    [{ writes: 'ignore' }, 6, 0],
    [{ ops: '0=read,1=set' }, 6, 2],
    [{ ops: '0=read,1=ignore' }, 6, 0],
  ])('%j gives %i requests and %i updates', async (options, requests, updates) => {
    expect((await inspect({ ...RUNS.inspect.log, ...options })).workload).toMatchObject({ requests, updates });
  });
});
