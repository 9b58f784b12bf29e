// Hasslinger, Ntougias, Hasslinger and Hohlfeld, "Performance Analysis of Basic Web Caching Strategies (LFU, LRU,
// FIFO, etc.) with Time-to-live Data Validation", Section 5.
import { type Claim, descending, type Experiment, errors, valuesOf, worst } from '../claims.ts';
import type { MeasuredChart } from '../panels.ts';

const REQUESTS = 1_000_000;
const RESETS = ['ttl-request', 'ttl-miss', 'ttl-periodic'];
const x = {
  label: 'TTL (requests)',
  unit: 'count' as const,
  log: true,
  values: [100, 300, 600, 1000, 1500, 3000, 10_000, 30_000],
};

function modelError(chart: MeasuredChart, name: string): ReturnType<typeof errors> {
  return errors(valuesOf(chart, name, 'paper'), valuesOf(chart, name), REQUESTS);
}

function claimsOfFigure3([chart]: readonly MeasuredChart[]): Claim[] {
  const namesOf = (policy: string): string[] => RESETS.map((reset) => `${policy}, ${reset}`);
  const at = (policy: string, ttl: number): number[] =>
    namesOf(policy).flatMap((name) => valuesOf(chart, name, 'replay', (value) => value === ttl));
  return [
    ...['LRU', 'LFU'].map((policy) => ({
      says: `The analysis' largest error for ${policy}`,
      atMost: 0.01,
      ...worst(namesOf(policy).flatMap((name) => modelError(chart, name))),
    })),
    {
      says: 'Reset per request hits most, and periodic reset least',
      always: ['LRU', 'LFU'].flatMap((policy) => descending(...namesOf(policy).map((name) => valuesOf(chart, name)))),
    },
    {
      says: 'LRU beats LFU at the shortest TTL, and LFU beats LRU at the longest',
      always: [...descending(at('LRU', 100), at('LFU', 100)), ...descending(at('LFU', 30_000), at('LRU', 30_000))],
    },
  ];
}

function claimsOfFigure4([chart]: readonly MeasuredChart[]): Claim[] {
  const [bound, sgc] = [valuesOf(chart, 'bound', 'paper'), valuesOf(chart, 'sgc')];
  const random = valuesOf(chart, 'random');
  const longTtls = valuesOf(chart, 'fifo', 'replay', (ttl) => ttl >= 1500);
  const misreading =
    'Section 5.2 lends FIFO the formula of LRU, but a FIFO entry stays a fixed time however often it is hit. Our model counts the hits within one stay.';
  return [
    { says: "The analysis' largest error for LFU", atMost: 0.01, ...worst(modelError(chart, 'LFU')) },
    { says: "The analysis' largest error for LRU", atMost: 0.01, ...worst(modelError(chart, 'lru')) },
    {
      says: "The analysis' largest error for FIFO",
      atMost: 0.01,
      ...worst(modelError(chart, 'fifo')),
      why: misreading,
    },
    { says: "The approximation's limit for LRU", atMost: 0.013, ...worst(modelError(chart, 'lru')) },
    { says: "The approximation's limit for FIFO", atMost: 0.03, ...worst(modelError(chart, 'fifo')), why: misreading },
    {
      says: "SGC's largest gap to the bound, in points of hit ratio",
      atMost: 0.02,
      ours: Math.max(...bound.map((limit, index) => limit - sgc[index])),
    },
    { says: 'LRU beats Random at every TTL', always: descending(valuesOf(chart, 'lru'), random) },
    {
      says: 'FIFO beats Random at every TTL',
      always: descending(valuesOf(chart, 'fifo'), random),
      why: 'With independent requests and a TTL too long to matter, FIFO and Random have the same hit ratio, so noise decides between them.',
    },
    {
      says: "FIFO's hits are constant once the TTL outlasts an entry's stay (from 1,500)",
      always: longTtls.map((ratio) => ratio === longTtls[0]),
    },
  ];
}

export const HASSLINGER: readonly Experiment[] = [
  {
    name: 'hasslinger-3',
    title: 'Hits against TTL for LRU and LFU, under three resets',
    notes:
      'LFU is replayed as static, the cache of the most popular keys that it converges to and that Eqs. 1-3 describe.',
    options: { keys: 10_000, zipf: 0.8, size: 500, requests: REQUESTS },
    panels: [
      {
        kind: 'sweep',
        title: '500 entries, 10,000 keys, Zipf 0.8',
        x,
        y: 'hitRatio',
        series: Object.fromEntries(
          Object.entries({ LRU: 'lru', LFU: 'static' }).flatMap(([name, policy]) =>
            RESETS.map((reset) => [`${name}, ${reset}`, { policy, freshness: `${reset}:{x}req` }]),
          ),
        ),
      },
    ],
    claims: claimsOfFigure3,
  },
  {
    name: 'hasslinger-4',
    title: 'Five policies and the upper bound, with a TTL reset on each miss',
    notes: 'LFU is replayed as static. The paper has no model of SGC or Random, and the bound cannot be replayed.',
    options: { keys: 10_000, zipf: 0.6, size: 1000, freshness: 'ttl-miss:{x}req', requests: REQUESTS },
    panels: [
      {
        kind: 'sweep',
        title: '1,000 entries, 10,000 keys, Zipf 0.6',
        x,
        y: 'hitRatio',
        series: {
          sgc: { policy: 'sgc' },
          LFU: { policy: 'static' },
          lru: { policy: 'lru' },
          fifo: { policy: 'fifo' },
          random: { policy: 'random' },
          bound: { policy: 'bound', model: 'paper' },
        },
      },
    ],
    claims: claimsOfFigure4,
  },
];
