// The least that could give LCE's hit ratio on tree:2:4: thirty lru-cache instances, and a loop from leaf to root.
import { LRUCache } from 'lru-cache';
import { Random } from '../../src/base/random.ts';
import { ZipfSampler } from '../../src/workload/zipf.ts';

const requests = Number(process.argv[2]);
const random = new Random(1, 'baseline');
const keys = new ZipfSampler({ kind: 'zipf', keys: 10_000, exponent: 0.8, shift: 0 });
// Numbered as a heap: the origin is 1, and the leaves are 16 to 31.
const caches = Array.from({ length: 32 }, () => new LRUCache<number, true>({ max: 100 }));
const start = performance.now();
let hits = 0;
for (let request = 0; request < requests; request++) {
  const key = keys.draw(random);
  let node = 16 + random.below(16);
  for (; node > 1 && !caches[node].get(key); node >>= 1) caches[node].set(key, true);
  if (node > 1) hits++;
}
// It times itself, so that compiling this file is not held against it.
console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, results: [{ hitRatio: hits / requests }] }));
