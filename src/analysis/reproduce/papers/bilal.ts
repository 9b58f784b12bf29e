// Bilal and Kang, "A Cache Management Scheme for Efficient Content Eviction and Replication in Cache Networks",
// Section IV.
import { PAPER_WINDOW } from '../../../policy/window-counts.ts';
import type { Experiment } from '../claims.ts';
import type { Options, Panel } from '../declaration.ts';
import * as claims from './bilal-claims.ts';

const WORKLOAD = { keys: 50_000, zipf: 0.8 };
const NETWORK = { ...WORKLOAD, topology: 'ba:100', rate: 85_000, delay: 0, warmup: '1.5m', requests: '200k' };
const SIZE = { label: 'Cache size (entries)', unit: 'count' } as const;

const LFRU = { LFRU: { policy: 'lfru-paper' }, [claims.PRIVILEGED_FIRST]: { policy: 'lfru-paper:fill=privileged' } };
/** Eq. 10's window is longer than any run, so WLFU forgets nothing, and is LFU. */
const WLFU = { policy: 'lfu-perfect' };
const SHORT_WLFU = { "WLFU, in LFRU's window": { policy: `wlfu:window=${PAPER_WINDOW}` } };

function hitPanel(zipf: number, series: Record<string, Options>): Panel {
  const x = { ...SIZE, values: [1000, 3000, 5000] };
  const title = `100 routers, Zipf ${zipf}`;
  return { kind: 'sweep', title, x, y: 'lookupHitRatio', options: { zipf, size: '{x}' }, series };
}

export const BILAL: readonly Experiment[] = [
  {
    name: 'bilal-6',
    title: 'Requests forwarded to each router, estimated and simulated',
    notes:
      'A scale-free network of 100 routers with 3,000 entries each, and five origins, after a warm-up of 1.5 million requests. LFRU is the algorithm as printed. The paper does not say which of its partitions fills first, so both orders are run.',
    options: { ...NETWORK, policy: 'lfru-paper', size: 3000 },
    panels: [{ kind: 'routers', title: 'Quantile against quantile', series: LFRU }],
    claims: claims.figure6,
  },
  {
    name: 'bilal-7',
    title: 'The window that WLFU and LFRU need',
    notes:
      'For an error of 0.01 at 95% confidence. Eq. 10 has its constant factors taken as 1, and Eq. 18 its square restored.',
    options: { ...WORKLOAD, size: '{x}', error: 0.01, confidence: '95%' },
    panels: [
      {
        kind: 'windows',
        title: 'Window against size',
        x: { ...SIZE, log: true, values: [100, 300, 1000, 3000, 10_000] },
      },
    ],
    claims: claims.figure7,
  },
  {
    name: 'bilal-8',
    title: 'Hits under five policies',
    notes:
      "The network of Fig. 6, at sizes around the 3,000 entries that the text gives. Hits are counted over every lookup at every router. WLFU's window (Eq. 10) is longer than the run, so it is the same as LFU.",
    options: NETWORK,
    panels: [
      hitPanel(0.8, {
        ...LFRU,
        'WLFU and LFU': WLFU,
        LRU: { policy: 'lru' },
        Random: { policy: 'random' },
        'our lfru': { policy: 'lfru' },
      }),
    ],
    claims: claims.figure8,
  },
  {
    name: 'bilal-9',
    title: 'LFRU and WLFU at two Zipf exponents',
    notes: 'The settings are those of Fig. 8.',
    options: NETWORK,
    panels: [0.8, 1.2].map((zipf) => hitPanel(zipf, { ...LFRU, WLFU, ...SHORT_WLFU })),
    claims: claims.figure9,
  },
];
