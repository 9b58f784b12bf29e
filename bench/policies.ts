// `npm run bench -- policies [POLICY,...]`: each policy's CPU time beside LRU's, on requests that are already in memory.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Random } from '../src/base/random.ts';
import { type Column, table } from '../src/cli/table.ts';
import { Freshness } from '../src/freshness/freshness.ts';
import { POLICY_NAMES, parsePolicy } from '../src/policy/catalog.ts';
import { replayAll } from '../src/replay/replay.ts';
import { ReplayedCache } from '../src/replay/replayed-cache.ts';
import { BATCH_EVENTS, type Batch, createBatch } from '../src/workload/batch.ts';
import { ZipfSampler } from '../src/workload/zipf.ts';

const REQUESTS = 10_000_000;
const KEYS = 1_000_000;
const ENTRIES = 100_000;

interface Timing {
  readonly seconds: number;
  readonly hits: number;
}

function* batches(keys: Int32Array): Generator<Batch> {
  const batch = { ...createBatch({ times: false, sizes: false, ttls: false }), keyLimit: KEYS };
  for (let start = 0; start < keys.length; start += BATCH_EVENTS) {
    const part = keys.subarray(start, start + BATCH_EVENTS);
    batch.keys.set(part);
    batch.length = part.length;
    yield batch;
  }
}

function replay(policy: string, keys: Int32Array, freshness: string): number {
  const size = { amount: ENTRIES, unit: 'entries' } as const;
  const setup = { policy, size, freshness, instances: 1, seed: 1, warmup: 0 };
  return replayAll(setup, {}, () => batches(keys)).counted.hits;
}

/** The policy keeps its history in hash tables, as it does in the live cache. */
function replayHashed(policy: string, keys: Int32Array): number {
  const { create } = parsePolicy(policy, 'policy');
  const options = { capacity: ENTRIES, weighted: false, policy: create, random: new Random(1, 'policy') };
  const cache = new ReplayedCache(options, new Freshness());
  for (const batch of batches(keys)) cache.run(batch, 0, batch.length);
  return cache.tally(0).hits;
}

const MODES: Record<string, (policy: string, keys: Int32Array) => number> = {
  replay: (policy, keys) => replay(policy, keys, 'none'),
  ttl: (policy, keys) => replay(policy, keys, 'ttl-miss:1000000req'),
  hashed: replayHashed,
};

function timeHere(mode: string, policy: string): Timing {
  const input = readFileSync(0);
  const keys = new Int32Array(input.buffer, input.byteOffset, REQUESTS);
  const start = process.cpuUsage();
  const hits = MODES[mode](policy, keys);
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, hits };
}

/** In a process of its own, so that no policy inherits code that was compiled for another. */
function timeApart(mode: string, policy: string, keys: Int32Array): Timing | undefined {
  if (mode === 'hashed' && parsePolicy(policy, 'policy').isLimit) return undefined;
  const command = [...process.execArgv, import.meta.filename, policy, mode];
  return JSON.parse(execFileSync(process.execPath, command, { input: keys, encoding: 'utf8' }));
}

function compare(policies: readonly string[]): string[] {
  const sampler = new ZipfSampler({ kind: 'zipf', keys: KEYS, exponent: 0.8, shift: 0 });
  const random = new Random(1, 'keys');
  const keys = new Int32Array(REQUESTS).map(() => sampler.draw(random));
  const rows = [...new Set(['lru', ...policies])].map((policy) => {
    const [plain, ttl, hashed] = Object.keys(MODES).map((mode) => timeApart(mode, policy, keys));
    return { policy, plain: plain as Timing, ttl, hashed };
  });
  const overLru = (timing?: Timing): string | undefined =>
    timing && (timing.seconds / rows[0].plain.seconds).toFixed(1);
  const columns: Column<(typeof rows)[number]>[] = [
    { title: 'policy', align: 'left', cell: ({ policy }) => policy },
    { title: 'hit ratio', cell: ({ plain }) => (plain.hits / REQUESTS).toFixed(3) },
    { title: 'CPU seconds', cell: ({ plain }) => plain.seconds.toFixed(2) },
    { title: '× lru', cell: ({ plain }) => overLru(plain) },
    { title: 'with a TTL', cell: ({ ttl }) => overLru(ttl) },
    { title: 'with hashed keys', cell: ({ hashed }) => overLru(hashed) },
  ];
  return ['10 million requests, a million keys, Zipf 0.8, 100,000 entries', ...table(columns, rows)];
}

const [policies, mode] = process.argv.slice(2);
console.log(mode ? JSON.stringify(timeHere(mode, policies)) : compare(policies?.split(',') ?? POLICY_NAMES).join('\n'));
