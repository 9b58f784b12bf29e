// Kan, Zheng, Yang and Tan, "A Cache Invalidation Strategy Based on Publish/Subscribe for Named Data Networking",
// Section IV.
import type { Measure } from '../../chart.ts';
import type { Experiment } from '../claims.ts';
import type { Options, Panel, PanelOf } from '../declaration.ts';
import * as claims from './kan-claims.ts';

const SEEDS = 5;

const options = {
  ...{ topology: 'abilene', delay: 0, keys: 5000, zipf: 0.8, rate: 220, size: 100, updates: 'uniform:0s:60s' },
  ...{ duration: '120s', warmup: 0 },
};

const SETTING =
  'Abilene with no link delay, for 120 s from cold. Where they do not vary, caches hold 100 entries, the Zipf exponent is 0.8, and the mean update period and the Freshness lifetime are 30 s. PIOR is the protocol as printed, told the top N keys in advance. The paper has no model.';

interface Sweep extends Pick<PanelOf<'sweep'>, 'title' | 'x' | 'options'> {
  readonly published?: string;
  readonly lifetime?: string;
}

const SWEEPS: readonly Sweep[] = [
  {
    title: 'By update period',
    x: { label: 'Mean update period', unit: 'seconds', values: [5, 10, 15, 20, 25, 30, 35, 40, 45, 50] },
    options: { updates: 'uniform:0s:{x*2}s' },
    lifetime: '{x}s',
  },
  {
    title: 'By cache size',
    x: { label: 'Cache size (entries)', unit: 'count', values: [50, 70, 90, 110, 130, 150] },
    options: { size: '{x}' },
    published: '{x}',
  },
  {
    title: 'By Zipf exponent',
    x: { label: 'Zipf exponent', unit: 'number', values: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1] },
    options: { zipf: '{x}' },
  },
];

function panels(y: Measure, names: readonly string[]): Panel[] {
  return SWEEPS.map(({ published = '100', lifetime = '30s', ...sweep }) => {
    const strategies: Record<string, Options> = {
      PIOR: { freshness: `pior-paper:${published}` },
      [claims.ONE_PUSH]: { freshness: `pior-paper:${published}`, countPushes: 'each-update' },
      Reactive: { freshness: 'reactive' },
      Freshness: { freshness: `ttl-miss:${lifetime}` },
      Nocache: { placement: 'none' },
    };
    return { kind: 'sweep', ...sweep, y, series: Object.fromEntries(names.map((name) => [name, strategies[name]])) };
  });
}

const CACHING = ['PIOR', 'Reactive', 'Freshness'];
const LOADED = [...CACHING, claims.ONE_PUSH, 'Nocache'];
const CONSISTENT = ['PIOR', 'Reactive', claims.ONE_PUSH];

/** The two levers that the paper's conclusion leaves to future work. */
const LEVERS = [
  { title: 'By keys published', label: 'Keys published', pior: { freshness: 'pior-paper:{x}' } },
  { title: 'By table size', label: 'Table size (names)', pior: { freshness: 'pior-paper:400', tableSize: '{x}' } },
];

function leverPanels(): Panel[] {
  return LEVERS.flatMap(({ title, label, pior }) =>
    (['lookupHitRatio', 'originBytes', 'extraByteShare'] as const).map((y): Panel => {
      const x = { label, unit: 'count' as const, log: true, values: [25, 50, 100, 200, 400] };
      const series = { PIOR: pior, Reactive: { freshness: 'reactive' }, Freshness: { freshness: 'ttl-miss:30s' } };
      return { kind: 'sweep', title, x, y, series };
    }),
  );
}

export const KAN: readonly Experiment[] = [
  {
    name: 'kan-6',
    title: 'Hits under PIOR, Reactive and Freshness',
    notes: SETTING,
    seeds: SEEDS,
    options,
    panels: panels('lookupHitRatio', CACHING),
    claims: claims.figure6,
  },
  {
    name: 'kan-7',
    title: "The origin's load, in bytes and packets",
    notes:
      'The settings are those of Fig. 6. PIOR is counted in two ways: with a push down each subscribed path, as the protocol says, and with one push for each update. Reactive asks the origin about every read, so its packets equal those of Nocache.',
    seeds: SEEDS,
    options,
    panels: [...panels('originBytes', LOADED), ...panels('originPackets', LOADED)],
    claims: claims.figure7,
  },
  {
    name: 'kan-8',
    title: "The share of the origin's load that only keeps copies fresh",
    notes: 'The settings, and the two counts of pushes, are those of Fig. 7.',
    seeds: SEEDS,
    options,
    panels: [...panels('extraPacketShare', CONSISTENT), ...panels('extraByteShare', CONSISTENT)],
    claims: claims.figure8,
  },
  {
    name: 'kan-table',
    title: "Hits and load against the keys published and the size of the origin's table",
    notes:
      'The paper proposes these sweeps and does not run them. The settings are those of Fig. 6. Where the table varies, 400 keys are eligible, and the oldest name makes way for a new one.',
    seeds: SEEDS,
    options,
    panels: leverPanels(),
  },
];
