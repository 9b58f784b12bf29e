import { expect, test } from 'vitest';
import { plan } from '../../src/analysis.ts';
import { unstale } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';

const range = (length) => Array.from({ length }, (_, index) => index);
/** One row a second. A row is a key to read, or `{ write: key }`. */
const traceOf = (rows) =>
  scratchFile(
    `time,op,key\n${rows.map((row, time) => `${time},${row.write ? `update,${row.write}` : `get,${row}`}`).join('\n')}`,
  );
const loop = (keys, length) => range(length).map((index) => `k${index % keys}`);
const policy = 'lru,fifo';

test('a trace with no writes asks for --updates and claims no stale ratio', async () => {
  const trace = traceOf(loop(10, 500));
  const { recommended, baseline, ttlOnly } = await plan({ trace, policy });
  expect([recommended.freshness, baseline.staleRatio, baseline.staleHits, ttlOnly]).toEqual([
    'remove',
    null,
    null,
    null,
  ]);
  const { stdout } = await unstale(['plan', trace, '--policy', policy]);
  expect(stdout).toContain('give --updates');
  expect(stdout).not.toMatch(/ 0%/);
  await expect(plan({ trace, freshness: 'ttl-miss' })).rejects.toThrow(/give updates or maxAge/);
});

test("only the user's word that nothing changes earns none", async () => {
  const trace = traceOf(loop(10, 500));
  expect((await plan({ trace, policy, updates: 'none' })).recommended.freshness).toBe('none');
  expect((await plan({ trace, policy, updates: 'exp:20s' })).baseline.staleRatio).toBeGreaterThan(0.1);
});

test.each([0, '5%'])('an observed zero does not earn none or ttl-request, with a budget of %s', async (maxStale) => {
  // The written keys are never read again, so keeping their copies costs nothing and removing them costs a signal.
  const trace = traceOf([...loop(10, 500), ...range(10).map((key) => ({ write: `k${key}` }))]);
  const options = { trace, policy, size: 20, maxStale };
  expect((await plan({ ...options, freshness: 'none,ttl-request:1h,remove' })).recommended.freshness).toBe('remove');
  expect((await plan(options)).recommended.freshness).not.toMatch(/none|ttl-request/);
  expect((await plan({ ...options, freshness: 'none' })).warnings).toContainEqual(expect.stringContaining('for ever'));
});

test('where nothing keeps within the limits, it recommends nothing and says why', async () => {
  const trace = traceOf(['k0', { write: 'k0' }, ...loop(2, 100)]);
  const stale = await plan({ trace, policy, freshness: 'none,ttl-miss:20s' });
  expect([stale.recommended, stale.closest.freshness]).toEqual([null, 'ttl-miss:20s']);
  expect(stale.shortfall).toMatch(/--max-stale 0%/);
  const aged = await plan({ trace, policy, freshness: 'ttl-request:5s', maxStale: 1, maxAge: '1m' });
  expect([aged.recommended, aged.shortfall]).toEqual([null, expect.stringMatching(/--max-age 1m/)]);
});

