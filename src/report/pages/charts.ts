// The charts that a set of results can fill. Each is left out where the results do not vary along it.
import { type Axis, MEASURES, type Point, type Series, sizeAxis } from '../../analysis/chart.ts';
import type { Bars, Block, Section } from '../page.ts';
import { kindOf, NAMING, namer, type Row, renewedOf, ttlOf } from './rows.ts';

const MOST_LINES = 40;
const MOST_SCATTERED = 1500;
const MOST_BARS = 16;
/** Up to this many points each get a colour and a name of their own. */
const MOST_NAMED = 6;
const LIMITS = ['belady', 'static', 'lfu-perfect', 'bound'];
const COST: Axis = { label: 'Origin cost (bodies a request)', unit: 'number' };

/** The resets come first, so that they have the colours that they have against TTL. */
const FAMILIES: Record<string, readonly string[]> = {
  'ttl-miss': ['ttl-miss'],
  'ttl-request': ['ttl-request'],
  'ttl-periodic': ['ttl-periodic', 'ttl-shared'],
  renewing: ['renew', 'renew-top', 'pior', 'pior-paper'],
  'remove or reactive': ['remove', 'reactive'],
  none: ['none'],
};

/** The row that a page puts first, and what it is called. */
export interface Leader {
  readonly row: Row;
  readonly label: string;
}

export function isLimit({ policy }: Row): boolean {
  return LIMITS.includes(policy);
}

interface Sweep {
  readonly x: Axis;
  readonly at: (row: Row) => number | undefined;
  /** What tells one line from another. */
  readonly fields: readonly ((row: Row) => string | undefined)[];
}

type Figure = 'hitRatio' | 'staleRatio' | 'originLoad' | 'originCost';

function lineChart(title: string, all: readonly Row[], sweep: Sweep, figure: Figure, leader?: Leader): Block[] {
  const rows = all.filter((row) => sweep.at(row) !== undefined && row[figure] !== null);
  const nameOf = namer(rows, sweep.fields);
  const pointOf = (row: Row): Point => ({ x: sweep.at(row) as number, y: row[figure] as number });
  const lines = new Map<string, Series & { points: Point[] }>();
  for (const row of rows) {
    const [name, { method }] = [nameOf(row), row];
    const role = isLimit(row) && name === row.policy ? 'limit' : undefined;
    const line = lines.get(name + method) ?? { name, method, role, points: [] };
    line.points.push(pointOf(row));
    lines.set(name + method, line);
  }
  const series = [...lines.values()].slice(0, MOST_LINES);
  for (const { points } of series) points.sort((a, b) => a.x - b.x);
  if (!series.some(({ points }) => points[0].x < points[points.length - 1].x)) return [];
  const xs = rows.map((row) => pointOf(row).x).sort((a, b) => a - b);
  const log = xs[0] > 0 && xs[xs.length - 1] > 50 * xs[0];
  const marks = leader && rows.includes(leader.row) ? [{ ...pointOf(leader.row), note: leader.label }] : [];
  const caption = lines.size > MOST_LINES ? `The first ${MOST_LINES} of ${lines.size} lines.` : undefined;
  const y = figure === 'originCost' ? COST : MEASURES[figure];
  return [{ kind: 'chart', title, caption, x: { ...sweep.x, log }, y, series, marks }];
}

export function sizeCharts(rows: readonly Row[], leader?: Leader): Block[] {
  return (['entries', 'bytes'] as const).flatMap((unit) => {
    const at = (row: Row): number | undefined => (row.sizeUnit === unit ? row.size : undefined);
    const sweep = { x: sizeAxis(unit), at, fields: [NAMING.placement, NAMING.policy, NAMING.freshness] };
    return lineChart('Hits against size', rows, sweep, 'hitRatio', leader);
  });
}

export function ttlCharts(rows: readonly Row[], leader?: Leader): Block[] {
  const axes: Record<string, Axis> = {
    seconds: { label: 'TTL', unit: 'seconds' },
    requests: { label: 'TTL (requests)', unit: 'count' },
  };
  return Object.entries(axes).flatMap(([unit, x]) => {
    const at = (row: Row): number | undefined => (ttlOf(row)?.unit === unit ? ttlOf(row)?.amount : undefined);
    const sweep = { x, at, fields: [NAMING.placement, NAMING.policy, NAMING.size, kindOf] };
    return [
      ...lineChart('Hits against TTL', rows, sweep, 'hitRatio', leader),
      ...lineChart('Stale reads against TTL', rows, sweep, 'staleRatio', leader),
    ];
  });
}

