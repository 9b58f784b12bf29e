import { expect, test } from 'vitest';
import { network } from '../../src/analysis/network.ts';
import { simulate } from '../../src/analysis/simulate.ts';
import { scratchFile } from '../support/files.ts';

const only = async (options) => (await network(options)).results[0];
const trace = (...rows) => scratchFile(['time,op,key,size', ...rows].join('\n'));

test('one cache with no delay counts what the single-cache replay counts', async () => {
  const options = {
    keys: 500,
    requests: 20_000,
    warmup: 5000,
    updates: 'exp:3s',
    size: 50,
    policy: 'lru,s3fifo,lfru,static',
    freshness: 'none,ttl-miss:1s,reactive',
  };
  const figures = ({ results }) =>
    results.map(({ hits, staleHits, signals, originLoad }) => [hits, staleHits, signals, originLoad.toFixed(6)]);
  expect(figures(await network({ ...options, topology: 'path:1', delay: 0 }))).toEqual(
    figures(await simulate(options)),
  );
});

test('walking instant links gives exactly what sending packets over them gives', async () => {
  const lists = { placement: 'lce,lcd,probcache,cl4m,clce,none', freshness: 'none,ttl-miss:300ms' };
  const options = {
    ...lists,
    topology: 'ba:15',
    delay: 0,
    keys: 200,
    size: 10,
    requests: 2000,
    warmup: 500,
    updates: 'exp:1s',
  };
  // A link that might fail, and never does, rules out the walk.
  expect(await network(options)).toEqual(await network({ ...options, failEvery: '1000y' }));
});

test('with no cache, every request crosses every link', async () => {
  const result = await only({
    topology: 'path:3',
    placement: 'none',
    delay: '10ms',
    keys: 1e9,
    zipf: 0,
    rate: 50,
    warmup: 0,
    duration: 100,
  });
  expect(result).toMatchObject({
    hits: 0,
    meanHops: 3,
    lookups: 3 * result.requests,
    duration: expect.closeTo(100),
    extraPacketShare: 0,
  });
  expect(result.meanLatency).toBeCloseTo(0.06);
  expect(result.originBytes / result.originPackets).toBe(1024);
  expect(result.originLoad).toBeCloseTo(50, -0.7);
});

test("a file's delays count unless --delay replaces them", async () => {
  const options = {
    topology: scratchFile('a b 100ms'),
    originAt: 'a',
    placement: 'none',
    keys: 1e9,
    zipf: 0,
    requests: 100,
    warmup: 0,
  };
  const latencies = async (more) =>
    (await only({ ...options, ...more })).nodes.map(({ meanLatency }) => meanLatency.toFixed(3));
  expect([await latencies({}), await latencies({ delay: '1ms' })]).toEqual([
    ['0.010', '0.210'],
    ['0.002', '0.004'],
  ]);
});

test('consumers repeat lost Interests, and give up when all are lost', async () => {
  const options = { keys: 1000, size: 10, requests: 2000, warmup: 0 };
  const lossy = await only({ ...options, loss: '2%' });
  expect(lossy.retransmissions).toBeGreaterThan(50);
  expect(lossy.failedRequests).toBe(0);
  const { results, warnings } = await network({ ...options, loss: 1 });
  expect(results[0].failedRequests).toBe(2000);
  expect(warnings.join()).toMatch(/100% of reads got no answer/);
});

test('a PIT merges the requests of one round trip', async () => {
  const result = await only({ topology: 'path:1', placement: 'none', keys: 1, delay: '50ms', requests: 20_000 });
  expect(result.originLoad).toBeCloseTo(10, 0);
  expect(result.aggregated / result.requests).toBeCloseTo(0.99, 2);
});

test("a trace's writes are updates, and its sizes are bytes", async () => {
  const path = trace('0,get,a,100', '1,get,a,100', '2,delete,a,100', '5,get,a,100', '10,get,a,100');
  const { results } = await network({
    trace: path,
    topology: 'path:2',
    delay: 0,
    size: '1KiB',
    freshness: 'none,ttl-miss:6s,reactive,pior-paper:1,pior:1,pior:auto',
  });
  const figures = results.map((row) => [row.hits, row.violations, row.maxStaleness, row.pushes]);
  expect(figures).toEqual([
    [3, 2, 8, 0],
    [2, 1, 3, 0],
    [2, 0, 0, 0],
    [3, 0, 0, 1],
    [3, 0, 0, 1],
    [3, 0, 0, 1],
  ]);
  expect(results[0]).toMatchObject({ updates: 1, acknowledgedUpdates: 1, originBytes: 10 });
  // One body and two "not modified" answer validations, and one body answers the first miss.
  expect(results[2]).toMatchObject({ extraPacketShare: 3 / 4, extraByteShare: 228 / 328 });
});

test('updates are counted for every key, though few are events', async () => {
  const result = await only({
    keys: 100_000,
    updates: 'const:1ms',
    duration: 10,
    rate: 100,
    warmup: 0,
    freshness: 'reactive',
  });
  expect(result.updates / 1e9).toBeCloseTo(1, 3);
  expect(result.acknowledgedUpdates).toBe(result.updates);
});

test('link failures and restarts happen, and only pior rides them out', async () => {
  const faults = { failEvery: 5, restartEvery: 10, keys: 200, size: 50, rate: 100, updates: 'exp:5s', duration: 100 };
  const [paper, safe] = (await network({ ...faults, freshness: 'pior-paper:50,pior:50' })).results;
  expect(Math.min(safe.linkFailures, safe.restarts, safe.failedRequests, paper.violations)).toBeGreaterThan(0);
  expect(safe.violations).toBe(0);
  expect(paper.maxStaleness).toBeGreaterThan(safe.maxStaleness);
});

test('the nodes add up to the whole, and a seed repeats', async () => {
  const options = {
    topology: 'ba:12',
    keys: 300,
    size: 20,
    requests: 3000,
    warmup: 500,
    updates: 'exp:1s',
    loss: '1%',
    freshness: 'pior-paper:40',
  };
  const result = await only(options);
  const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0);
  for (const field of ['requests', 'hits', 'lookups', 'violations'])
    expect(sum(result.nodes, field)).toBe(result[field]);
  expect(sum(result.origins, 'pushes')).toBe(result.pushes);
  expect(await only(options)).toEqual(result);
  expect(await only({ ...options, seed: 2 })).not.toEqual(result);
});

test.each([
  [{ topology: 'ring:5' }, /neither a file nor a known topology/],
  [{ topology: 'path:0' }, /^topology path/],
  [{ topology: 'tree:10:10' }, /limit of 20,000 routers/],
  [{ placement: 'everywhere' }, /^placement/],
  [{ freshness: 'renew' }, /not a freshness scheme for a network/],
  [{ freshness: 'pior' }, /pior:100/],
  [{ freshness: 'ttl-miss:5req' }, /FreshnessPeriod is a time/],
  [{ policy: 'belady' }, /use static/],
  [{ size: '1MiB' }, /no object sizes/],
  [{ loss: 2 }, /^loss/],
  [{ lease: 0 }, /^lease is too short/],
  [{ outage: 1 }, /add failEvery/],
  [{ duration: 1, requests: 5 }, /both say when to stop/],
  [{ duration: '1ms', rate: 0.001, warmup: 0 }, /before any request/],
  [{ freshness: 'pior:auto', rate: 0.0001 }, /shorter duration/],
])('%j is refused', async (options, cause) => {
  await expect(network(options)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(cause) });
});
