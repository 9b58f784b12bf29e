// Controls that run the product's own models.
import { formatBytes, formatCount, formatDuration, formatNumber } from '../../base/format.ts';
import { parseFreshness } from '../../freshness/spec.ts';
import { type Figures, TrafficModel } from '../../model/traffic-model.ts';
import { type Axis, type Chart, MEASURES, type Series } from '../chart.ts';
import { unpackTraffic } from '../packed-traffic.ts';
import { type Table, WHAT_IF_POLICIES, type WhatIf } from '../page.ts';
import { drawChart } from './chart.ts';
import { element, picker } from './dom.ts';
import { drawTable } from './table.ts';

const FACTORS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];
const SECONDS = [0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 10_800, 21_600, 86_400, 604_800];
const RESETS = ['ttl-miss', 'ttl-request', 'ttl-periodic'];
const CURVE_POINTS = 16;

interface Settings {
  policy: string;
  size: number;
  ttl: number;
  renewed: number;
  requests: number;
  /** A multiple of the workload's own rate, or where it has no updates, each key's updates a second. */
  updates: number;
}

function roundCounts(least: number, most: number, base = 10): number[] {
  const steps = base === 10 ? [1, 1.5, 2, 3, 5, 7] : [1, 1.5];
  const all = Array.from({ length: 50 }, (_, power) => steps.map((step) => Math.round(step * base ** power))).flat();
  return all.filter((count) => count >= least && count < most);
}

/** Those that span a request or more. */
function ttlsOf({ traffic }: WhatIf): number[] {
  return SECONDS.filter((seconds) => seconds * traffic.rate >= 1 || seconds >= 3600);
}

function modelOf({ traffic, observedSeconds }: WhatIf, { requests, updates }: Settings): TrafficModel {
  const adds = traffic.intervals.length === 0 && updates > 0;
  const added = adds ? ({ kind: 'exp', mean: 1 / updates } as const) : undefined;
  // A busier trace makes the same requests in less time.
  return new TrafficModel(
    unpackTraffic(traffic, { requests, updates, added }),
    observedSeconds && observedSeconds / requests,
  );
}

function predictions(whatIf: WhatIf, settings: Settings, sizes: readonly number[]): { table: Table; charts: Chart[] } {
  const { sizeUnit, instances } = whatIf;
  const { policy, size, ttl, renewed } = settings;
  const model = modelOf(whatIf, settings);
  const predict = (scheme: string, amount = size): Figures =>
    model.predict({ policy, instances, size: { amount, unit: sizeUnit }, freshness: parseFreshness(scheme, 'scheme') });
  const schemes = [`ttl-miss:${ttl}s`, 'reactive', 'remove', 'renew', `renew-top:${renewed}`];
  const nameOf = (scheme: string): string => scheme.split(':')[0];
  const { rate } = model.traffic;

  const rows = schemes.map((scheme) => {
    const { hit, stale, wait, pushes, signals } = predict(scheme);
    const name = scheme === schemes[0] ? `ttl-miss:${formatDuration(ttl)}` : scheme;
    return [name, hit, stale, wait, rate * (1 - hit + pushes), rate * signals];
  });
  const ratios = ['Hits', 'Stale', 'Waits'].map((title) => ({ title, unit: 'ratio' as const }));
  const rates = ['Bodies/s', 'Signals/s'].map((title) => ({ title, unit: 'number' as const }));
  const table = { title: 'Predicted figures', columns: [{ title: 'Predicted for' }, ...ratios, ...rates], rows };

  const line = (name: string, xs: readonly number[], at: (x: number) => number): Series => {
    return { name, method: 'model', points: xs.map((x) => ({ x, y: at(x) })) };
  };
  const spread = (values: readonly number[], chosen: number): number[] => {
    const stride = Math.ceil(values.length / CURVE_POINTS);
    const kept = values.filter((_, index) => (values.length - 1 - index) % stride === 0);
    return [...new Set([...kept, chosen])].sort((a, b) => a - b);
  };
  const sizeAxis: Axis =
    sizeUnit === 'bytes' ? { label: 'Cache size', unit: 'bytes' } : { label: 'Cache size (entries)', unit: 'count' };
  const bySize: Chart = {
    title: 'Predicted hits against size',
    x: { ...sizeAxis, log: true },
    y: MEASURES.hitRatio,
    series: schemes.map((scheme) => line(nameOf(scheme), spread(sizes, size), (x) => predict(scheme, x).hit)),
    marks: [{ x: size, y: predict(schemes[0]).hit, note: 'this size' }],
  };
  const byTtl: Chart = {
    title: 'Predicted stale reads against TTL',
    x: { label: 'TTL', unit: 'seconds', log: true },
    y: MEASURES.staleRatio,
    series: RESETS.map((reset) => line(reset, spread(ttlsOf(whatIf), ttl), (x) => predict(`${reset}:${x}s`).stale)),
    marks: [{ x: ttl, y: predict(schemes[0]).stale, note: 'this TTL' }],
  };
  return { table, charts: [bySize, byTtl] };
}

