// The models' errors against replays, over a grid of workloads. `npm run bench -- model-errors rows` lists every row,
// and `npm run bench -- model-errors TRACE...` measures predictions for traces instead.
// `npm run bench -- model-errors samples` measures replays of samples of a long trace's keys, and a grid's title
// measures that grid alone.

import { sumOf } from '../src/base/arrays.ts';
import { table } from '../src/cli/table.ts';
import { parseFreshness } from '../src/freshness/spec.ts';
import { hasModel } from '../src/model/solvers.ts';
import { TrafficModel } from '../src/model/traffic-model.ts';
import { validity } from '../src/model/update-law.ts';
import { recordedCurve } from '../src/sweep/recorded-curves.ts';
import { discard, record } from '../src/workload/recording.ts';
import { syntheticWorkload } from '../src/workload/synthetic.ts';
import {
  type Comparison,
  catalogTraffic,
  compare,
  type Grid,
  meanAndWorst,
  zipfTraffic,
} from './support/model-replay.ts';
import { measureSampledReplays, measureTrace } from './support/model-traces.ts';

const requests = 400_000;
const policies = ['lru', 'fifo', 'random'];
const RESETS = ['ttl-miss', 'ttl-request', 'ttl-periodic'];
const ttls = (...amounts: string[]): string[] =>
  amounts.flatMap((amount) => RESETS.map((reset) => `${reset}:${amount}`));
/** A replay with fewer events than this measures mostly its own noise. */
const FEWEST_EVENTS = 4000;

function updateKinds(mean: number): string[] {
  return [`exp:${mean}s`, `const:${mean}s`, `uniform:0s:${2 * mean}s`, `normal:${mean}s:${mean / 10}s`];
}

/** Sizes around the one that the renewed keys and the valid copies of the rest just fill. */
function saturated(keys: number, exponent: number, rate: number, mean: number, renewed: number): Grid[] {
  return updateKinds(mean).map((updates) => {
    const traffic = zipfTraffic(keys, exponent, rate, updates);
    const rest = new TrafficModel(traffic).population.between(renewed, keys);
    const valid = sumOf(rest, (group) => group.keys * validity(group.rate, group.updates));
    const sizes = [-0.7, 0.3].map((deviations) => Math.round(renewed + valid + deviations * Math.sqrt(valid)));
    return { traffic, policies, sizes, schemes: [renewed > 0 ? `renew-top:${renewed}` : 'remove'], requests };
  });
}

function everyScheme(): Grid[] {
  const schemes = ['none', 'reactive', 'renew', 'remove', 'renew-top:40', ...ttls('0.73s', '1300req')];
  const shapes = [
    [3000, 0.7, 400],
    [20_000, 1, 200],
    [1000, 0.3, 300],
    [500, 1.2, 60],
  ];
  return updateKinds(3).map((updates, index) => {
    const [keys, exponent, size] = shapes[index];
    const traffic = zipfTraffic(keys, exponent, 200, updates);
    return { traffic, policies: [...policies, 'static'], sizes: [size], schemes, requests };
  });
}

function mixed(): Grid[] {
  const traffic = catalogTraffic([
    [20, 4, 'const:7s', 1.3, 2000],
    [300, 0.5, 'exp:20s', 9, 300],
    [200, 0.2, 'none', Number.POSITIVE_INFINITY, 8000],
    [5000, 0.02, 'uniform:10s:90s', 31, 1000],
  ]);
  const schemes = ['reactive', 'renew', 'remove', 'renew-top:100', ...ttls('given')];
  return [
    { traffic, policies: [...policies, 'static'], sizes: ['1MB'], schemes, requests },
    { traffic, policies, sizes: [300], schemes, requests, instances: 4 },
  ];
}

