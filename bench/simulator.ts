// Whole processes, side by side, on 10 million requests (Zipf 0.8, a million keys).
// The peer is libCacheSim's `cachesim` if CACHESIM names it, and otherwise the lru-cache package in a plain loop.
// For a web log it is another build of unstale, if EARLIER names its `cli.js`.
// `npm run bench -- simulator scale` measures growth with requests and keys, and the cost of each freshness scheme.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compareWithPeer } from './support/simulator-peer.ts';
import { measureScale } from './support/simulator-scale.ts';

const folder = mkdtempSync(join(tmpdir(), 'unstale-bench-'));
try {
  await (process.argv[2] === 'scale' ? measureScale(folder) : compareWithPeer(folder));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
