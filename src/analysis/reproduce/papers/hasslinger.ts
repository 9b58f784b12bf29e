// Hasslinger, Ntougias, Hasslinger and Hohlfeld, "Performance Analysis of Basic Web Caching Strategies (LFU, LRU,
// FIFO, etc.) with Time-to-live Data Validation", Section 5.
import type { Experiment } from '../claims.ts';
import * as claims from './hasslinger-claims.ts';

const SEEDS = 5;
const REQUESTS = 300_000;
/** The paper's SGC knows the order of popularity, so ours is given a whole window to learn it in. */
const LEARNING = 300_000;
const x = {
  label: 'TTL (requests)',
  unit: 'count' as const,
  log: true,
  values: [100, 300, 600, 1000, 1500, 3000, 10_000, 30_000],
};

export const HASSLINGER: readonly Experiment[] = [
  {
    name: 'hasslinger-3',
    title: 'Hits against TTL for LRU and LFU, under three resets',
    notes:
      'LFU is replayed as static, the cache of the most popular keys that it converges to and that Eqs. 1-3 describe.',
    seeds: SEEDS,
    options: { keys: 10_000, zipf: 0.8, size: 500, requests: REQUESTS },
    panels: [
      {
        kind: 'sweep',
        title: '500 entries, 10,000 keys, Zipf 0.8',
        x,
        y: 'hitRatio',
        series: Object.fromEntries(
          Object.entries({ LRU: 'lru', LFU: 'static' }).flatMap(([name, policy]) =>
            claims.RESETS.map((reset) => [`${name}, ${reset}`, { policy, freshness: `${reset}:{x}req` }]),
          ),
        ),
      },
    ],
    claims: claims.figure3,
  },
  {
    name: 'hasslinger-4',
    title: 'Five policies and the upper bound, with a TTL reset on each miss',
    notes:
      'SGC is sgc-paper, and LFU is replayed as static. The paper has no model of SGC or Random, and the bound cannot be replayed.',
    seeds: SEEDS,
    options: { keys: 10_000, zipf: 0.6, size: 1000, freshness: 'ttl-miss:{x}req', requests: REQUESTS },
    panels: [
      {
        kind: 'sweep',
        title: '1,000 entries, 10,000 keys, Zipf 0.6',
        x,
        y: 'hitRatio',
        series: {
          SGC: { policy: 'sgc-paper', warmup: LEARNING },
          LFU: { policy: 'static' },
          lru: { policy: 'lru' },
          fifo: { policy: 'fifo' },
          random: { policy: 'random' },
          'our sgc': { policy: 'sgc', warmup: LEARNING },
          bound: { policy: 'bound', model: 'paper' },
        },
      },
    ],
    claims: claims.figure4,
  },
];
