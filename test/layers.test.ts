import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));
const LAYERS = [
  ['cli'],
  ['report'],
  ['analysis'],
  ['planner'],
  ['sweep'],
  ['ndn'],
  ['bus'],
  ['network'],
  ['cache'],
  ['server'],
  ['replay', 'model'],
  ['trace'],
  ['workload'],
  ['freshness'],
  ['policy'],
  ['base'],
];
const folderOf = (file) => file.split(sep)[0];
const depthOf = (file) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)));

const modules = readdirSync(SOURCE, { recursive: true })
  .filter((file) => file.endsWith('.ts') && file.includes(sep))
  .map((file) => {
    const text = readFileSync(join(SOURCE, file), 'utf8');
    return { file, imports: [...text.matchAll(/(?:from|import\()\s*'([^']+)'/g)].map((match) => match[1]) };
  });

test('imports point down the layers', () => {
  const wrong = modules.flatMap(({ file, imports }) =>
    imports
      .filter((path) => path.startsWith('.') && path.endsWith('.ts'))
      .map((path) => relative(SOURCE, join(SOURCE, dirname(file), path)))
      .filter(
        (target) => depthOf(file) < 0 || (folderOf(target) !== folderOf(file) && depthOf(target) <= depthOf(file)),
      )
      .map((target) => `${file} imports ${target}`),
  );
  expect(modules.length).toBeGreaterThan(0);
  expect(wrong).toEqual([]);
});

test('the pure layers import neither Node nor a package, so they also run in a browser', () => {
  const pure = ['base', 'policy', 'freshness', 'replay', 'model'];
  const wrong = modules
    .filter(({ file }) => pure.includes(folderOf(file)))
    .flatMap(({ file, imports }) => imports.filter((path) => !path.startsWith('.')).map((path) => `${file}: ${path}`));
  expect(wrong).toEqual([]);
});
