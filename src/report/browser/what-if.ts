// Controls that run the product's own models.

import { ROUND_SECONDS, roundCounts } from '../../analysis/page-data/what-if-steps.ts';
import { formatBytes, formatCount, formatDuration, formatNumber } from '../../base/format.ts';
import { WHAT_IF_POLICIES, type WhatIf } from '../page.ts';
import { drawChart } from './chart.ts';
import { element, picker, slider } from './dom.ts';
import { Predictions, type Scenario } from './predictions.ts';
import { drawTable } from './table.ts';

const FACTORS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];

type Control = readonly [
  label: string,
  name: Exclude<keyof Scenario, 'policy'>,
  values: readonly number[],
  spell: (value: number) => string,
];

function controlsOf({ traffic, sizeUnit }: WhatIf, { sizes, ttls }: Predictions): Control[] {
  const rates = ROUND_SECONDS.map((seconds) => 1 / seconds);
  return [
    ['Size', 'size', sizes, sizeUnit === 'bytes' ? formatBytes : formatCount],
    ['TTL', 'ttl', ttls, formatDuration],
    ['Traffic', 'requests', FACTORS, (factor) => `${formatNumber(factor * traffic.rate)} a second`],
    traffic.intervals.length > 0
      ? ['Update rate', 'updates', FACTORS, (factor) => (factor === 1 ? 'as now' : `× ${factor}`)]
      : ['Update rate', 'updates', rates, (rate) => (rate ? `each key every ${formatDuration(1 / rate)}` : 'none')],
    ['Renewed keys', 'renewed', [0, ...roundCounts(1, traffic.keys)], formatCount],
  ];
}

export function drawWhatIf(whatIf: WhatIf): HTMLElement {
  const { traffic, policy, size, ttl, renewed } = whatIf;
  const scenario: Scenario = { policy, size, ttl, renewed, requests: 1, updates: Math.sign(traffic.intervals.length) };
  const predictions = new Predictions(whatIf);
  const first = predictions.at(scenario);
  const figures = element('div', { class: 'predicted' }, drawTable(first.table));
  const charts = first.charts.map(drawChart);

  let waiting = false;
  const change = (changes: Partial<Scenario>): void => {
    Object.assign(scenario, changes);
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      const next = predictions.at(scenario);
      figures.replaceChildren(drawTable(next.table));
      for (const [index, chart] of next.charts.entries()) charts[index].update(chart);
    });
  };
  const sliders = controlsOf(whatIf, predictions).map(([label, name, values, spell]) =>
    slider(label, values, scenario[name], spell, (value) => change({ [name]: value })),
  );
  const policies = WHAT_IF_POLICIES;
  const choice = picker('Policy', policies, policies.indexOf(policy), (index) => change({ policy: policies[index] }));
  return element(
    'div',
    { class: 'what-if column' },
    element('div', { class: 'row' }, element('div', { class: 'controls card' }, ...sliders, choice), figures),
    element('div', { class: 'row' }, ...charts.map(({ figure }) => figure)),
  );
}
