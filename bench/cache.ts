// The live cache beside its peers. `npm run bench -- cache [local|hits|writes]` runs one part.
// `hits` and `writes` start a redis-server.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'tsdown';

const PARTS = ['local', 'hits', 'writes'];
const chosen = process.argv[2];
const parts = PARTS.filter((name) => name === (chosen ?? name));

if (parts.length === 0) {
  console.error(`There is no part "${chosen}". Choose one of: ${PARTS.join(', ')}.`);
  process.exit(2);
}
// Bundled as the package is, and run in plain Node: a TypeScript loader rewrites the code that is being timed.
const outDir = join(import.meta.dirname, '../node_modules/.cache/unstale-bench');
const entry = parts.map((part) => join(import.meta.dirname, `cache/${part}.ts`));
await build({
  config: false,
  entry,
  outDir,
  platform: 'node',
  deps: { skipNodeModulesBundle: true },
  dts: false,
  logLevel: 'error',
});
for (const part of parts) {
  const script = join(outDir, `${part}.mjs`);
  if (spawnSync(process.execPath, ['--expose-gc', script], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
