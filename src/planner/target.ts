// The cache that a plan is for, as far as the search must know it.

import { parsePolicy } from '../policy/catalog.ts';
import type { ServerSetup } from '../replay/setup.ts';
import type { Server } from '../server/server.ts';
import type { PolicyChoice } from './trial.ts';

/** Nobody would give up hits to save this much memory or disk, or where objects have no sizes, this many entries. */
const FREE_MEMORY = 256 * 2 ** 20;
const FREE_DISK = 10 * 2 ** 30;
const FREE_ENTRIES = 10_000;

export interface Target {
  /** What it runs unless it is told otherwise. */
  readonly plain: PolicyChoice;
  /** The largest size that costs nothing, in each unit. */
  readonly free: { readonly entries: number; readonly bytes: number };
  /** Undefined for our own cache. */
  readonly server?: ServerSetup;
}

/** Our own cache. `meanSize` is 0 where objects have no sizes. */
export function ownTarget(meanSize: number): Target {
  const entries = meanSize > 0 ? Math.max(1, FREE_MEMORY / meanSize) : FREE_ENTRIES;
  return { plain: parsePolicy('lru'), free: { entries, bytes: FREE_MEMORY } };
}

export function serverPolicy(server: Server, given: string, option = 'policy'): PolicyChoice {
  const { text, name } = server.parsePolicy(given, option);
  return { text, name, isLimit: false };
}

export function serverTarget(server: Server, meanKeyBytes: number): Target {
  // nginx keeps its copies on a disk.
  const bytes = server.name === 'nginx' ? FREE_DISK : FREE_MEMORY;
  const free = { entries: Number.POSITIVE_INFINITY, bytes };
  return { plain: serverPolicy(server, server.searched[0]), free, server: { name: server.name, meanKeyBytes } };
}