function slider(
  label: string,
  values: readonly number[],
  start: number,
  spell: (value: number) => string,
  onMove: (value: number) => void,
): HTMLElement {
  const steps = [...new Set([...values, start])].sort((a, b) => a - b);
  const range = { min: '0', max: String(steps.length - 1), value: String(steps.indexOf(start)) };
  const input = element('input', { type: 'range', 'aria-label': label, ...range });
  const shown = element('b');
  const show = (): number => {
    input.ariaValueText = shown.textContent = spell(steps[input.valueAsNumber]);
    return steps[input.valueAsNumber];
  };
  show();
  input.addEventListener('input', () => onMove(show()));
  return element('label', { class: 'control' }, element('span', {}, label, shown), input);
}

function sizesOf({ traffic: { popularity, keys }, sizeUnit, size }: WhatIf): number[] {
  const inBytes = sizeUnit === 'bytes' && Array.isArray(popularity);
  const all = inBytes ? Math.ceil(popularity.reduce((sum, each) => sum + each.keys * each.size, 0)) : keys;
  const least = Math.min(size, all) / 30;
  return [...roundCounts(least, all, inBytes ? 2 : 10), Math.max(1, all)];
}

export function drawWhatIf(whatIf: WhatIf): HTMLElement {
  const { traffic, policy, size, sizeUnit, ttl, renewed } = whatIf;
  const updated = traffic.intervals.length > 0;
  const settings: Settings = { policy, size, ttl, renewed, requests: 1, updates: Number(updated) };
  const sizes = sizesOf(whatIf);
  const first = predictions(whatIf, settings, sizes);
  const figures = element('div', { class: 'predicted' }, drawTable(first.table));
  const charts = first.charts.map(drawChart);

  let waiting = false;
  const change = (changes: Partial<Settings>): void => {
    Object.assign(settings, changes);
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      const next = predictions(whatIf, settings, sizes);
      figures.replaceChildren(drawTable(next.table));
      for (const [index, chart] of next.charts.entries()) charts[index].update(chart);
    });
  };
  const control = (
    label: string,
    name: Exclude<keyof Settings, 'policy'>,
    values: number[],
    spell: (value: number) => string,
  ): HTMLElement => slider(label, values, settings[name], spell, (value) => change({ [name]: value }));
  const controls = [
    control('Size', 'size', sizes, sizeUnit === 'bytes' ? formatBytes : formatCount),
    control('TTL', 'ttl', ttlsOf(whatIf), formatDuration),
    control('Traffic', 'requests', FACTORS, (factor) => `${formatNumber(factor * traffic.rate)} a second`),
    updated
      ? control('Update rate', 'updates', FACTORS, (factor) => (factor === 1 ? 'as now' : `× ${factor}`))
      : control(
          'Update rate',
          'updates',
          SECONDS.map((seconds) => 1 / seconds),
          (rate) => (rate ? `each key every ${formatDuration(1 / rate)}` : 'none'),
        ),
    control('Renewed keys', 'renewed', [0, ...roundCounts(1, traffic.keys), traffic.keys], formatCount),
    picker('Policy', WHAT_IF_POLICIES, WHAT_IF_POLICIES.indexOf(policy), (index) =>
      change({ policy: WHAT_IF_POLICIES[index] }),
    ),
  ];
  return element(
    'div',
    { class: 'what-if column' },
    element('div', { class: 'row' }, element('div', { class: 'controls card' }, ...controls), figures),
    element('div', { class: 'row' }, ...charts.map(({ figure }) => figure)),
  );
}
