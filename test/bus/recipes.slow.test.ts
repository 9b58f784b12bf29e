// The examples that the manual's recipes come from.
import { execFile } from 'node:child_process';
import cluster from 'node:cluster';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';
import { postgresSuite, startPostgres } from './support/postgres.ts';
import { INSTANCE, remote } from './support/remote.ts';

const cwd = fileURLToPath(new URL('../..', import.meta.url));
const node = async (...args) => (await promisify(execFile)(process.execPath, args, { cwd })).stdout.trim();

test('the Prometheus recipe exports the counts', async () => {
  expect((await node('examples/prometheus.js')).split('\n')).toEqual(
    expect.arrayContaining(
      ['hits_total{cache="users"} 2', 'misses_total{cache="users"} 1', 'leased{cache="users"} 1'].map(
        (line) => `unstale_${line}`,
      ),
    ),
  );
});

postgresSuite('transactions', () => {
  test('the recipes leave the committed row in the cache, and the plain ways do not', async () => {
    const { url, stop } = await startPostgres();
    onTestFinished(stop);
    const names = (output) => output.split('\n').map((line) => line.split(': ')[1]);
    expect(names(await node('examples/transactions.js', url))).toEqual(['Grace', 'Edith', 'Edith', 'Radia']);
    const unsafe = readFileSync(`${cwd}/examples/transactions.js`, 'utf8')
      .replace('isolateLoads: true', 'isolateLoads: false')
      .replace(/afterwards\(await users.beginWrite\(7\)\);\s+await (.*);/, 'await users.write(7, () => $1);');
    const output = await node('--input-type=module', '--eval', unsafe, 'example', url);
    expect(names(output)).toEqual(['Grace', 'Grace', 'Nobody', 'Edith']);
  });
});

// Like PM2's daemon, this process is a cluster primary that knows nothing of the cache.
const PM2 = { exec_mode: 'cluster_mode', pm_id: '0' };

test("under PM2's cluster mode, clusterBus says what to use", async () => {
  cluster.setupPrimary({ exec: INSTANCE, args: ['serve'], execArgv: [] });
  const worker = await remote(cluster.fork(PM2));
  onTestFinished(() => worker.signal('SIGKILL'));
  await expect(worker.call('open', { name: 'users' })).rejects.toThrow(/PM2.*redisBus/);
});

redisSuite('the PM2 recipe', () => {
  test('its workers stay in step, and give up their leases on SIGINT', async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const [{ script }] = createRequire(import.meta.url)('../../examples/pm2/ecosystem.config.cjs').apps;
    cluster.setupPrimary({ exec: script, args: [], execArgv: [], cwd: scratchFolder() });
    const ports = [await freePort(), await freePort()];
    const workers = ports.map((PORT) => cluster.fork({ ...PM2, PORT, REDIS_URL: redis.url }));
    onTestFinished(() => workers.map((worker) => worker.process.kill('SIGKILL')));
    expect(await Promise.all(workers.map((worker) => once(worker, 'message')))).toMatchObject([
      { 0: 'ready' },
      { 0: 'ready' },
    ]);
    const ask = async (port, init) => (await fetch(`http://127.0.0.1:${port}`, init)).text();
    expect(await ask(ports[1])).toBe('Hello');
    await ask(ports[0], { method: 'PUT', body: 'Goodbye' });
    expect(await ask(ports[1])).toBe('Goodbye');
    await Promise.all(workers.map((worker) => worker.process.kill('SIGINT') && once(worker, 'exit')));
    expect(await redis.cli('ZCOUNT', 'unstale:{files}:leases', 0, '(+inf')).toBe('0');
  });
});
