import { spawn } from 'node:child_process';
import { Queue } from 'bullmq';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CLI } from '../support/cli.ts';
import { redisSuite, startRedis } from '../support/redis.ts';
import { fixture, fixtureJson, load } from './built.ts';

redisSuite('the queue of sweeps', () => {
  test('a worker answers a version-1 job as the release did, and serves simulate and plan', async () => {
    const { url, stop } = await startRedis();
    onTestFinished(stop);
    const trace = fixture('generated.csv');
    const args = [CLI, 'worker', trace, '--queue', url, '--threads', '1', '--lost-after', '1m'];
    const worker = spawn(process.execPath, args, { stdio: 'ignore' });
    onTestFinished(() => worker.kill('SIGKILL'));
    const released = fixtureJson('sweep-job.json');
    const queue = new Queue(released.queue, { connection: { url } });
    onTestFinished(() => queue.close());

    const { id } = await queue.add(released.name, released.data);
    await vi.waitUntil(async () => (await queue.getJob(id)).finishedOn, { timeout: 60_000 });
    const { failedReason, returnvalue } = await queue.getJob(id);
    expect(failedReason).toBeUndefined();
    expect(returnvalue).toMatchObject(released.outcome);

    const { simulate, plan } = load('unstale/analysis');
    const options = { trace, policy: 'lru', size: 4, freshness: 'remove' };
    for (const run of [simulate, plan]) {
      expect((await run({ ...options, queue: url })).results).toEqual((await run({ ...options, threads: 1 })).results);
    }
  });
});
