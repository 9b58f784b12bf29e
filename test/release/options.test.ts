import { join } from 'node:path';
import { Writable } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { load, words } from './built.ts';
import { RUNS } from './runs.ts';

const { Cache, createCache, httpOrigin, memoryBus } = load('unstale');
const analysis = load('unstale/analysis');

async function liveCache(options) {
  const cache = await createCache(options);
  onTestFinished(() => cache.close());
  return cache;
}

describe('unstale/analysis', () => {
  const tiny = { keys: 50, requests: 200, size: 5, policy: 'lru' };
  const nowhere = () => new Writable({ write: (_chunk, _encoding, done) => done() });

  // These change no answer, so a program could give them to any of these functions.
  test.each([
    ['simulate', tiny],
    ['predict', tiny],
    ['plan', tiny],
    ['network', { ...tiny, topology: 'path:2' }],
    ['inspect', RUNS.inspect.log],
    ['generate', { keys: 50, requests: 200, output: nowhere() }],
    ['reproduce', RUNS.reproduce.judged],
  ])('%s tolerates threads, onProgress, json, csv, html and whatever is undefined', async (name, options) => {
    const html = join(scratchFolder(), 'page.html');
    const harmless = { threads: 1, onProgress() {}, json: true, csv: true, html, unheardOf: undefined };
    expect(await analysis[name]({ ...options, ...harmless })).toEqual(await analysis[name](options));
  });

  test.each(['simulate', 'predict', 'plan', 'network'])('%s takes a list as text or as an array', async (name) => {
    const workload = { keys: 50, requests: 200, updates: 'exp:1s' };
    const [text, arrays] = [
      { policy: 'lru,fifo', size: '5,10', freshness: 'reactive,none' },
      { policy: ['lru', 'fifo'], size: [5, '10'], freshness: ['reactive', 'none'] },
    ].map((lists) => ({ ...workload, ...lists, ...(name === 'network' ? {} : { threads: 1 }) }));
    expect(await analysis[name](arrays)).toEqual(await analysis[name](text));
  });

  test('the other options that take an array or an object mean the same as their text', async () => {
    const { log } = RUNS.inspect;
    const columns = { key: 'page', time: 'when', op: 'verb', size: 4 };
    const spelt = { trace: [log.trace], columns, ops: { 0: 'read', 1: 'write' }, keyPrefix: [log.keyPrefix], top: '2' };
    expect(await analysis.inspect({ ...log, ...spelt })).toEqual(await analysis.inspect(log));

    const { catalog } = RUNS.network;
    const arrays = { originAt: ['0'], placement: ['lce', 'lcd'], duration: 5 };
    expect(await analysis.network({ ...catalog, ...arrays })).toEqual(await analysis.network(catalog));

    const { name } = RUNS.reproduce.judged;
    expect(await analysis.reproduce({ name: [name] })).toEqual(await analysis.reproduce({ name }));
  });

  test.each(['csv', 'oracleGeneral', 'keys'])('generate writes %s to a file', async (format) => {
    const output = join(scratchFolder(), 'trace');
    const written = await analysis.generate({ keys: 50, requests: 200, format, output });
    expect(written).toMatchObject({ version: 1, workload: { requests: 200 }, warnings: [] });
    expect((await analysis.inspect({ trace: output })).workload.requests).toBe(200);
  });

  test('windowSizes and downloadDelay take numbers or text', () => {
    const numbers = { keys: 1000, zipf: 0.8, rate: 100, error: 0.1, confidence: 0.95, size: 100, delay: 0.02 };
    const text = { keys: '1k', zipf: '0.8', rate: '100', error: '10%', confidence: '95%', size: '100', delay: '20ms' };
    const sizes = analysis.windowSizes(numbers);
    for (const field of words('wlfu chebyshev normal refined seconds')) expect(sizes[field]).toBeGreaterThan(0);
    expect(analysis.windowSizes(text)).toEqual(sizes);
    expect(analysis.downloadDelay({ hitRatios: [0.5, '0%'], delays: ['1s', 1, 1] })).toBeGreaterThan(0);
  });
});

