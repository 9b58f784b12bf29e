import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { InputError, simulate } from '../../src/analysis.ts';
import { setupOfJob } from '../../src/sweep/worker-modules.ts';
import { figures, lruSource, Mine, moduleFile } from '../policy/own-code.ts';
import { CLI, unstale, unstaleJson } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';

/** Long enough for threads to be used. */
const RUNS = {
  sweep: { keys: 30, requests: 2.1e6, warmup: 0, size: '10,11,12,13', threads: 2 },
  'single replay': { keys: 30, requests: 3.1e6, warmup: 0, size: 10, threads: 2 },
};
const ONLY_ON_THREADS = `import { isMainThread } from 'node:worker_threads';
class Policy { constructor() { if (isMainThread) throw new Error('on the main thread'); } }`;

describe.each(Object.keys(RUNS))('a %s on threads', (run) => {
  test('reports a bad victim as bad input that names the file', async () => {
    const policy = moduleFile(lruSource('victim() { return 99; }', ONLY_ON_THREADS));
    const error = await simulate({ ...RUNS[run], policy }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`${policy} returned 99 from victim()`);
  });

  test('ends if the module ends its thread', async () => {
    const policy = moduleFile(lruSource('victim() { process.exit(0); }', ONLY_ON_THREADS));
    await expect(simulate({ ...RUNS[run], policy })).rejects.toThrow(/exited|ended before/);
  });
});

test('one sweep runs a module on threads and a class in the caller, with the results of lru', async () => {
  const policy = ['lru', moduleFile(lruSource('', ONLY_ON_THREADS)), Mine];
  const { results } = await simulate({ keys: 11, requests: 2.7e6, warmup: 0, size: 10, threads: 2, policy });
  expect(results.map(figures)).toEqual(Array(3).fill(figures(results[0])));
});

test.each([Mine, { name: 'lfru', priority: () => 1 }])(
  'a queue refuses code that only the caller has (%#)',
  async (policy) => {
    const queue = `redis://127.0.0.1:${await freePort()}`;
    await expect(simulate({ policy, queue })).rejects.toThrow(/runs only in this process; .*leave out queue/);
  },
);

test('a job that names a path and no content is refused, even for a module that the worker has', () => {
  const module = { file: '/mine.mjs', hash: 'abc' };
  expect(() => setupOfJob({ setup: { policy: '/mine.mjs' } }, [module])).toThrow('it has no module with the content');
});

redisSuite('a module on a queue', () => {
  let redis;
  beforeEach(async () => {
    redis = await startRedis();
  });
  afterEach(() => redis.stop());
  function worker(policy) {
    const child = spawn(process.execPath, [CLI, 'worker', '--queue', redis.url, '--threads', '1', '--policy', policy]);
    onTestFinished(() => void child.kill('SIGKILL'));
  }

  test("a worker runs its own copy, found by content, and never loads a job's file", async () => {
    const args = ['simulate', '--requests', '5k', '--size', '20', '--queue', redis.url, '--policy'];
    worker(moduleFile(lruSource(), 'another-name.mjs'));
    const { results } = await unstaleJson([...args, `lru,${moduleFile(lruSource())}`]);
    expect(figures(results[1])).toEqual(figures(results[0]));

    const mark = join(scratchFolder(), 'loaded');
    const marking = `import { writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
if (!isMainThread || process.argv.includes('worker')) writeFileSync(${JSON.stringify(mark)}, '');
class Policy {}`;
    const { code, stderr } = await unstale([...args, moduleFile(lruSource('', marking))]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/refused a job: it has no module with the content of/)]);
    expect(existsSync(mark)).toBe(false);
  });
});
