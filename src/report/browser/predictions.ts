// The table and the charts for one setting of the what-if controls.

import { type Chart, MEASURES, type Series, sizeAxis } from '../../analysis/chart.ts';
import { roundCounts, roundTtls } from '../../analysis/page-data/what-if-steps.ts';
import { formatDuration } from '../../base/format.ts';
import { parseFreshness } from '../../freshness/spec.ts';
import type { Rates } from '../../model/traffic-model.ts';
import type { Column, Table, WhatIf } from '../page.ts';
import { type Question, WhatIfModel } from '../what-if-model.ts';

const RESETS = ['ttl-miss', 'ttl-request', 'ttl-periodic'];
const MOST_POINTS = 16;
/** The smallest size offered is the page's own, divided by this. */
const SIZE_REACH = 30;

const COLUMNS: readonly Column[] = [
  { title: 'Predicted for' },
  ...['Hits', 'Stale', 'Waits'].map((title): Column => ({ title, unit: 'ratio' })),
  ...['Bodies/s', 'Signals/s'].map((title): Column => ({ title, unit: 'number' })),
];

export interface Scenario {
  readonly policy: string;
  readonly size: number;
  readonly ttl: number;
  readonly renewed: number;
  /** A multiple of the workload's own rate. */
  readonly requests: number;
  /** Likewise, or where the workload has no updates, each key's updates a second. */
  readonly updates: number;
}

/** A line through some of the steps, and through the chosen value. */
function line(name: string, steps: readonly number[], chosen: number, at: (x: number) => number): Series {
  const stride = Math.ceil(steps.length / MOST_POINTS);
  const kept = steps.filter((_, index) => (steps.length - 1 - index) % stride === 0);
  const xs = [...new Set([...kept, chosen])].sort((a, b) => a - b);
  return { name, method: 'model', points: xs.map((x) => ({ x, y: at(x) })) };
}

export class Predictions {
  readonly sizes: readonly number[];
  readonly ttls: readonly number[];
  private readonly whatIf: WhatIf;
  private readonly model: WhatIfModel;

  constructor(whatIf: WhatIf) {
    const { traffic, size, sizeUnit, observedSeconds } = whatIf;
    const classes = sizeUnit === 'bytes' && Array.isArray(traffic.popularity) ? traffic.popularity : undefined;
    const all = Math.ceil(classes?.reduce((sum, each) => sum + each.keys * each.size, 0) ?? traffic.keys);
    this.sizes = roundCounts(Math.min(size, all) / SIZE_REACH, Math.max(1, all), classes ? 2 : 10);
    this.ttls = roundTtls(traffic.rate, observedSeconds);
    this.whatIf = whatIf;
    this.model = new WhatIfModel(whatIf);
  }

  at({ policy, size, ttl, renewed, requests, updates }: Scenario): { table: Table; charts: Chart[] } {
    const { traffic, sizeUnit: unit } = this.whatIf;
    const adds = traffic.intervals.length === 0 && updates > 0;
    const added = adds ? ({ kind: 'exp', mean: 1 / updates } as const) : undefined;
    const changes = { requests, updates, added };
    const [predictor, isRough] = [this.model.predictor(changes), this.model.isRough(changes)];
    const ask = (scheme: string, amount = size): Question => ({
      policy,
      size: { amount, unit },
      freshness: parseFreshness(scheme),
    });
    const predict = (scheme: string, amount = size): Rates => predictor(ask(scheme, amount));
    const timed = `ttl-miss:${ttl}s`;
    const schemes = [timed, 'reactive', 'remove', 'renew', `renew-top:${renewed}`];
    const rate = traffic.rate * requests;

    const rows = schemes.map((scheme) => {
      const { hit, stale, wait, coalesced = 0, pushes, signals } = predict(scheme);
      const name = scheme === timed ? `ttl-miss:${formatDuration(ttl)}` : scheme;
      const label = isRough(ask(scheme)) ? `${name} (rough)` : name;
      return [label, hit, stale, wait, rate * (1 - hit - coalesced + pushes), rate * signals];
    });
    const bySize: Chart = {
      title: 'Predicted hits against size',
      x: { ...sizeAxis(unit), log: true },
      y: MEASURES.hitRatio,
      series: schemes.map((scheme) => line(scheme.split(':')[0], this.sizes, size, (x) => predict(scheme, x).hit)),
      marks: [{ x: size, y: predict(timed).hit, note: 'this size' }],
    };
    const byTtl: Chart = {
      title: 'Predicted stale reads against TTL',
      x: { label: 'TTL', unit: 'seconds', log: true },
      y: MEASURES.staleRatio,
      series: RESETS.map((reset) => line(reset, this.ttls, ttl, (x) => predict(`${reset}:${x}s`).stale)),
      marks: [{ x: ttl, y: predict(timed).stale, note: 'this TTL' }],
    };
    return { table: { title: 'Predicted figures', columns: COLUMNS, rows }, charts: [bySize, byTtl] };
  }
}
