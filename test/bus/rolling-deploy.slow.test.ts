// Processes of 0.1.0 and of today share one cache, while the one kind replaces the other and back.
import { execFileSync, fork, spawnSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { redisSuite, startRedis } from '../support/redis.ts';
import { INSTANCE, PATIENTLY, remote, untilHit } from './support/remote.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const RELEASE = '660912d';
const hasHistory = spawnSync('git', ['cat-file', '-e', RELEASE], { cwd: ROOT }).status === 0;

async function buildRelease() {
  const folder = scratchFolder();
  const input = execFileSync('git', ['archive', RELEASE, 'src'], { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['x'], { cwd: folder, input });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  const entryPoints = ['index', 'redis'].map((name) => join(folder, `src/${name}.ts`));
  const bundling = { bundle: true, splitting: true, format: 'esm', platform: 'node', packages: 'external' };
  await build({ entryPoints, outdir: folder, ...bundling });
  return folder;
}

async function deploy(folder, oldOptions) {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const shared = { name: 'users', origin: scratchFolder(), url: redis.url, lease: '500ms', busTimeout: '20s' };
  const running = [];
  async function start(old) {
    const instance = await remote(fork(INSTANCE, ['serve', ...(old ? folder : [])], { execArgv: [] }));
    onTestFinished(() => instance.signal('SIGKILL'));
    await instance.call('open', { ...shared, freshness: 'renew', pushes: true, ...(old && oldOptions) });
    await untilHit(instance, 'bystander');
    await instance.call('startReading', 'key');
    running.push(instance);
  }
  async function stopOldest(resets) {
    const { call } = running.shift();
    expect(await call('stopReading')).toMatchObject({ violations: 0 });
    expect(await call('stats')).toMatchObject({ resets, busErrors: 0, ...(resets === 0 && { droppedMessages: 0 }) });
    await call('close');
  }
  async function everybodyWrites() {
    for (const writer of running) {
      for (const change of ['write', 'invalidate', 'invalidateTag']) {
        for (const instance of running) await untilHit(instance, 'key');
        const before = await writer.call('get', 'key');
        await writer.call(change, 'key');
        for (const { call } of running) expect(await call('get', 'key')).toBe(before + 1);
      }
    }
  }

  await start(true);
  await start(true);
  await everybodyWrites();
  for (const old of [false, false, true]) {
    await start(old);
    await everybodyWrites();
    await stopOldest(0);
  }
  await redis.cli('FLUSHALL');
  for (const { call } of running) await expect.poll(() => call('stats'), PATIENTLY).toMatchObject({ resets: 1 });
  await everybodyWrites();
  while (running.length > 0) await stopOldest(1);
}

redisSuite('a rolling deploy keeps every instance coherent, and empties no cache', () => {
  test("beside processes that run the release's script", () => deploy([], { releasedScript: true }));

  test('beside the release itself', async ({ skip }) => {
    skip(!hasHistory, 'this checkout does not have the commit of the release');
    await deploy([await buildRelease()], {});
  });
});
