// The live cache beside its peers. `npm run bench -- cache [local|hits|writes]` runs one part.
// It measures the built package, so run `npm run build` first. `hits` and `writes` start a redis-server.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const PARTS = ['local', 'hits', 'writes'];
const chosen = process.argv[2];

if (chosen !== undefined && !PARTS.includes(chosen)) {
  console.error(`There is no part "${chosen}". Choose one of: ${PARTS.join(', ')}.`);
  process.exitCode = 2;
}
// Each part runs in plain Node, as users run it: a TypeScript loader rewrites the code that is being timed.
for (const part of PARTS.filter((name) => name === (chosen ?? name))) {
  const script = fileURLToPath(new URL(`cache/${part}.js`, import.meta.url));
  if (spawnSync(process.execPath, ['--expose-gc', script], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
