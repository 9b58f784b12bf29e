import { parseOptions } from '../../src/base/options.ts';
import { Random } from '../../src/base/random.ts';
import { openTrace } from '../../src/trace/open.ts';
import { TRACE_OPTIONS } from '../../src/trace/options.ts';
import { REQUEST } from '../../src/workload/batch.ts';
import type { RealName } from '../../test/support/servers/process.ts';

export interface Requests {
  readonly name: string;
  readonly keys: readonly number[];
  /** By key. */
  readonly sizes: readonly number[];
}

export interface Case {
  readonly server: RealName;
  readonly requests: Requests;
  readonly bytes: number;
  readonly policy: string;
  readonly ttl: number;
  /** Whether some of the requests follow an update of their key, which is purged. */
  readonly purges?: boolean;
}

const MiB = 2 ** 20;
const NONE = Number.POSITIVE_INFINITY;
const KEYS = 20_000;
const ZIPF = 0.9;

/** Zipf requests for objects whose sizes spread evenly on a log scale. */
function drawRequests(name: string, count: number, least: number, most: number, seed: number): Requests {
  const random = new Random(seed, name);
  const sizes = Array.from({ length: KEYS }, () => Math.round(least * (most / least) ** random.uniform()));
  const draw = (): number => Math.floor((1 + random.uniform() * (KEYS ** (1 - ZIPF) - 1)) ** (1 / (1 - ZIPF))) - 1;
  return { name, sizes, keys: Array.from({ length: count }, draw) };
}

export function drawnCases(server: RealName, count: number, seed: number): Case[] {
  const small = drawRequests('small', count, 30, 1000, seed);
  const large = drawRequests('large', count, 2000, 200_000, seed);
  const policy = server === 'redis' ? 'allkeys-lru' : 'lru';
  const bytes = { nginx: 4 * MiB, varnish: MiB, redis: 2 * MiB }[server];
  const smallCase = { server, requests: small, bytes, policy, ttl: NONE };
  const largeCase = { server, requests: large, bytes: 16 * MiB, policy, ttl: NONE };
  const own: Record<RealName, Case[]> = {
    nginx: [
      { ...smallCase, bytes: MiB, policy: 'lru:min_uses=2' },
      { ...smallCase, policy: 'lru:inactive=3s' },
      { ...smallCase, policy: 'lru:keys_zone=64k' },
    ],
    varnish: [
      { ...largeCase, ttl: 3 },
      { ...largeCase, ttl: 5, policy: 'lru:grace=10s' },
      { ...smallCase, ttl: 30, purges: true },
    ],
    redis: [
      { ...smallCase, policy: 'allkeys-lfu' },
      { ...largeCase, policy: 'allkeys-lfu', ttl: 3 },
      { ...smallCase, policy: 'allkeys-random' },
      { ...smallCase, policy: 'volatile-ttl', ttl: 30, purges: true },
    ],
  };
  return [smallCase, { ...smallCase, ttl: 12 }, largeCase, { ...largeCase, ttl: 12 }, ...own[server]];
}

/** The first requests of a trace that has sizes, in a cache for a tenth of their objects. */
export async function traceCases(server: RealName, count: number, file: string): Promise<Case[]> {
  const trace = await openTrace([file], parseOptions('the benchmark', TRACE_OPTIONS, {}));
  const keys: number[] = [];
  const sizes: number[] = [];
  for await (const batch of trace.batches()) {
    if (!batch.sizes) throw new Error(`${file} has no object sizes.`);
    for (let index = 0; index < batch.length && keys.length < count; index++) {
      if (batch.kinds[index] !== REQUEST) continue;
      keys.push(batch.keys[index]);
      sizes[batch.keys[index]] ??= Math.round(batch.sizes[index]);
    }
  }
  const bytes = Math.max(2, Math.ceil(sizes.reduce((sum, size) => sum + size, 0) / 10 / MiB)) * MiB;
  const requests = { name: file.replace(/.*\//, ''), keys, sizes };
  return [NONE, 12].map((ttl) => ({
    server,
    requests,
    bytes,
    policy: server === 'redis' ? 'allkeys-lru' : 'lru',
    ttl,
  }));
}
