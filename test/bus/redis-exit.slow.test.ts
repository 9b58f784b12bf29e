import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';

/** One cache on each kind of client, all in one process, so that any of them would hold it open. */
const PROGRAM = `
import { Cluster, Redis } from 'ioredis';
import { Redis as Redis6 } from 'ioredis6';
import { createCluster } from 'redis';
import { createSentinel } from 'redis6';
import { createCache } from 'unstale';
import { redisBus } from 'unstale/redis';

const [port, ending] = process.argv.slice(1);
const [url, roots] = ['redis://127.0.0.1:' + port, [{ host: '127.0.0.1', port: Number(port) }]];
const [sentinel, lazy] = [{ name: 'main', sentinelRootNodes: roots }, { lazyConnect: true }];
const clients = [
  new Redis(url, lazy),
  new Redis6(url, lazy),
  new Redis(url, { ...lazy, tls: {} }),
  new Redis({ ...lazy, name: 'main', sentinels: roots }),
  new Cluster(roots, lazy),
  createCluster({ rootNodes: [{ url }] }),
  createSentinel(sentinel),
];
await Promise.all([{ url }, { sentinel }, ...clients.map((client) => ({ client }))].map(async (options) => {
  const cache = await createCache({ name: 'users', busTimeout: '200ms', load: () => 1, bus: redisBus(options) });
  await cache.write('a', () => 1).catch(() => {});
  if (ending === 'close') await cache.close();
}));
console.log('done');
`;

redisSuite('a process whose Redis is unreachable', () => {
  test.each([
    ['refuses', 'close'],
    ['refuses', 'return'],
    ['is silent', 'close'],
    ['is silent', 'return'],
  ])('exits by itself when Redis %s, after %s', { timeout: 90_000 }, async (state, ending) => {
    const silent = state === 'is silent' ? await startRedis() : undefined;
    onTestFinished(() => silent?.stop());
    silent?.signal('SIGSTOP');
    const words = ['--input-type=module', '--eval', PROGRAM, String(silent?.port ?? (await freePort())), ending];
    const options = { cwd: new URL('../..', import.meta.url), timeout: 60_000 };
    expect((await promisify(execFile)(process.execPath, words, options)).stdout).toBe('done\n');
  });
});
