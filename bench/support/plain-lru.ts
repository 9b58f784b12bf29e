// The baseline where libCacheSim is absent: a trace through the lru-cache package, as one would first write it.
import { createReadStream, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { LRUCache } from 'lru-cache';

const [path, size] = process.argv.slice(2);
const cache = new LRUCache<bigint | string, true>({ max: Number(size) });
let requests = 0;
let misses = 0;

function request(key: bigint | string): void {
  requests++;
  if (cache.get(key)) return;
  misses++;
  cache.set(key, true);
}

if (path.endsWith('.csv')) {
  const lines = createInterface({ input: createReadStream(path) });
  for await (const line of lines) if (/^\d/.test(line)) request(line.split(',')[1]);
} else {
  const records = readFileSync(path);
  for (let at = 0; at < records.length; at += 24) request(records.readBigUInt64LE(at + 4));
}
console.log(`miss ratio ${(misses / requests).toFixed(4)}`);
