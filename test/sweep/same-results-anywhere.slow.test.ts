import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { generate, plan, simulate } from '../../src/analysis.ts';
import { QUEUE_NAME, QueueJob, RELEASE } from '../../src/sweep/queue-protocol.ts';
import { discard, play, record } from '../../src/workload/recording.ts';
import { syntheticWorkload } from '../../src/workload/synthetic.ts';
import { CLI, unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile, scratchFolder } from '../support/files.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';

const SWEEP = ['--policy', 'lru,random,belady', '--size', '50,400', '--freshness', 'ttl-periodic:2s,renew-top:30'];

async function traceFile(seed = 1) {
  const output = join(scratchFolder(), 'trace.csv');
  await generate({ keys: 2000, requests: 20_000, updates: 'exp:20s', seed, output });
  return output;
}

/** Starts the command. `until` resolves once its standard error matches. */
function start(args) {
  const child = spawn(process.execPath, [CLI, ...args]);
  const exited = once(child, 'close');
  onTestFinished(() => void child.kill('SIGKILL'));
  let log = '';
  child.stderr.on('data', (chunk) => (log += chunk));
  const until = async (pattern) => {
    while (!pattern.test(log)) await once(child.stderr, 'data');
  };
  return { child, exited, until, replays: () => log.match(/^replaying/gm)?.length ?? 0 };
}

test('threads give the results of one thread, on a recording too long for memory', async () => {
  const options = { keys: 5000, requests: 2.7e6, warmup: 0, policy: 'fifo,random', size: '10,300' };
  expect(await simulate({ ...options, threads: 2 })).toEqual(await simulate({ ...options, threads: 1 }));
});

test('a long single replay gives the same result on a second thread', async () => {
  const options = { keys: 5000, requests: 2.6e6, updates: 'exp:1m', size: 300, freshness: 'renew-top:50' };
  expect(await simulate({ ...options, threads: 2 })).toEqual(await simulate({ ...options, threads: 1 }));
});

test('a recording plays back every event, from memory and from its overflow file', async () => {
  const traffic = { popularity: { kind: 'zipf', keys: 5000, exponent: 0.8, shift: 0 }, rate: 100 };
  const workload = syntheticWorkload(traffic, { requests: 2.7e6, seed: 1, drawn: 'all' });
  const recording = await record(workload);
  onTestFinished(() => discard(recording));
  expect(recording.overflow).toBeDefined();
  const played = play(recording);
  for await (const { length, keys, times } of workload.batches()) {
    const { value } = played.next();
    expect(value.length).toBe(length);
    expect(value.keys.every((key, index) => key === keys[index] && value.times[index] === times[index])).toBe(true);
  }
  expect(played.next().done).toBe(true);
});

test('a queue that cannot be reached is bad input, and its password is not shown', async () => {
  const { code, stderr } = await unstale(['simulate', '--queue', `redis://:secret@127.0.0.1:${await freePort()}`]);
  expect(code).toBe(2);
  expect(stderr).toMatch(/^unstale: --queue: cannot use Redis at redis:\/\/127\.0\.0\.1:\d+ .*\n$/);
  expect(stderr).not.toContain('secret');
});

redisSuite('sweeps on a queue', () => {
  let redis;
  beforeEach(async () => {
    redis = await startRedis();
  });
  afterEach(() => redis.stop());
  const worker = (...args) => start(['worker', '--queue', redis.url, '--threads', '1', ...args]);

  test('two workers give the results of a local run, and stop cleanly', async () => {
    const trace = await traceFile();
    const workers = [worker(), worker(await traceFile())];
    const plan = ['plan', trace, '--policy', 'lru,sieve', '--freshness', 'remove,renew'];
    for (const args of [['simulate', trace, ...SWEEP], plan]) {
      expect(await unstaleJson([...args, '--queue', redis.url])).toEqual(await unstaleJson(args));
    }
    await Promise.all(workers.map(({ until }) => until(/taking jobs/)));
    for (const { child } of workers) child.kill('SIGTERM');
    expect(await Promise.all(workers.map(({ exited }) => exited))).toEqual([
      [0, null],
      [0, null],
    ]);
  });

  test('later options reach a worker, under a release that the first workers refuse', async () => {
    worker();
    const small = { keys: 200, rate: 50, requests: 3000, size: 20 };
    const catalog = scratchFile('key,rate,size,value\na,5,100,1\nb,3,100,9\nc,2,100,4\nd,1,100,30\n');
    const runs = [
      [simulate, { ...small, fetchTime: '500ms', turnover: '20s' }],
      [simulate, { ...small, freshness: 'remove', updates: `all:file:${scratchFile('1\n2\n5\n')}` }],
      [simulate, { catalog, requests: 3000, size: '1MiB', for: 'varnish', freshness: 'ttl-miss:5s' }],
      [plan, { catalog, requests: 3000, size: 2, policy: 'lru,sgc', freshness: 'remove', replay: true }],
    ];
    for (const [run, options] of runs) {
      expect((await run({ ...options, queue: redis.url })).results).toEqual((await run(options)).results);
    }

    const queue = new Queue(QUEUE_NAME, { connection: { url: redis.url } });
    onTestFinished(() => queue.close());
    const jobs = (await queue.getCompleted()).map(({ data }) => data);
    const isLater = ({ setup }) => Boolean(setup.fetchTime || setup.server || setup.hidesValues);
    const releases = new Set(jobs.map((job) => `${isLater(job)} ${job.release}`));
    expect(releases).toEqual(new Set(['false 0.1.0', `true ${RELEASE}`]));
    expect(QueueJob.safeParse({ ...jobs[0], setup: { ...jobs[0].setup, unheardOf: 1 } }).success).toBe(false);
  });

  test('a worker with another trace refuses, and the sweep succeeds once that is mended', async () => {
    const args = ['simulate', await traceFile(), ...SWEEP, '--queue', redis.url];
    const wrong = worker(await traceFile(2));
    const { code, stderr } = await unstale(args);
    expect(code).toBe(2);
    expect(stderr).toMatch(/refused a job: .* differs from the sweep's/);
    wrong.child.kill('SIGTERM');
    await wrong.exited;
    worker();
    expect((await unstaleJson(args)).results).toHaveLength(12);
  });

  test("a killed worker's job is run again", async () => {
    const args = ['simulate', '--requests', '2m', '--size', '100'];
    const doomed = worker('--lost-after', '2s');
    const sweep = unstaleJson([...args, '--queue', redis.url]);
    await doomed.until(/replaying/);
    doomed.child.kill('SIGKILL');
    const successor = worker('--lost-after', '2s');
    expect(await sweep).toEqual(await unstaleJson(args));
    expect(successor.replays()).toBeGreaterThanOrEqual(1);
  });

  test('an interrupted sweep resumes without repeating a replay', async () => {
    const args = ['simulate', await traceFile(), ...SWEEP];
    const interrupted = start([...args, '--queue', redis.url]);
    await interrupted.until(/No worker is running yet/);
    const only = worker();
    await only.until(/(replaying.*\n){3}/);
    interrupted.child.kill('SIGKILL');
    await interrupted.exited;
    expect(await unstaleJson([...args, '--queue', redis.url])).toEqual(await unstaleJson(args));
    expect(only.replays()).toBe(12);
  });
});
