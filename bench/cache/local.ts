// `Cache` against lru-cache: get, and set on a miss, with string keys.
import { spawnSync } from 'node:child_process';
import { LRUCache } from 'lru-cache';
import { mix } from '../../src/base/random.ts';
import { Cache } from '../../src/index.ts';
import { inTurn, ownCopy } from './measures.ts';

interface Contender {
  readonly size: number;
  get(key: string): number | undefined;
  set(key: string, value: number): unknown;
}
type Maker = (size: number) => Contender;
type Spelling = (rank: number) => string;

const REQUESTS = 500_000;
const [givenSize, givenKeys, policy] = process.argv.slice(2);
const MAKERS: Maker[] = [
  (size) => new Cache<string, number>({ size, policy }),
  (max) => new LRUCache<string, number>({ max }),
];
/** `Cache` indexes long strings in another way than short ones. */
const SPELLINGS: Record<string, Spelling> = {
  short: (rank) => `user:${rank}:name`,
  UUID: (rank) =>
    [1, 2, 3, 4]
      .map((word) => (mix(rank + word * 2 ** 24) >>> 0).toString(16).padStart(8, '0'))
      .join('')
      .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
};
/** Keys for each entry of the cache. */
const CATALOGS = { 'all hits': 1, 'Zipf 0.9': 10 };

/** Requests whose popularity follows the continuous form of Zipf's law. */
function requests(spell: Spelling, keyCount: number, length: number): string[] {
  const keys = Array.from({ length: keyCount }, (_, rank) => JSON.parse(`"${spell(rank)}"`));
  let state = 1;
  return Array.from({ length }, () => {
    state = (state * 48_271) % 2_147_483_647;
    return keys[Math.floor((1 + (state / 2_147_483_647) * ((keyCount + 1) ** 0.1 - 1)) ** 10) - 1];
  });
}

function getOrSet(cache: Contender, keys: readonly string[]): void {
  for (let index = 0; index < keys.length; index++) {
    if (cache.get(keys[index]) === undefined) cache.set(keys[index], index);
  }
}

function memory(): number {
  for (let pass = 0; pass < 3; pass++) globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Of full caches that have been evicting, without their keys and values. */
function bytesAnEntry(make: Maker, size: number, keys: readonly string[]): number {
  const filled = (): Contender => {
    const cache = make(size);
    getOrSet(cache, keys);
    return cache;
  };
  const caches = [filled()];
  const before = memory();
  for (let entries = 0; entries < 200_000; entries += size) caches.push(filled());
  return (memory() - before) / caches.slice(1).reduce((sum, cache) => sum + cache.size, 0);
}

async function compare(size: number, length: string): Promise<void> {
  const spell = SPELLINGS[length];
  const rows: [string, ...number[]][] = [];
  for (const [workload, keysAnEntry] of Object.entries(CATALOGS)) {
    const keys = requests(spell, size * keysAnEntry, REQUESTS);
    const contenders = MAKERS.map((make) => ownCopy(getOrSet).bind(null, make(size), keys));
    const times = await inTurn(contenders, 9);
    rows.push([`${workload}, ns a request`, ...times.map((seconds) => (seconds * 1e9) / REQUESTS)]);
  }
  const churn = requests(spell, size * 10, size * 5);
  rows.push(['bytes an entry', ...MAKERS.map((make) => bytesAnEntry(make, size, churn))]);
  for (const [label, ours, theirs] of rows) {
    const figures = `Cache ${ours.toFixed(1)}, lru-cache ${theirs.toFixed(1)}, ratio ${(ours / theirs).toFixed(2)}`;
    console.log(`${policy}, ${size.toLocaleString('en-US')} entries, ${length} keys, ${label}: ${figures}`);
  }
}

// Both choose their array types by size, so each size gets a process that has seen no other.
if (givenSize) await compare(Number(givenSize), givenKeys);
else {
  const sizes = ['1000', '10000', '100000'];
  const cases = [
    ...sizes.map((size) => [size, 'short', 'lru']),
    ...['lru', 'sieve', 's3fifo', 'lfru'].flatMap((name) => sizes.map((size) => [size, 'UUID', name])),
  ];
  for (const each of cases)
    spawnSync(process.execPath, ['--expose-gc', import.meta.filename, ...each], { stdio: 'inherit' });
}
