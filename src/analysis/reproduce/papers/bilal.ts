// Bilal and Kang, "A Cache Management Scheme for Efficient Content Eviction and Replication in Cache Networks",
// Section IV.
import { type Claim, descending, type Experiment, gains, seriesOf, valuesOf } from '../claims.ts';
import type { Options, Panel } from '../declaration.ts';
import type { MeasuredChart } from '../panels.ts';

type Charts = readonly MeasuredChart[];

const options = { keys: 50_000, zipf: 0.8 };
const NETWORK = { topology: 'ba:100', rate: 85_000, delay: 0 };
const SIZE = { label: 'Cache size (entries)', unit: 'count', log: true } as const;
const SIZES = [100, 300, 1000, 3000, 10_000];

const LENGTH =
  'The text gives no sizes. The network has small caches and a warm-up of 600,000 requests, to keep the run short; one cache alone is run up to 10,000 entries. A hit in the network is a read that any router answers.';

function hitPanels(zipf: number, series: Record<string, Options>): Panel[] {
  const shared = { kind: 'sweep', y: 'hitRatio', series } as const;
  const inNetwork = { ...NETWORK, zipf, size: '{x}', warmup: '600k', requests: '100k' };
  const alone = { zipf, size: '{x}', warmup: '500k', requests: '300k' };
  return [
    { ...shared, title: `100 routers, Zipf ${zipf}`, x: { ...SIZE, values: [30, 100, 300] }, options: inNetwork },
    { ...shared, title: `One cache, Zipf ${zipf}`, x: { ...SIZE, values: SIZES }, options: alone },
  ];
}

const LFRU_AND_WLFU = { LFRU: { policy: 'lfru-paper' }, WLFU: { policy: 'wlfu' } };

function claimsOfFigure6([chart]: Charts): Claim[] {
  const points = seriesOf(chart, 'routers').points.filter(({ x }) => x > 0);
  const higher = points.filter(({ x, y }) => y > x).length;
  return [
    { says: 'Most routers are forwarded more requests than the estimate says', always: [higher > points.length / 2] },
  ];
}

function claimsOfFigure7([chart]: Charts): Claim[] {
  const wlfu = valuesOf(chart, 'WLFU, Eq. 10', 'paper');
  return [
    { says: "WLFU's window is longer than LFRU's", always: descending(wlfu, valuesOf(chart, 'LFRU, Eq. 18', 'paper')) },
    { says: "WLFU's window grows with the cache", always: descending(wlfu.slice(1), wlfu) },
  ];
}

const FROZEN =
  'As printed, LFRU promotes nothing on a hit, so its privileged partitions soon freeze. Our lfru promotes, and sizes its window to the cache.';

function claimsOfFigure8(charts: Charts): Claim[] {
  const leads = (rival: string): number[] =>
    charts.flatMap((chart) => gains(valuesOf(chart, 'LFRU'), valuesOf(chart, rival)));
  return [
    ...['LRU', 'Random'].map((rival) => ({
      says: `LFRU hits more than ${rival}`,
      always: leads(rival).map((gain) => gain > 0),
      why: FROZEN,
    })),
    ...['WLFU', 'LFU'].map((rival) => ({
      says: `LFRU is close to ${rival} (read as within 10%)`,
      always: leads(rival).map((gain) => gain > -0.1),
      why: FROZEN,
    })),
  ];
}

function claimsOfFigure9(charts: Charts): Claim[] {
  const always = charts.slice(2).flatMap((chart) => descending(valuesOf(chart, 'LFRU'), valuesOf(chart, 'WLFU')));
  return [{ says: 'At Zipf 1.2, LFRU hits more than WLFU', always, why: FROZEN }];
}

export const BILAL: readonly Experiment[] = [
  {
    name: 'bilal-6',
    title: 'Requests forwarded to each router, estimated and simulated',
    notes:
      'A scale-free network of 100 routers with 3,000 entries each, and five origins. LFRU is the algorithm as printed, after a warm-up of 1.5 million requests.',
    options: { ...options, ...NETWORK, policy: 'lfru-paper', size: 3000, warmup: '1.5m', requests: '200k' },
    panels: [{ kind: 'routers', title: 'Quantile against quantile' }],
    claims: claimsOfFigure6,
  },
  {
    name: 'bilal-7',
    title: 'The window that WLFU and LFRU need',
    notes:
      'For an error of 0.01 at 95% confidence. Eq. 10 has its constant factors taken as 1, and Eq. 18 its square restored.',
    options: { ...options, size: '{x}', error: 0.01, confidence: '95%' },
    panels: [{ kind: 'windows', title: 'Window against size', x: { ...SIZE, values: SIZES } }],
    claims: claimsOfFigure7,
  },
  {
    name: 'bilal-8',
    title: 'Hits under five policies',
    notes: `${LENGTH} LFU keeps every key's count.`,
    options,
    panels: hitPanels(0.8, {
      ...LFRU_AND_WLFU,
      LFU: { policy: 'lfu-perfect' },
      LRU: { policy: 'lru' },
      Random: { policy: 'random' },
      'our lfru': { policy: 'lfru' },
    }),
    claims: claimsOfFigure8,
  },
  {
    name: 'bilal-9',
    title: 'LFRU and WLFU at two Zipf exponents',
    notes: 'The settings are those of Fig. 8.',
    options,
    panels: [0.8, 1.2].flatMap((zipf) => hitPanels(zipf, LFRU_AND_WLFU)),
    claims: claimsOfFigure9,
  },
];
