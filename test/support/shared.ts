import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { test } from 'vitest';

/** A file among the public traces and topologies that are kept beside the project. */
export const sharedPath = (name) => fileURLToPath(new URL(`../../../shared/${name}`, import.meta.url));

/** A test that reads that folder, and skips with the reason where it is absent. */
export function sharedTest(name, body) {
  const present = existsSync(sharedPath('traces'));
  if (present) test(name, body);
  else test.skip(`${name} (skipped: needs the public data in ../shared)`, body);
}
