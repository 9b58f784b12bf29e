// The built package, as a user without redis installed has it.
import { execFile } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const node = async (args, cwd = ROOT) =>
  (await promisify(execFile)(process.execPath, args, { cwd, timeout: 60_000 })).stdout.trim();
const run = (code, cwd) => node(['--input-type=module', '--eval', code], cwd);

function installedAlone() {
  const folder = scratchFolder();
  for (const part of ['package.json', 'dist']) {
    cpSync(join(ROOT, part), join(folder, 'node_modules/unstale', part), { recursive: true });
  }
  return folder;
}

/** Uses a cache that has every kind of timer, and never closes it. */
const unclosed = (bus) => `
  import { createCache } from 'unstale';
  import { redisBus } from 'unstale/redis';
  const options = { load: () => 'read', freshness: 'renew-top:auto', loadTimeout: '1h', lease: '300ms', bus: ${bus} };
  const written = await createCache(options).then(async (cache) => {
    for (let key = 0; key < 5000; key++) await cache.get(key % 9);
    return cache.write(1, () => 'written');
  }).catch((error) => error.name + ': ' + error.message);
  console.log(written);`;

test('it needs no other package, and lets the process exit', async () => {
  expect(await run(unclosed('undefined'), installedAlone())).toBe('written');
});

test('without redis, redisBus says how to install it', async () => {
  const code = unclosed(`redisBus({ url: 'redis://127.0.0.1:${await freePort()}' })`);
  expect(await run(code, installedAlone())).toBe(
    'InputError: redisBus needs the redis package: run "npm install redis".',
  );
});

test('without pg, postgresBus says how to install it', async () => {
  const bus = `(await import('unstale/postgres')).postgresBus({ url: 'postgres://127.0.0.1:${await freePort()}' })`;
  expect(await run(unclosed(bus), installedAlone())).toMatch(/^InputError: postgresBus needs .*"npm install pg"/);
});

test('its types compile without redis, and infer keys and values', async () => {
  const folder = installedAlone();
  const code = `
    import { Cache, createCache, httpOrigin } from 'unstale';
    import { redisBus } from 'unstale/redis';
    const users = await createCache({
      load: async (id: number) => (id > 0 ? { id, version: 1 } : undefined),
      version: (user) => user.version,
      bus: redisBus({ url: 'redis://localhost' }),
    });
    const id: number | undefined = (await users.get(7))?.id;
    const saved: string = await users.write(7, async () => 'saved');
    // @ts-expect-error
    await users.get('7');
    const pages = await createCache({ ...httpOrigin({ url: (path: string) => path, read: (response) => response.text() }) });
    const page: string | undefined = (await pages.get('/'))?.body;
    new Cache<string, number>({ size: 1000, policy: 'lfru' }).set('a', 1);`;
  writeFileSync(join(folder, 'use.mts'), code);
  const flags = '--noEmit --strict --module nodenext --target es2022 --lib es2022,dom --skipDefaultLibCheck';
  expect(await node([join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '), 'use.mts'], folder)).toBe('');
});

const IN_STEP = [10, 11, 12].map((price) => expect.stringMatching(`wrote ${price}.* read ${price} .*then ${price} `));

test('the example keeps two processes in step', async () => {
  expect((await node(['examples/two-processes.js'])).split('\n')).toEqual(IN_STEP);
});

redisSuite('with Redis', () => {
  test('the example keeps two processes in step', async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    expect((await node(['examples/two-processes.js', redis.url])).split('\n')).toEqual(IN_STEP);
  });

  test('a process waits for its first write, then exits by itself, whether Redis is up or down', async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const code = unclosed(`redisBus({ url: '${redis.url}' }), busTimeout: '20s'`);
    expect(await run(code)).toBe('written');
    await redis.stop();
    expect(await run(code)).toMatch(/^BusUnavailableError: Nothing was written.*ECONNREFUSED/);
  });
});
