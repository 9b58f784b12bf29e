import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const LAYERS = ['coherence', 'loading', 'telemetry', 'storage'];

test.each(LAYERS)('%s imports neither a public cache nor a folder above it', (layer) => {
  const folder = new URL(`../../src/cache/${layer}/`, import.meta.url);
  const source = readdirSync(folder).map((file) => readFileSync(new URL(file, folder), 'utf8'));
  const imported = [...source.join('').matchAll(/'\.\.\/(\w[^/']*)/g)].map((match) => match[1]);
  const below = LAYERS.slice(LAYERS.indexOf(layer) + 1);
  expect(imported.filter((name) => !below.includes(name))).toEqual([]);
});
