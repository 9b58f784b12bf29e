// The built package under the tools that do not load it as Node does.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { redisSuite, startRedis } from '../support/redis.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A project with these files, unstale and these other packages. */
function project(files, packages = []) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  for (const part of ['package.json', 'dist']) {
    cpSync(join(ROOT, part), join(cwd, 'node_modules/unstale', part), { recursive: true });
  }
  for (const name of packages)
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...files })) writeFileSync(join(cwd, name), text);
  const node = async (...args) => {
    const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd }).catch((failure) => failure);
    return (stdout + stderr).trim();
  };
  return { cwd, node };
}

test.each(['node10 --module commonjs --ignoreDeprecations 6.0', 'node16 --module node16'])(
  'a CommonJS project compiles with --moduleResolution %s, and runs',
  async (resolution) => {
    const { node } = project({
      'use.ts': `
        import { createCache, type Bus } from 'unstale';
        import { redisBus } from 'unstale/redis';
        import { postgresBus } from 'unstale/postgres';
        const bus = (url: string): Bus => (url.startsWith('redis') ? redisBus({ url }) : postgresBus({ url }));
        createCache({ load: (id: string) => id.length }).then(async (cache) => {
          const length: number = await cache.get('abc');
          console.log(length, typeof bus);
        });`,
    });
    const flags = `use.ts --strict --target es2022 --skipDefaultLibCheck --moduleResolution ${resolution}`;
    expect(await node(join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '))).toBe('');
    expect(await node('use.js')).toBe('3 function');
  },
);

redisSuite('with Redis', () => {
  let redis;
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(() => redis.stop());

  const use = () => `
    const bus = redisBus({ url: '${redis.url}' });
    const cache = await createCache({ name: 'n', load: () => 1, freshness: 'renew-top:auto', lease: '300ms', busTimeout: '20s', bus });
    const written = await cache.write('a', () => 'written');
    await cache.close();`;
  const program = () => `
    import { createCache } from 'unstale';
    import { redisBus } from 'unstale/redis';
    ${use()}
    console.log(written);`;

  test('Jest runs it with no configuration, and with fake timers', async () => {
    const tests = `
      const { createCache } = require('unstale');
      const { redisBus } = require('unstale/redis');
      test('Redis', async () => { ${use()} expect(written).toBe('written'); }, 60000);
      test('Redis under fake timers', async () => {
        jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] });
        ${use()} expect(written).toBe('written');
      }, 60000);
      test('fake timers', async () => {
        jest.useFakeTimers();
        let row = 1;
        const options = { name: 'n', load: () => row, ttl: '1m' };
        const [writer, reader] = [await createCache(options), await createCache(options)];
        await reader.get('a');
        await writer.write('a', () => ++row);
        expect(await reader.get('a')).toBe(2);
        row++;
        jest.advanceTimersByTime(60000);
        expect(await reader.get('a')).toBe(3);
      }, 60000);`;
    const { node } = project({ 'use.test.js': tests }, ['redis']);
    expect(await node(join(ROOT, 'node_modules/jest/bin/jest.js'), '--no-cache', '--no-watchman')).toMatch(
      /3 passed, 3 total/,
    );
  });

  test.each(['redis', 'ioredis'])('an esbuild ES module bundle runs beside %s', async (client) => {
    const { cwd, node } = project({ 'use.mjs': program() }, [client]);
    await build({
      absWorkingDir: cwd,
      entryPoints: ['use.mjs'],
      outfile: 'out.mjs',
      bundle: true,
      platform: 'node',
      format: 'esm',
    });
    expect(await node('out.mjs')).toBe('written');
  });
});
