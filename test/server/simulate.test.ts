import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { simulate } from '../../src/analysis/simulate.ts';
import { unstale } from '../support/cli.ts';

const folder = mkdtempSync(join(tmpdir(), 'unstale-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Two rounds over 3,000 keys. */
function traceOf(name, header, row) {
  const rows = Array.from({ length: 6000 }, (_, index) => row(index, index % 3000));
  writeFileSync(join(folder, name), [header, ...rows, ''].join('\n'));
  return join(folder, name);
}

const trace = traceOf('short.csv', 'time,key,size', (time, key) => `${time},k${key},100`);

test("a server's overheads cost hits that our cache gets from the same bytes", async () => {
  const hits = async (options) => (await simulate({ trace, size: '1MiB', ...options })).results[0];
  expect(await hits({ for: 'node' })).toEqual(await hits({}));
  expect((await hits({})).hitRatio).toBe(0.5);
  for (const server of ['nginx', 'varnish', 'redis'])
    expect(await hits({ for: server })).toMatchObject({ server, hits: 0 });
});

test("long keys take Redis's memory", async () => {
  const long = traceOf('long.csv', 'time,key,size', (time, key) => `${time},${'k'.repeat(600)}${key},100`);
  const hitRatio = async (file) => (await simulate({ trace: file, for: 'redis', size: '2MiB' })).results[0].hitRatio;
  expect(await hitRatio(trace)).toBe(0.5);
  expect(await hitRatio(long)).toBeLessThan(0.1);
});

test('sizes and policies are read as the server reads them', async () => {
  const read = async (options) =>
    (await simulate({ trace, ...options })).results.map(({ policy, size }) => [policy, size]);
  expect(await read({ for: 'nginx', size: '2m', policy: 'lru:min_uses=2' })).toEqual([['lru:min_uses=2', 2 ** 21]]);
  expect(await read({ for: 'redis', size: '2m,2mb' })).toEqual([
    ['allkeys-lru', 2e6],
    ['allkeys-lru', 2 ** 21],
  ]);
  expect(await read({ for: 'varnish' })).toEqual([['lru', 2 ** 28]]);
});

test.each([
  [{ for: 'squid' }, 'one of node, nginx, varnish, redis, cdn'],
  [{ for: 'redis', policy: 'sieve' }, 'redis has no policy "sieve"; use allkeys-lru'],
  [{ for: 'nginx', policy: 'lru:grace=1s' }, 'It takes min_uses, inactive and keys_zone'],
  [{ for: 'nginx', policy: 'lru:inactive=0s' }, 'inactive'],
  [{ for: 'nginx', size: 1000 }, 'is not a size for nginx'],
  [{ for: 'cdn', size: '1GiB' }, 'has no size'],
  [{ for: 'varnish', freshness: 'ttl-miss:500req' }, 'varnish cannot run ttl-miss:500req'],
  [{ for: 'redis', trace: traceOf('unsized.csv', 'time,key', (time, key) => `${time},k${key}`) }, 'no object sizes'],
  [{ for: 'redis', trace: traceOf('untimed.csv', 'key,size', (_, key) => `k${key},100`) }, 'add rate'],
])('refuses %j', async (options, message) => {
  await expect(simulate({ trace, ...options })).rejects.toThrow(message);
});

test('the command names the server, and shows no size for a CDN', async () => {
  const { stdout } = await unstale(['simulate', trace, '--for', 'cdn', '--freshness', 'ttl-miss:1h']);
  expect(stdout).toMatch(/for +freshness +hits.*\ncdn +ttl-miss:1h +50\.00%/);
});

test('the keys that a captured Redis began with are loaded, and not counted', async () => {
  const lines = Array.from({ length: 400 }, (_, index) => {
    const line = (command) => `${1_700_000_000 + index}.000000 [0 127.0.0.1:50000] ${command}`;
    const get = line(`"GET" "user:${index}"`);
    return index % 2 === 0 ? get : `${get}\n${line(`"SET" "user:${index}" "value" "EX" "3600"`)}`;
  });
  const capture = join(folder, 'monitor.log');
  writeFileSync(capture, `${lines.join('\n')}\n`);
  for (const options of [{}, { size: '1k,2k' }, { for: 'redis' }]) {
    expect((await simulate({ trace: capture, ...options })).results[0]).toMatchObject({ requests: 400, hits: 200 });
    expect((await simulate({ trace: capture, ...options, warmup: 100 })).results[0].requests).toBe(300);
    await expect(simulate({ trace: capture, ...options, warmup: 400 })).rejects.toThrow('leaves none');
  }
});
