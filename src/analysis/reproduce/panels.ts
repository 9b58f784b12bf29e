// From a panel's declaration to its chart.

import { InputError } from '../../base/errors.ts';
import { parseChoice } from '../../base/quantities.ts';
import { parseFreshness } from '../../freshness/spec.ts';
import { hasModel, MODEL_NAMES } from '../../model/solvers.ts';
import { parseUpdates } from '../../trace/synthetic-options.ts';
import { resolveUpdates } from '../../trace/synthetic-source.ts';
import { intervalQuantile } from '../../workload/update-interval.ts';
import { UpdateTimeline } from '../../workload/update-timeline.ts';
import {
  type Axis,
  type Chart,
  KEY_AXES,
  MEASURES,
  type Measure,
  type Method,
  type Point,
  type Series,
} from '../chart.ts';
import { WINDOW_OPTIONS, windowSizes } from '../predict/lfru.ts';
import { type Options, only, optionsAt, type Panel, type PanelOf } from './declaration.ts';
import type { Lab } from './lab.ts';
import { runNetwork } from './pushes.ts';

const DRAWN_INTERVALS = 5000;
const QUANTILES = 100_000;
const BINS = 30;

export interface MeasuredSeries extends Series {
  /** In a chart by key: the hit ratio over all keys. */
  readonly overall?: number;
}

export interface MeasuredChart extends Chart {
  readonly series: readonly MeasuredSeries[];
}

type Figures = Partial<Record<Measure, number | null>> & { readonly keys?: readonly { readonly hitRatio: number }[] };
type Findings = Partial<Record<Method, Figures>>;

const METHODS: readonly Method[] = ['replay', 'paper', 'model'];

/** One configuration by every method that has an answer for it. Naming a `model` asks for that alone. */
async function findings(lab: Lab, { model, ...options }: Options): Promise<Findings> {
  if (options.topology !== undefined) {
    const replay = await runNetwork(lab, options);
    return { replay, paper: { hitRatio: replay.estimatedHitRatio } };
  }
  if (model !== undefined) {
    const isOurs = parseChoice(String(model), 'model', MODEL_NAMES) === 'default';
    return { [isOurs ? 'model' : 'paper']: await lab.run('predict', { ...options, model }) };
  }
  const policy = String(options.policy ?? 'lru');
  const freshness = parseFreshness(String(options.freshness ?? 'none'));
  const predicted = (name: 'paper' | 'default'): Promise<Figures> | undefined =>
    hasModel(policy, freshness, name) ? lab.run('predict', { ...options, model: name }) : undefined;
  const [replay, paper, ours] = await Promise.all([
    lab.run('simulate', options),
    // The published model of LFRU is not a model of our own.
    policy === 'lfru' ? undefined : predicted('paper'),
    predicted('default'),
  ]);
  return { replay, paper, model: ours };
}

/** Zheng et al.'s M_p0 as a share of the cache, if there is one. */
async function saturation(lab: Lab, options: Options): Promise<number | undefined> {
  const { size, saturatingRenewed } = await lab.run('predict', { ...options, freshness: 'remove', model: 'paper' });
  return saturatingRenewed ? saturatingRenewed / size : undefined;
}

async function sweep(lab: Lab, panel: PanelOf<'sweep'>, shared: Options): Promise<MeasuredChart> {
  const { values, ...x } = panel.x;
  const lines = Object.entries(panel.series).map(async ([name, own]) => {
    const options = { ...shared, ...own };
    const marked = panel.markSaturation ? await saturation(lab, options) : undefined;
    const xs = [...new Set([...values, marked ?? values[0]])].sort((a, b) => a - b);
    const found = await Promise.all(xs.map((value) => findings(lab, optionsAt(options, value))));
    const pointsBy = (method: Method): Point[] =>
      xs.flatMap((x, index) => {
        const y = found[index][method]?.[panel.y];
        return typeof y === 'number' ? [{ x, y }] : [];
      });
    const role = options.policy === 'bound' ? ({ role: 'limit' } as const) : {};
    const series = METHODS.map((method) => ({ name, method, points: pointsBy(method), ...role }));
    const drawn = series.filter(({ points }) => points.length > 0);
    if (drawn.length === 0) throw new InputError(`The runs of ${name} give no ${panel.y}; choose another y.`);
    const marks = pointsBy('paper').flatMap((point) => (point.x === marked ? [{ ...point, note: 'M_p0' }] : []));
    return { drawn, marks };
  });
  const done = await Promise.all(lines);
  const marks = done.flatMap((line) => line.marks);
  return { title: panel.title, x, y: MEASURES[panel.y], series: done.flatMap(({ drawn }) => drawn), marks };
}

