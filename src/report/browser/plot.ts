// One chart as an SVG. Colours are CSS variables, so a change of theme needs no redrawing.
import * as Plot from '@observablehq/plot';
import { type Chart, formatValue, type Method, type Point, type Series } from '../../analysis/chart.ts';
import { scaleOf } from './scales.ts';

const SYMBOLS = ['circle', 'square', 'triangle', 'diamond2', 'star', 'cross'] as const;
const MOST_DOTS = 60;

export const METHODS: Record<Method, { readonly words: string; readonly dashes?: string }> = {
  replay: { words: 'replayed' },
  model: { words: 'predicted', dashes: '7 4' },
  paper: { words: "paper's model", dashes: '1 4' },
};

export interface Look {
  readonly colour: string;
  readonly symbol: (typeof SYMBOLS)[number];
  /** Too far down the list for a colour of its own. */
  readonly muted: boolean;
}

export interface Datum extends Point {
  readonly series: Series;
}

/** Each name gets a colour and a shape, so that neither is needed alone. */
export function looksOf({ series }: Chart): Map<string, Look> {
  const looks = new Map<string, Look>();
  let used = 0;
  for (const { name, role } of series) {
    if (looks.has(name)) continue;
    const plain = role === 'limit' || role === 'frontier';
    const muted = !plain && used >= SYMBOLS.length;
    if (plain || muted) looks.set(name, { colour: muted ? 'var(--faint)' : 'var(--ink)', symbol: 'circle', muted });
    else looks.set(name, { colour: `var(--series-${used + 1})`, symbol: SYMBOLS[used++], muted });
  }
  return looks;
}

export function describePoint({ x, y }: Chart, { series, ...point }: Datum): string {
  return [
    `${point.note ?? series.name} (${METHODS[series.method].words})`,
    `${x.label}: ${formatValue(point.x, x.unit)}`,
    `${y.label}: ${formatValue(point.y, y.unit)}${point.noise ? ` ± ${formatValue(point.noise, y.unit)}` : ''}`,
  ].join('\n');
}

function marksOf(series: Series, chart: Chart, look: Look, picked: string | undefined): Plot.Markish[] {
  const { name, method, role, points } = series;
  const colour = name === picked && look.muted ? 'var(--ink)' : look.colour;
  const shared = { x: 'x', y: 'y', opacity: picked === undefined || picked === name ? 1 : 0.15 };
  const alike = chart.series.filter((other) => other.name === name && other !== series);
  const thin = role !== undefined || (look.muted && name !== picked);
  const line = Plot.line(points, {
    ...shared,
    stroke: colour,
    strokeWidth: thin && method !== 'paper' ? 1.25 : 2,
    strokeDasharray: METHODS[method].dashes,
    curve: role === 'frontier' ? 'step-after' : 'linear',
  });
  const filled = method === 'replay' ? { fill: colour } : { stroke: colour, strokeWidth: 1.25, fill: 'var(--card)' };
  const radius = role === 'scatter' ? 3.2 : points.length > 25 ? 2.2 : 2.8;
  const dots = Plot.dot(points, { ...shared, ...filled, symbol: look.symbol, r: radius });
  if (role === 'scatter' || points.length === 1) return [dots];
  if (method !== 'replay' && alike.length > 0) return [line];
  // Our model lies on the replay's points, and a solid line would hide its dashes.
  if (alike.some((other) => other.method === 'model')) return [dots];
  return thin || points.length > MOST_DOTS ? [line] : [line, dots];
}

/** A ring, and its note on the side that a rising curve leaves free. */
function ringOf(mark: Point, across: number, up: number): Plot.Markish[] {
  const above = up < 0.12;
  const left = across > (above ? 0.35 : 0.65);
  const place = { textAnchor: left ? 'end' : 'start', dx: left ? -6 : 6, dy: above ? -18 : 19 } as const;
  const halo = { fill: 'var(--ink)', stroke: 'var(--card)', strokeWidth: 4, fontWeight: 650 };
  return [
    Plot.dot([mark], { x: 'x', y: 'y', r: 7.5, stroke: 'var(--ink)', strokeWidth: 2 }),
    Plot.text([mark], { x: 'x', y: 'y', text: 'note', ...place, ...halo }),
  ];
}

export function dataOf({ series }: Chart): Datum[] {
  const drawn = series.filter(({ role }) => role !== 'frontier');
  return drawn.flatMap((series) => series.points.map((point) => ({ ...point, series })));
}

export function plotChart(chart: Chart, width: number, picked?: string): ReturnType<typeof Plot.plot> {
  const { marks = [] } = chart;
  const looks = looksOf(chart);
  const data = dataOf(chart);
  const along = (axis: 'x' | 'y'): number[] => [...data, ...marks].map((point) => point[axis]);
  const x = scaleOf(chart.x, along('x'), Math.max(4, Math.floor(width / 65)), false);
  const y = scaleOf(chart.y, along('y'), 6, true);
  const share = (scale: Plot.ScaleOptions, value: number): number =>
    Plot.scale({ x: { ...scale, range: [0, 1] } }).apply(value);
  const pointed = picked === undefined ? data : data.filter(({ series }) => series.name === picked);
  const title = (datum: Datum): string => describePoint(chart, datum);
  return Plot.plot({
    width,
    height: Math.round(Math.min(330, Math.max(230, width * 0.58))),
    ...{ marginLeft: 54, marginRight: 18, marginTop: 12, marginBottom: 26 },
    x: x.options,
    y: y.options,
    marks: [
      Plot.gridY(y.ticks, { strokeOpacity: 0.18 }),
      Plot.axisX(x.ticks, x.axis),
      Plot.axisY(y.ticks, y.axis),
      // The first series is the one that matters most, so it is drawn on top.
      ...chart.series.toReversed().flatMap((series) => marksOf(series, chart, looks.get(series.name) as Look, picked)),
      ...marks.flatMap((mark) => ringOf(mark, share(x.options, mark.x), share(y.options, mark.y))),
      Plot.tip(pointed, Plot.pointer({ x: 'x', y: 'y', title, fontSize: 12, lineWidth: Math.min(26, width / 14) })),
    ],
  });
}

/** A legend's sample of a line or a point. */
export function swatch(colour: string, symbol: Look['symbol'] | undefined, method: Method): Element {
  const { dashes } = METHODS[method];
  const ends = [0, 1].map((x) => [x, 0]);
  const mark = symbol
    ? Plot.dot([[0.5, 0]], { symbol, r: 4, ...(dashes ? { stroke: colour } : { fill: colour }) })
    : Plot.line(ends, { stroke: colour, strokeWidth: 2, strokeDasharray: dashes });
  const size = { width: symbol ? 14 : 20, height: 14, margin: 1 };
  const drawn = Plot.plot({ ...size, axis: null, x: { domain: [0, 1] }, y: { domain: [-1, 1] }, marks: [mark] });
  drawn.setAttribute('aria-hidden', 'true');
  return drawn;
}
