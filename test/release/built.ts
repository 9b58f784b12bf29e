// The package as a user reaches it: through the exports of package.json, loaded by Node itself.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

export const load = createRequire(import.meta.url);

export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
export const fixtureJson = (name) => JSON.parse(readFileSync(fixture(name), 'utf8'));

export const words = (text) => text.trim().split(/\s+/);