async function byKey(lab: Lab, panel: PanelOf<'keys'>, shared: Options): Promise<MeasuredChart> {
  const lines = Object.entries(panel.series).map(async ([name, own]) => {
    const found = await findings(lab, { perKey: 50, ...shared, ...own });
    if (!METHODS.some((method) => found[method]?.keys)) {
      throw new InputError(`The runs of ${name} give no figures by key; use one cache, and a perKey above 0.`);
    }
    return METHODS.flatMap((method) => {
      const { keys, hitRatio } = found[method] ?? {};
      const points = keys?.map((key, rank) => ({ x: rank + 1, y: key.hitRatio }));
      return points ? [{ name, method, points, overall: hitRatio as number }] : [];
    });
  });
  return {
    title: panel.title,
    ...KEY_AXES,
    series: (await Promise.all(lines)).flat(),
  };
}

/** The estimate is that of the panel's own options, and each series is a simulation to set against it. */
async function routerQuantiles(lab: Lab, panel: PanelOf<'routers'>, shared: Options): Promise<MeasuredChart> {
  const ascending = async (options: Options, rate: 'forwardedRate' | 'estimatedForwardedRate'): Promise<number[]> => {
    const { nodes } = await lab.run('network', options);
    return nodes.flatMap((node) => node[rate] ?? []).sort((a, b) => a - b);
  };
  const estimated = await ascending(shared, 'estimatedForwardedRate');
  if (estimated.length === 0) throw new InputError('This network has no estimate; use lce or clce, with no freshness.');
  const scatters = Object.entries(panel.series ?? { routers: {} }).map(async ([name, own]): Promise<Series> => {
    const simulated = await ascending({ ...shared, ...own }, 'forwardedRate');
    if (simulated.length !== estimated.length) throw new InputError(`${name} must keep its panel's topology.`);
    return { name, method: 'replay', role: 'scatter', points: estimated.map((x, at) => ({ x, y: simulated[at] })) };
  });
  const equal = [0, estimated[estimated.length - 1]].map((rate) => ({ x: rate, y: rate }));
  return {
    title: panel.title,
    x: { label: 'Estimated (forwarded requests a second)', unit: 'number' },
    y: { label: 'Simulated (forwarded requests a second)', unit: 'number' },
    series: [
      ...(await Promise.all(scatters)),
      { name: 'equal to the estimate', method: 'paper', role: 'limit', points: equal },
    ],
  };
}

function windows({ title, x: { values, ...x } }: PanelOf<'windows'>, options: Options): MeasuredChart {
  const names = {
    wlfu: 'WLFU, Eq. 10',
    chebyshev: 'LFRU, Eq. 13',
    normal: 'LFRU, Eq. 18',
    refined: 'LFRU, Eqs. 19-20',
  };
  const sizes = values.map((value) => windowSizes(only(WINDOW_OPTIONS, optionsAt(options, value))));
  const series = Object.entries(names).map(([field, name]): Series => {
    const points = values.map((x, index) => ({ x, y: sizes[index][field as keyof typeof names] }));
    return { name, method: 'paper', points };
  });
  return { title, x, y: { label: 'Window (requests)', unit: 'count', log: true }, series };
}

/** The distribution of `updates`, beside the gaps that simulated keys are given. */
async function intervals({ title }: Panel, { updates = 'none', seed = 1 }: Options): Promise<MeasuredChart> {
  const law = await resolveUpdates(parseUpdates(String(updates), 'updates'));
  if (!law || law.kind === 'const')
    throw new InputError('An intervals panel needs updates that vary, such as exp:10s.');
  const timeline = new UpdateTimeline({ seed: Number(seed), intervals: [law], classEnds: new Float64Array(0) });
  const gap = (version: number): number => timeline.timeOf(0, version + 1) - timeline.timeOf(0, version);
  const first = timeline.version(0, 0) + 1;
  const drawn = Array.from({ length: DRAWN_INTERVALS }, (_, index) => gap(first + index));
  const exact = Array.from({ length: QUANTILES }, (_, index) => intervalQuantile(law, (index + 0.5) / QUANTILES));
  const start = intervalQuantile(law, 0.0005);
  const width = (intervalQuantile(law, 0.9995) - start) / BINS;
  const histogram = (gaps: number[]): Point[] =>
    Array.from({ length: BINS }, (_, bin) => ({
      x: start + (bin + 0.5) * width,
      y: gaps.filter((seconds) => Math.floor((seconds - start) / width) === bin).length / gaps.length,
    }));
  const x: Axis = { label: 'Time between updates (seconds)', unit: 'number' };
  const series: Series[] = [
    { name: String(updates), method: 'replay', points: histogram(drawn) },
    { name: String(updates), method: 'paper', points: histogram(exact) },
  ];
  return { title, x, y: { label: 'Intervals (% in each bin)', unit: 'ratio' }, series };
}

export async function measurePanel(lab: Lab, panel: Panel, inherited: Options): Promise<MeasuredChart> {
  const options = { ...inherited, ...panel.options };
  switch (panel.kind) {
    case 'sweep':
      return sweep(lab, panel, options);
    case 'keys':
      return byKey(lab, panel, options);
    case 'routers':
      return routerQuantiles(lab, panel, options);
    case 'windows':
      return windows(panel, options);
    case 'intervals':
      return intervals(panel, options);
  }
}