describe('unstale', () => {
  test('Cache takes its options, and has its members', () => {
    const policy = { name: 'lfru', window: '1k', unprivileged: 0.5, partitions: 2, priority: ['rate', (rank) => rank] };
    expect(new Cache({ freshness: 'ttl-request:1h' }).set('a', 1).get('a')).toBe(1);
    const cache = new Cache({ size: '1KiB', sizeOf: () => 10, policy, ttl: '1h' });
    cache.set('a', 1).set('b', 2, { ttl: 3600 });
    expect([cache.get('a'), cache.has('b'), cache.size, cache.delete('a')]).toEqual([1, true, 2, true]);
    cache.clear();
    expect(cache.size).toBe(0);
  });

  test('createCache takes its options, and its cache has its members', async () => {
    const cache = await liveCache({
      load: (key) => `${key} alone`,
      loadMany: (keys) => keys.map((key) => `${key} in a batch`),
      name: 'users',
      size: '1MiB',
      policy: 's3fifo',
      freshness: 'ttl-miss:1h',
      bus: memoryBus(),
      lease: '2s',
      commitTimeout: 30,
      busTimeout: '1m',
      loadTimeout: '1m',
      writeWhenBusDown: false,
      cacheNotFound: true,
      revalidate: () => true,
      version: () => 1,
      sizeOf: (value) => value.length,
      tags: () => ['team'],
      ttlOf: () => '1h',
      record: { sink: { write() {} }, salt: 'secret', updates: 'all' },
    });
    const { signal } = new AbortController();
    expect(await cache.get(1, { signal })).toBe('1 alone');
    expect(await cache.getMany([2n, '3'], { signal })).toEqual(['2 in a batch', '3 in a batch']);
    expect(await cache.write([1], () => 'committed')).toBe('committed');
    await Promise.all([cache.invalidate(2n), cache.invalidateTag('team'), cache.clear()]);
    expect(cache.stats().entries).toBe(0);
  });

  test('httpOrigin takes its options, and its copies have their fields', async () => {
    const lastModified = 'Thu, 10 Oct 2024 13:55:36 GMT';
    const origin = httpOrigin({
      url: (key) => `http://127.0.0.1/${key}`,
      read: (response) => response.text(),
      headers: { accept: 'text/plain' },
      fetch: async (url, { headers }) =>
        new Response(`${url} as ${new Headers(headers).get('accept')}`, {
          headers: { etag: '"1"', 'last-modified': lastModified, date: 'Fri, 11 Oct 2024 00:00:00 GMT' },
        }),
    });
    const cache = await liveCache({ ...origin, freshness: 'reactive' });
    expect(await cache.get('a')).toMatchObject({ body: 'http://127.0.0.1/a as text/plain', etag: '"1"', lastModified });
  });
});

test('the origin and the router of unstale/ndn take their options, and have their members', async () => {
  const { startOrigin, startRouter } = load('unstale/ndn');
  const service = { maxFaces: 8, retryAfter: '100ms', log() {} };
  const served = { dir: scratchFolder(), prefix: '/demo', freshness: 'pior:10', lease: 0.2, memory: '1MiB' };
  const origin = await startOrigin({ ...service, ...served, listen: 0 });
  onTestFinished(() => origin.close());
  const forwarded = { route: [`/demo=${origin.address}`], size: '1k', policy: { name: 'lfru' }, maxPending: 16 };
  const router = await startRouter({ ...service, ...forwarded, listen: ['127.0.0.1:0', 0] });
  onTestFinished(() => router.close());

  await origin.publish('page', 'text');
  expect(origin.addresses).toEqual([origin.address]);
  expect(router.addresses).toEqual([router.address, expect.any(String)]);
  expect([origin.stats().role, router.stats().role]).toEqual(['origin', 'router']);
});