const SECTIONS: Record<string, Grid[]> = {
  'Every scheme': everyScheme(),
  Saturation: [
    ...saturated(5000, 0.8, 20, 10, 20),
    ...saturated(20_000, 0.6, 100, 5, 500),
    ...saturated(1000, 1.1, 30, 3, 10),
    ...saturated(3000, 0.9, 50, 4, 0),
  ],
  'Invalidation with a timer': updateKinds(3)
    .slice(0, 3)
    .map((updates) => {
      const schemes = ['remove', 'reactive', 'renew-top:30'].flatMap((scheme) =>
        ['ttl-miss:0.6s', 'ttl-miss:2s', 'ttl-request:0.6s', 'ttl-periodic:1.37s'].map((timer) => `${scheme}+${timer}`),
      );
      return { traffic: zipfTraffic(1500, 0.75, 150, updates), policies, sizes: [170], schemes, requests };
    }),
  'Updates to all keys at once': updateKinds(2)
    .slice(0, 3)
    .map((updates) => {
      const schemes = ['remove', 'renew-top:30', 'renew-top:300', 'remove+ttl-miss:0.7s'];
      return { traffic: zipfTraffic(1500, 0.75, 60, `all:${updates}`), policies, sizes: [40, 120], schemes, requests };
    }),
  'Catalog, bytes, instances': mixed(),
  'Caches of 3 and 10 entries': [
    { traffic: zipfTraffic(200, 1, 10, 'exp:3s'), policies, sizes: [3, 10], schemes: ['none', 'remove'], requests },
  ],
};

function errorsOf({ query, predicted, replayed }: Comparison, model: TrafficModel): Record<string, number> {
  const error = (ours: number, theirs: number): number =>
    theirs * requests < FEWEST_EVENTS ? Number.NaN : ours / theirs - 1;
  const published = hasModel(query.policy, query.freshness, 'paper');
  return {
    hits: error(predicted.hit, replayed.hit),
    stale: error(predicted.stale, replayed.stale),
    'pushes and signals': error(predicted.pushes + predicted.signals, replayed.pushes + replayed.signals),
    'hits as published': published ? error(model.predict({ ...query, model: 'paper' }).hit, replayed.hit) : Number.NaN,
  };
}

async function measureSection(title: string, grids: Grid[]): Promise<void> {
  const rows: { policy: string; errors: Record<string, number> }[] = [];
  for (const [index, grid] of grids.entries()) {
    const model = new TrafficModel(grid.traffic);
    for (const row of await compare(grid)) {
      const { policy, size, freshness } = row.query;
      const errors = errorsOf(row, model);
      rows.push({ policy, errors });
      const cells = Object.values(errors).map((error) => (error * 100).toFixed(2));
      if (process.argv[2] === 'rows') console.log([index, policy, size.amount, freshness.text, ...cells].join('\t'));
    }
  }
  const of = (name: string): Record<string, number>[] =>
    rows.filter(({ policy }) => policy === name).map(({ errors }) => errors);
  const columns = Object.keys(rows[0].errors).map((figure) => ({
    title: figure,
    cell: (name: string) => meanAndWorst(of(name).map((errors) => errors[figure])),
  }));
  const first = { title: 'policy', align: 'left', cell: (name: string) => `${name} (${of(name).length})` } as const;
  const lines = table([first, ...columns], [...new Set(rows.map(({ policy }) => policy))]);
  console.log([`${title}: relative error, mean / worst`, ...lines, ''].join('\n'));
}

async function measureSampling(exponent: number): Promise<void> {
  const keys = 1_000_000;
  const none = parseFreshness('none', 'freshness');
  const recording = await record(
    syntheticWorkload(zipfTraffic(keys, exponent, 1000), { requests: 3e6, seed: 1, drawn: 'first' }),
  );
  const curveOf = (sampleKeys: number, seed: number): number[] => {
    const curve = recordedCurve(recording, { schemes: [none], sampleKeys, seed });
    return [10_000, 30_000, 100_000, 300_000].map((size) => curve.countsAt(none, size).hits / recording.requests);
  };
  const exact = curveOf(keys, 1);
  for (const sampleKeys of [100_000, 10_000]) {
    const gaps = [1, 2, 3].flatMap((seed) => curveOf(sampleKeys, seed).map((hit, index) => hit - exact[index]));
    console.log(
      `LRU curve, Zipf ${exponent}, ${sampleKeys} of ${keys} keys: points of hit ratio, ${meanAndWorst(gaps)}`,
    );
  }
  discard(recording);
}

const words = process.argv.slice(2).filter((word) => word !== 'rows');
for (const word of words) {
  if (word === 'samples') await measureSampledReplays();
  else await (word in SECTIONS ? measureSection(word, SECTIONS[word]) : measureTrace(word));
}
if (words.length === 0) {
  for (const [title, grids] of Object.entries(SECTIONS)) await measureSection(title, grids);
  for (const exponent of [0.7, 1]) await measureSampling(exponent);
}
