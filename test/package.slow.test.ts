import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from './support/files.ts';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

const PROGRAM = `
import { Cache, createCache } from 'unstale';
import { inspect, plan, predict, simulate } from 'unstale/analysis';
import { startRouter } from 'unstale/ndn';
import { Policy } from 'unstale/policy';
import { postgresBus } from 'unstale/postgres';
import { redisBus } from 'unstale/redis';

const local = new Cache<string, number>({ size: 2 });
const { recommended } = await plan({ keys: 1000, updates: 'exp:1m' });
const cache = await createCache({ ...recommended!.config, load: (id: string) => id.length });
const length: number = await cache.get('abc');
local.set('abc', length);
await cache.close();
// @ts-expect-error A size is not a boolean.
await simulate({ size: true }).catch(() => {});
console.log(local.get('abc'), [inspect, Policy, postgresBus, predict, redisBus, startRouter].map((exported) => typeof exported).join());
`;

test.each(['redis', 'redis6', 'ioredis', 'ioredis6', 'bullmq', 'pg'])(
  'npm accepts %s, which the tests use, as a peer',
  (folder) => {
    const { name, version } = JSON.parse(readFileSync(join(ROOT, 'node_modules', folder, 'package.json'), 'utf8'));
    expect(manifest.peerDependencies[name].split(' || ')).toContain(`^${version.split('.')[0]}.0.0`);
    expect(manifest.peerDependenciesMeta[name].optional).toBe(true);
  },
);

test("the packed files work elsewhere, with types, and without Node's types or the optional peers", () => {
  const folder = scratchFolder();
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, encoding: 'utf8' }).trim();
  const link = (name) => {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  };
  // A copy with no scripts is packed, since a rebuild would pull dist from under the other tests.
  cpSync(join(ROOT, 'dist'), join(folder, 'copy/dist'), { recursive: true });
  writeFileSync(join(folder, 'copy/package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  run('tar', 'xzf', run('npm', 'pack', './copy', '--silent'));
  mkdirSync(join(folder, 'node_modules'));
  renameSync(join(folder, 'package'), join(folder, 'node_modules/unstale'));
  expect(run('node', '--input-type=module', '-e', "console.log('Cache' in await import('unstale'))")).toBe('true');

  for (const name of Object.keys(manifest.dependencies)) link(name);
  expect(run('node', join('node_modules/unstale', manifest.bin.unstale), '--version')).toBe(manifest.version);
  writeFileSync(join(folder, 'program.mts'), PROGRAM);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  run('node', tsc, 'program.mts', '--strict', '--module', 'nodenext', '--target', 'es2022');
  expect(run('node', 'program.mjs')).toBe('3 function,function,function,function,function,function');
});
