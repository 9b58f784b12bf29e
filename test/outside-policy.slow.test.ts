// The package is installed in another folder, as a researcher would have it, and runs a policy that lives there.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { figures, lruSource } from './policy/own-code.ts';
import { freePort } from './support/redis.ts';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const CLI = 'node_modules/unstale/dist/cli.js';
const IMPORT = "import { Policy } from 'unstale/policy';";
/** FIFO, so that it cannot be mistaken for the default. */
const FIFO = 'use() {}';
const FILES = {
  'Mine.mjs': lruSource(FIFO, IMPORT),
  'threaded.mjs': lruSource(
    `${FIFO} grow() { if (isMainThread) throw new Error('on the main thread'); }`,
    `${IMPORT} import { isMainThread } from 'node:worker_threads';`,
  ),
  'broken.mjs': lruSource('victim() { return 77; }', IMPORT),
  'down.mjs': 'export default class { keeps({ routersAbove }) { return routersAbove === 0; } }',
  'site/a': 'a',
  'site/b': 'b',
  'site/c': 'c',
};
const SMALL = '--keys 500 --requests 5k --size 20';

let folder;
const write = (name, text) => {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
};
const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: folder, maxBuffer: 2 ** 26 });
const unstale = (line) => node(CLI, ...line.split(' '));
const json = async (line) => JSON.parse((await unstale(`${line} --json`)).stdout);
async function program(text) {
  write('program.mjs', text);
  return JSON.parse((await node('program.mjs')).stdout);
}

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'unstale-outside-'));
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, encoding: 'utf8' }).trim();
  // A copy with no scripts is packed, since a rebuild would pull dist from under the other tests.
  cpSync(join(ROOT, 'dist'), join(folder, 'copy/dist'), { recursive: true });
  write('copy/package.json', JSON.stringify({ ...manifest, scripts: {} }));
  run('tar', 'xzf', run('npm', 'pack', './copy', '--silent'));
  mkdirSync(join(folder, 'node_modules'));
  renameSync(join(folder, 'package'), join(folder, 'node_modules/unstale'));
  for (const name of new Set([...Object.keys(manifest.dependencies), '@ndn/tlv'])) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  for (const [name, text] of Object.entries(FILES)) write(name, text);
  cpSync(join(ROOT, 'examples/segmented.mjs'), join(folder, 'segmented.mjs'));
}, 120_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("it passes the contract checks, as does the manual's example", async () => {
  const checked = await program(`import * as exported from 'unstale/policy';
    for (const file of ['./Mine.mjs', './segmented.mjs']) exported.checkPolicy((await import(file)).default);
    console.log(JSON.stringify(Object.keys(exported)));`);
  expect(checked).toEqual(['Policy', 'checkPolicy']);
});

test('simulate runs it', async () => {
  const { results } = await json(`simulate ${SMALL} --policy fifo,./Mine.mjs`);
  expect(results[1]).toEqual({ ...results[0], policy: './Mine.mjs' });
});

test.each(['10', '10,11,12'])('simulate runs it on threads, at sizes %s', async (sizes) => {
  const line = `simulate --keys 15 --requests 3.1m --size ${sizes} --threads 2 --policy`;
  const [own, ours] = [await json(`${line} ./threaded.mjs`), await json(`${line} fifo`)];
  expect(own.results.map(figures)).toEqual(ours.results.map(figures));
});

test('plan runs it on threads, draws its page, and gives a config that opens a cache', async () => {
  const line = 'plan --keys 500 --requests 50k --size 20 --updates exp:1m --freshness remove --replay --threads 2';
  const { recommended } = await json(`${line} --policy ./threaded.mjs --html plan.html`);
  expect(recommended.hitRatio).toBe((await json(`${line} --policy fifo`)).recommended.hitRatio);
  expect(readFileSync(join(folder, 'plan.html'), 'utf8')).toContain('./threaded.mjs');
  expect(recommended.config.policy).toBe('./threaded.mjs');

  const { stdout } = await unstale(`plan ${SMALL} --updates exp:1m --freshness remove --policy ./Mine.mjs`);
  const [code] = /createCache\(\{.*?\}\)/s.exec(stdout);
  expect(code).toContain("policy: './Mine.mjs'");
  const opened = `import { createCache } from 'unstale'; const load = () => 7;
    const cache = await ${code}; console.log(await cache.get('a')); await cache.close();`;
  expect(await program(opened)).toBe(7);
});

