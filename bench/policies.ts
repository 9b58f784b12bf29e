// `npm run bench -- policies [POLICY,...]`: each policy's CPU time beside LRU's, on requests that are already in memory.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Random } from '../src/base/random.ts';
import { type Column, table } from '../src/cli/table.ts';
import { POLICY_NAMES, parsePolicy } from '../src/policy/catalog.ts';
import { NO_SLOT } from '../src/policy/policy.ts';
import { Store } from '../src/policy/store.ts';
import { replayAll } from '../src/replay/replay.ts';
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

function replay(policy: string, keys: Int32Array): number {
  const size = { amount: ENTRIES, unit: 'entries' } as const;
  const setup = { policy, size, freshness: 'none', instances: 1, seed: 1, warmup: 0 };
  return replayAll(setup, {}, () => batches(keys)).counted.hits;
}

/** A bare store whose policy keeps its history in hash tables, as it does in the live cache. */
function replayHashed(policy: string, keys: Int32Array): number {
  const slots = new Int32Array(KEYS).fill(NO_SLOT);
  const { create } = parsePolicy(policy, 'policy');
  const store: Store = new Store(
    { capacity: ENTRIES, weighted: false, expiring: false, policy: create, random: new Random(1, 'policy') },
    { grow: () => {}, evicted: (slot) => (slots[store.keys[slot]] = NO_SLOT) },
  );
  let hits = 0;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    if (slots[key] === NO_SLOT) {
      store.policy.miss(key);
      slots[key] = store.add(key, 1, 0);
    } else {
      store.policy.use(slots[key]);
      hits++;
    }
  }
  return hits;
}

function timeHere(mode: string, policy: string): Timing {
  const input = readFileSync(0);
  const keys = new Int32Array(input.buffer, input.byteOffset, REQUESTS);
  const start = process.cpuUsage();
  const hits = mode === 'hashed' ? replayHashed(policy, keys) : replay(policy, keys);
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, hits };
}

/** In a process of its own, so that no policy inherits code that was compiled for another. */
function timeApart(mode: string, policy: string, keys: Int32Array): Timing {
  const command = [...process.execArgv, import.meta.filename, policy, mode];
  return JSON.parse(execFileSync(process.execPath, command, { input: keys, encoding: 'utf8' }));
}

/** Every ratio rests on LRU's time, so that one is the median of three. */
function time(mode: string, policy: string, keys: Int32Array): Timing {
  const runs = Array.from({ length: policy === 'lru' ? 3 : 1 }, () => timeApart(mode, policy, keys));
  return runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

function compare(policies: readonly string[]): string[] {
  const sampler = new ZipfSampler({ kind: 'zipf', keys: KEYS, exponent: 0.8, shift: 0 });
  const random = new Random(1, 'keys');
  const keys = new Int32Array(REQUESTS).map(() => sampler.draw(random));
  const rows = [...new Set(['lru', ...policies])].map((policy) => ({
    policy,
    plain: time('replay', policy, keys),
    hashed: parsePolicy(policy, 'policy').isLimit ? undefined : time('hashed', policy, keys),
  }));
  const ratio = (timing?: Timing, lru?: Timing): string | undefined =>
    timing && lru && (timing.seconds / lru.seconds).toFixed(1);
  const columns: Column<(typeof rows)[number]>[] = [
    { title: 'policy', align: 'left', cell: ({ policy }) => policy },
    { title: 'hit ratio', cell: ({ plain }) => (plain.hits / REQUESTS).toFixed(3) },
    { title: 'CPU seconds', cell: ({ plain }) => plain.seconds.toFixed(2) },
    { title: '× lru', cell: ({ plain }) => ratio(plain, rows[0].plain) },
    { title: '× lru, hashed keys', cell: ({ hashed }) => ratio(hashed, rows[0].hashed) },
  ];
  return ['10 million requests, a million keys, Zipf 0.8, 100,000 entries', ...table(columns, rows)];
}

const [policies, mode] = process.argv.slice(2);
console.log(mode ? JSON.stringify(timeHere(mode, policies)) : compare(policies?.split(',') ?? POLICY_NAMES).join('\n'));