export function renewedCharts(rows: readonly Row[], leader?: Leader): Block[] {
  const x: Axis = { label: 'Hottest keys renewed on an update', unit: 'count' };
  const sweep = { x, at: renewedOf, fields: [NAMING.size, NAMING.policy] };
  const load = rows.some(({ originLoad }) => originLoad !== null) ? 'originLoad' : 'originCost';
  return [
    ...lineChart('Hits against renewed keys', rows, sweep, 'hitRatio', leader),
    ...lineChart('Load against renewed keys', rows, sweep, load, leader),
  ];
}

/** The points that no other beats on both axes, from left to right, and on to the edge of the chart. */
function frontierOf(points: readonly Point[]): Point[] {
  const frontier: Point[] = [];
  for (const point of points.toSorted((a, b) => a.x - b.x || a.y - b.y)) {
    if (frontier.length === 0 || point.y < frontier[frontier.length - 1].y) frontier.push(point);
  }
  const edge = points.reduce((most, { x }) => Math.max(most, x), 0);
  return [...frontier, { x: edge, y: frontier[frontier.length - 1].y }];
}

export function tradeOffChart(all: readonly Row[], leader?: Leader): Block[] {
  const rows = all.filter((row) => row.staleRatio !== null && !isLimit(row));
  if (rows.length < 2 || rows.every(({ staleRatio }) => staleRatio === 0)) return [];
  const nameOf = namer(rows, Object.values(NAMING));
  const pointOf = (row: Row): Point => ({ x: row.originCost, y: row.staleRatio as number, note: nameOf(row) });
  const stride = Math.ceil(rows.length / MOST_SCATTERED);
  const methods = [...new Set(rows.map(({ method }) => method))];
  const groups: [string, Row[]][] =
    rows.length <= MOST_NAMED
      ? rows.map((row) => [nameOf(row), [row]])
      : Object.entries(FAMILIES).map(([name, kinds]) => [name, rows.filter((row) => kinds.includes(kindOf(row)))]);
  const families = groups.flatMap(([name, group]) =>
    methods.map((method): Series => {
      const members = group.filter((row) => row.method === method);
      return { name, method, role: 'scatter', points: members.filter((_, index) => index % stride === 0).map(pointOf) };
    }),
  );
  const best: Series = {
    name: 'best trade-offs',
    method: methods[0],
    role: 'frontier',
    points: frontierOf(rows.map(pointOf)),
  };
  const thinned = stride > 1 ? ` One point in ${stride} is drawn.` : '';
  return [
    {
      kind: 'chart',
      title: 'Stale reads against origin cost',
      caption: `Lower left is better. The line's corners are the best trade-offs: nothing beats them in both ways.${thinned}`,
      x: COST,
      y: MEASURES.staleRatio,
      series: [...families, best],
      marks: leader && leader.row.staleRatio !== null ? [{ ...pointOf(leader.row), note: leader.label }] : [],
    },
  ];
}

/** Bars for a few rows, with a group for each figure that they have. */
export function barsOf<Item extends Row>(
  rows: readonly Item[],
  figures: readonly (keyof typeof MEASURES & keyof Item)[],
): Block[] {
  if (rows.length < 2 || rows.length > MOST_BARS) return [];
  const nameOf = namer(rows, Object.values(NAMING));
  const method = rows.every((row) => row.method === 'replay') ? 'replay' : 'model';
  const groups = figures
    .filter((figure) => rows.every((row) => row[figure] !== null))
    .map((figure): Bars => {
      const bars = rows.map((row) => ({ name: nameOf(row), value: row[figure] as number }));
      return { axis: MEASURES[figure], method, bars };
    });
  return [{ kind: 'bars', groups }];
}

/** A section of charts side by side, or none if there are no charts. */
export function chartSection(title: string, charts: readonly Block[], note?: string): Section[] {
  const notes: Block[] = note ? [{ kind: 'note', text: note }] : [];
  return charts.length === 0 ? [] : [{ title, blocks: [...notes, { kind: 'row', blocks: charts }] }];
}