test('network runs it, with a placement from outside too', async () => {
  const { results } = await json(`network ${SMALL} --policy fifo,./Mine.mjs --placement lcd,./down.mjs`);
  expect(results[3]).toEqual({ ...results[0], policy: './Mine.mjs', placement: './down.mjs' });
});

test.each(['Mine', "'./Mine.mjs'"])('the live caches run %s', async (policy) => {
  const kept = await program(`import { Cache, createCache } from 'unstale';
    import Mine from './Mine.mjs';
    const local = new Cache({ size: 2, policy: ${policy} });
    const loaded = [];
    const cache = await createCache({ size: 2, policy: ${policy}, load: (key) => loaded.push(key) });
    for (const key of 'abaca') {
      if (!local.get(key)) local.set(key, true);
      await cache.get(key);
    }
    await cache.close();
    console.log(JSON.stringify([[...'abc'].filter((key) => local.has(key)), loaded]));`);
  // LRU would have kept a, and not loaded it again.
  expect(kept).toEqual([[...'ac'], [...'abca']]);
});

test('the NDN router runs the class', async () => {
  const { own, ours, lru } = await program(`import { execFile } from 'node:child_process';
    import { promisify } from 'node:util';
    import { startOrigin, startRouter } from 'unstale/ndn';
    import Mine from './Mine.mjs';
    const origin = await startOrigin({ dir: 'site', prefix: '/demo', listen: 0 });
    async function hitsOf(policy) {
      const router = await startRouter({ route: '/demo=' + origin.address, listen: 0, size: 2, policy });
      for (const name of 'abaca') {
        await promisify(execFile)(process.execPath, ['${CLI}', 'ndn', 'get', '/demo/' + name, '--via', router.address]);
      }
      await router.close();
      return router.stats().hits;
    }
    console.log(JSON.stringify({ own: await hitsOf(Mine), ours: await hitsOf('fifo'), lru: await hitsOf('lru') }));
    await origin.close();`);
  expect(own).toBe(ours);
  expect(own).toBeLessThan(lru);
});

test('the NDN router loads the module, and stops with its name when it fails', async () => {
  const start = async (line) => {
    const child = spawn(process.execPath, [CLI, ...line.split(' ')], { cwd: folder });
    onTestFinished(() => void child.kill('SIGKILL'));
    const service = { log: '', ended: once(child, 'close') };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (service.log += chunk));
    await expect.poll(() => service.log, { timeout: 60_000 }).toMatch(/listening/i);
    return service;
  };
  const origin = await freePort();
  await start(`ndn origin --dir site --prefix /demo --listen ${origin}`);
  const port = await freePort();
  const router = await start(
    `ndn router --route /demo=127.0.0.1:${origin} --listen ${port} --size 1 --policy ./broken.mjs`,
  );
  await unstale(`ndn get /demo/a --via 127.0.0.1:${port}`);
  await expect(unstale(`ndn get /demo/b --via 127.0.0.1:${port}`)).rejects.toThrow();
  expect((await router.ended)[0]).not.toBe(0);
  expect(router.log).toContain('The policy ./broken.mjs returned 77 from victim()');
});

test.each(['simulate', 'plan', 'network'])('%s names a faulty one', async (command) => {
  await expect(unstale(`${command} ${SMALL} --policy ./broken.mjs`)).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining('unstale: The policy ./broken.mjs returned 77 from victim()'),
  });
});