test.each([
  [{ targetHit: 0.95 }, /best is 90.0%.*a key's first/],
  [{ targetHit: 0.8, size: 5 }, /in 5 entries; leave out --size/],
  [{ targetHit: 0.8, freshness: 'remove' }, /at any size, because under remove updates end copies/],
])('a target out of reach gets the best figure and the reason: %o', async (options, reason) => {
  const trace = traceOf(loop(20, 200).flatMap((key, index) => (index % 3 ? [key] : [key, { write: key }])));
  const { recommended, shortfall } = await plan({ trace, policy, ...options });
  expect(shortfall).toMatch(reason);
  expect(recommended.hitRatio).toBeLessThan(options.targetHit);
});

test('it warns when the trace is too short to fill the cache, and not otherwise', async () => {
  const trace = traceOf(loop(50, 500));
  const warningsAt = async (size) => (await plan({ trace, policy, size })).warnings.join();
  expect(await warningsAt(100)).toContain('too short');
  expect(await warningsAt(20)).not.toContain('too short');
});

test('it warns when the halves prefer different policies', async () => {
  // Random replacement wins on a loop that is just too long, and LRU on a hot key among new ones.
  const hot = range(3000).map((index) => (index % 2 ? `hot${index % 10}` : `once${index}`));
  const { warnings } = await plan({ trace: traceOf([...loop(12, 3000), ...hot]), policy: 'lru,random', size: 11 });
  expect(warnings).toContainEqual(expect.stringMatching(/halves disagree: in the second, lru beats random/));
});

test('it warns when a TTL keeps within the budget only on average', async () => {
  const changing = range(1000).flatMap((index) => ((index * index) % 101 > 4 ? ['k0'] : [{ write: 'k0' }, 'k0']));
  const options = { policy: 'lru', size: 5, freshness: 'ttl-miss', maxStale: 0.1 };
  const { warnings } = await plan({ trace: traceOf([...loop(1, 1000), ...changing]), ...options });
  expect(warnings).toContainEqual(expect.stringMatching(/halves disagree: in the second, ttl-miss/));
});

test('it says that a log does not show every update', async () => {
  const line = (index) =>
    `192.0.2.1 - - [17/May/2015:10:05:${10 + index} +0000] "GET /a HTTP/1.1" 200 ${index < 20 ? 100 : 200}\n`;
  const { warnings } = await plan({ trace: scratchFile(range(40).map(line).join('')), policy: 'lru' });
  expect(warnings.join()).toContain('cannot show every update');
});

test.each([
  [{ targetHit: 0.99, size: 5 }, /no cache can pass 90.0%, because 10.0% of requests \(20\)/],
  [{ targetHit: 0.99, warmup: 10 }, /best is 94.7%, because 5.3% of requests \(10\) are a key's first/],
  [{ targetHit: 0.89, instances: 2 }, /of requests \(40\) are a key's first at their cache/],
])('first requests are blamed for as many misses as they cause: %o', async (options, reason) => {
  const trace = traceOf([...loop(20, 200), { write: 'k0' }]);
  expect((await plan({ trace, policy, ...options })).shortfall).toMatch(reason);
});

test.each([
  [loop(10, 100), /^100 requests cannot settle/],
  [loop(1950, 2000), /^50 hits at best cannot settle/],
  [loop(1999, 2000), /hit 0.05% of requests, so it is hardly worth/],
])('it says when there is too little to go by: %#', async (rows, warning) => {
  expect((await plan({ trace: traceOf(rows), policy })).warnings).toContainEqual(expect.stringMatching(warning));
});

test('it offers no TTL that --max-age rules out', async () => {
  const rows = loop(5, 200).map((key, index) => `${index % 7 ? 'get' : 'update'},${key}`);
  const options = { trace: scratchFile(`op,key\n${rows.join('\n')}`), policy, maxStale: 0.1, maxAge: '1m' };
  const untimed = await plan(options);
  expect(untimed.ttlOnly).toBeNull();
  expect(untimed.warnings.join()).toMatch(/no times.*--rate/);
  expect((await plan({ ...options, rate: 1 })).ttlOnly.freshness).toMatch(/^ttl-(miss|periodic):\d+s$/);
});

test("a model's doubts name a flag that plan has", async () => {
  const warnings = (await plan({ keys: 10, size: 5, policy })).warnings.join();
  expect(warnings).toContain('--replay');
  expect(warnings).not.toContain('--check');
});

test("--updates none does not pass for dropping a trace's own updates", async () => {
  const trace = traceOf([...loop(2, 10), { write: 'k0' }]);
  expect((await plan({ trace, policy, updates: 'none' })).warnings.join()).toContain('--writes ignore');
});

test('where nothing can hit, it does not say to run a cache', async () => {
  const { stdout } = await unstale(['plan', traceOf(loop(20, 20)), '--policy', 'lru']);
  expect(stdout).toContain('Run no cache');
  expect(stdout).not.toContain('createCache');
});

test('requests that may not be shared are named among the misses that no cache avoids', async () => {
  const line = (index) =>
    `192.0.2.1 - ${index % 2 ? 'ada' : '-'} [17/May/2015:10:05:${10 + index} +0000] "GET /${index % 2} HTTP/1.1" 200 100\n`;
  const { shortfall } = await plan({ trace: scratchFile(range(40).map(line).join('')), policy, targetHit: 0.9 });
  expect(shortfall).toContain("(21) are a key's first at their cache, or may not be shared");
});

test('it offers no TTL where every line has the same time', async () => {
  const rows = loop(5, 100).map((key, index) => `7,${index % 9 ? 'get' : 'update'},${key}`);
  const { recommended, ttlOnly } = await plan({ trace: scratchFile(`time,op,key\n${rows.join('\n')}`), policy });
  expect([recommended.staleHits, ttlOnly]).toEqual([0, null]);
});
