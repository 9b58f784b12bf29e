// Zheng, Yang, Kan, Tan, Yang and Jiang, "On the Analysis of Cache Invalidation With LRU Replacement", Section 5.
import type { Measure } from '../../chart.ts';
import type { Experiment } from '../claims.ts';
import type { Options, Panel } from '../declaration.ts';
import * as claims from './zheng-claims.ts';

const options = { keys: 5000, zipf: 0.8, rate: 20, size: 100, updates: 'exp:10s', requests: 200_000 };
const SEEDS = 5;
/** The long sweeps compare schemes on the same requests, so most of their noise cancels. */
const SWEEP_SEEDS = 3;
const WIKIPEDIA = 'normal:45547s:2630s';

const SCHEMES = {
  reactive: { freshness: 'reactive' },
  remove: { freshness: 'remove' },
  renew: { freshness: 'renew' },
  'renew-top:20': { freshness: 'renew-top:20' },
};

function byKey(series: Record<string, Options>): Panel {
  return { kind: 'keys', title: 'Hits for each key', series };
}

function bySize(title: string, y: Measure): Panel {
  const values = [50, 100, 150, 200, 250, 300, 400, 500];
  const x = { label: 'Cache size (entries)', unit: 'count', values } as const;
  return { kind: 'sweep', title, x, y, options: { size: '{x}' }, series: SCHEMES };
}

function byInterval(title: string, y: Measure): Panel {
  const x = {
    label: 'Mean time between updates',
    unit: 'seconds' as const,
    values: [1, 2, 4, 6, 8, 10, 15, 20, 30, 50],
  };
  return { kind: 'sweep', title, x, y, options: { updates: 'exp:{x}s' }, series: SCHEMES };
}

function byRenewedShare(title: string, y: Measure): Panel {
  const x = {
    label: 'Renewed keys (% of cache size)',
    unit: 'ratio' as const,
    values: [0, 0.1, 0.2, 0.4, 0.6, 0.8, 1],
  };
  const sized = (size: number): [string, Options] => [`${size} entries`, { size, freshness: `renew-top:{x*${size}}` }];
  const series = Object.fromEntries([100, 200, 300, 400, 500].map(sized));
  return { kind: 'sweep', title, x, y, series, markSaturation: true };
}

export const ZHENG: readonly Experiment[] = [
  {
    name: 'zheng-5',
    title: 'Hits for each key, under four schemes and three kinds of update',
    notes:
      "Each chart holds four of the paper's twelve. Its N[0, 20] is read as uniform from 0 to 20 seconds. The paper starts every key's updates at time 0, which keeps constant ones in step for ever, so the last chart repeats the first in that way.",
    seeds: SEEDS,
    options,
    panels: ['const:10s', 'uniform:0s:20s', 'exp:10s', 'all:const:10s'].map((updates) => ({
      kind: 'keys',
      title: `Updates ${updates}`,
      options: { updates },
      series: SCHEMES,
    })),
    claims: claims.figure5,
  },
  {
    name: 'zheng-6',
    title: "Detti's model and Zheng's under reactive invalidation",
    seeds: SEEDS,
    options,
    panels: [
      byKey({
        reactive: { freshness: 'reactive' },
        none: { freshness: 'none' },
        'Detti, reactive': { freshness: 'reactive', model: 'detti' },
      }),
    ],
    claims: claims.figure6,
  },
  {
    name: 'zheng-7',
    title: "Detti's model and Zheng's under removal",
    notes: "Detti's model is taken as this paper describes it, which under removal gives the same equations.",
    seeds: SEEDS,
    options,
    panels: [
      byKey({
        remove: { freshness: 'remove' },
        'Detti, remove': { freshness: 'remove', model: 'detti' },
      }),
    ],
  },
  {
    name: 'zheng-8',
    title: 'Hits against the time between updates',
    seeds: SWEEP_SEEDS,
    options,
    panels: [byInterval('100 entries', 'hitRatio')],
    claims: claims.figure8,
  },
  {
    name: 'zheng-9',
    title: 'Hits against cache size',
    seeds: SWEEP_SEEDS,
    options,
    panels: [bySize('Updates exp:10s', 'hitRatio')],
    claims: claims.figure9,
  },
  {
    name: 'zheng-10',
    title: 'Origin load against the time between updates',
    seeds: SWEEP_SEEDS,
    options,
    panels: [byInterval('100 entries', 'originLoad')],
    claims: claims.figure10,
  },
  {
    name: 'zheng-11',
    title: 'Origin load against cache size',
    seeds: SWEEP_SEEDS,
    options,
    panels: [bySize('Updates exp:10s', 'originLoad')],
    claims: claims.figure11,
  },
  {
    name: 'zheng-12',
    title: 'Hits against the number of renewed keys',
    notes: 'Rings mark M_p0 (Eq. 32), the count at which the cache is just full. There is none for 100 entries.',
    seeds: SWEEP_SEEDS,
    options,
    panels: [byRenewedShare('Updates exp:10s', 'hitRatio')],
    claims: claims.figure12,
  },
  {
    name: 'zheng-13',
    title: 'Origin load against the number of renewed keys',
    notes: 'Rings mark M_p0, as in Fig. 12.',
    seeds: SWEEP_SEEDS,
    options,
    panels: [byRenewedShare('Updates exp:10s', 'originLoad')],
  },
  {
    name: 'zheng-14',
    title: "The time between a Wikipedia page's edits",
    notes:
      "The paper's normal fit, beside 5,000 intervals that the simulator draws from it. Wikipedia's data is not used.",
    options: { updates: WIKIPEDIA },
    panels: [{ kind: 'intervals', title: 'Mean 45,547 s, deviation 2,630 s' }],
  },
  {
    name: 'zheng-15',
    title: "Hits for each key at Wikipedia's rate of edits",
    seeds: SEEDS,
    options: { ...options, updates: WIKIPEDIA },
    panels: [{ kind: 'keys', title: `Updates ${WIKIPEDIA}`, series: SCHEMES }],
    claims: claims.figure15,
  },
  {
    name: 'zheng-16',
    title: "Hits as Wikipedia's edits are sped up",
    seeds: SEEDS,
    options: { ...options, updates: 'normal:{x}s:{x*0.05774}s' },
    panels: [
      {
        kind: 'sweep',
        title: 'Normal intervals of the same shape',
        x: { label: 'Mean time between updates', unit: 'seconds', log: true, values: [45, 455, 4554, 45547] },
        y: 'hitRatio',
        series: SCHEMES,
      },
    ],
    claims: claims.figure16,
  },
  {
    name: 'zheng-17',
    title: 'Hits for each key when the top 20 are renewed',
    seeds: SEEDS,
    options: { ...options, freshness: 'renew-top:20' },
    panels: [
      {
        kind: 'keys',
        title: 'By mean time between updates',
        series: {
          '45,547 s': { updates: WIKIPEDIA },
          '4,554 s': { updates: 'normal:4554s:262.9s' },
          '455 s': { updates: 'normal:455s:26.3s' },
          '45 s': { updates: 'normal:45s:2.6s' },
        },
      },
    ],
    claims: claims.figure17,
  },
];
