import * as Plot from '@observablehq/plot';
import { formatValue } from '../../analysis/chart.ts';
import type { NetworkMap } from '../page.ts';
import { pointAt, walkable } from './chart.ts';
import { disclosure, element, picker, responsive } from './dom.ts';
import { drawTable } from './table.ts';

const MOST_NAMED = 25;
const MOST_DRAWN_LINKS = 20_000;
const LONGEST_NAME = 16;
const MARGIN = 44;
const TALLEST = 460;
/** Below this width the map stands on end, which leaves room for names. */
const NARROW = 400;

interface Router {
  readonly name: string;
  readonly x: number;
  readonly y: number;
  readonly origin: boolean;
  readonly hitRatio: number;
}

function describe({ name, origin, hitRatio }: Router): string {
  return `${name}${origin ? ', with an origin' : ''}\nLookups that hit: ${formatValue(hitRatio, 'ratio')}`;
}

function plotMap({ edges }: NetworkMap, routers: readonly Router[], color: Plot.ScaleOptions, width: number): Element {
  const [across, down] = (['x', 'y'] as const).map((axis) => routers.reduce((most, at) => Math.max(most, at[axis]), 0));
  const scale = Math.min((width - 2 * MARGIN) / (across || 1), (TALLEST - 2 * MARGIN) / (down || 0.01));
  const height = Math.max(160, down * scale + 2 * MARGIN);
  const centred = (pixels: number, extent: number): Plot.ScaleOptions => ({
    domain: [(extent - pixels / scale) / 2, (extent + pixels / scale) / 2],
    range: [0, pixels],
  });
  const r = Math.max(2, Math.min(11, width / 9 / Math.sqrt(routers.length)));
  const links = edges
    .slice(0, MOST_DRAWN_LINKS)
    .map(([a, b]) => ({ x1: routers[a].x, y1: routers[a].y, x2: routers[b].x, y2: routers[b].y }));
  const at = { x: 'x', y: 'y' };
  const text = ({ name }: Router): string => (name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name);
  const names = { ...at, text, dy: r + 14, fill: 'var(--ink)', stroke: 'var(--card)', strokeWidth: 4 };
  return Plot.plot({
    ...{ width, height, color, axis: null, x: centred(width, across), y: centred(height, down) },
    marks: [
      Plot.link(links, { x1: 'x1', y1: 'y1', x2: 'x2', y2: 'y2', stroke: 'var(--faint)', strokeWidth: r / 7 }),
      Plot.dot(routers, {
        ...at,
        filter: 'origin',
        symbol: 'square',
        r: r + 6,
        stroke: 'var(--ink)',
        strokeWidth: 1.5,
      }),
      Plot.dot(routers, { ...at, r, fill: 'hitRatio', stroke: 'var(--soft)', strokeWidth: 0.75 }),
      routers.length <= MOST_NAMED ? Plot.text(routers, names) : null,
      Plot.tip(routers, Plot.pointer({ ...at, title: describe, fontSize: 12 })),
    ],
  });
}

/** All the networks share one scale of colour, so that they can be compared. */
export function drawMap(map: NetworkMap): HTMLElement {
  const title = 'Hit ratio at each router';
  const highest = map.runs.flatMap(({ hitRatios }) => hitRatios).reduce((a, b) => Math.max(a, b), 0.01);
  const color = { type: 'linear', scheme: 'viridis', domain: [0, highest] } as const;
  const routersIn = (run: number): Router[] =>
    map.routers.map((router, index) => ({ ...router, hitRatio: map.runs[run].hitRatios[index] }));
  let routers = routersIn(0);
  const placed = (): Router[] =>
    holder.clientWidth < NARROW ? routers.map((router) => ({ ...router, x: router.y, y: router.x })) : routers;
  const [holder, spoken] = walkable(
    title,
    () => routers.length,
    (index) => {
      pointAt(holder.firstChild as ReturnType<typeof Plot.plot>, placed()[index]);
      return describe(routers[index]);
    },
  );
  const redraw = responsive(holder, (width) => plotMap(map, placed(), color, width));
  const names = map.runs.map(({ name }) => name);
  const choice = picker('Network', names, 0, (run) => {
    routers = routersIn(run);
    redraw();
  });
  const stops = [0, 0.25, 0.5, 0.75, 1].map((share) => Plot.scale({ color }).apply(share * highest));
  const ramp = element('span', { class: 'ramp', style: `background: linear-gradient(to right, ${stops.join()})` });
  const columns = [{ title: 'Router', wraps: true }, ...names.map((name) => ({ title: name, unit: 'ratio' as const }))];
  const rows = map.routers.map(({ name }, index) => [name, ...map.runs.map(({ hitRatios }) => hitRatios[index])]);
  return element(
    'figure',
    { class: 'card' },
    element('figcaption', {}, title),
    names.length > 1 && choice,
    holder,
    element(
      'div',
      { class: 'key' },
      'Lookups that hit:',
      element('span', {}, '0%', ramp, formatValue(highest, 'ratio')),
    ),
    element(
      'p',
      { class: 'note' },
      'A square marks a router with an origin behind it. Places follow hops, not geography.',
    ),
    element(
      'div',
      { class: 'foot' },
      disclosure('Numbers', () => drawTable({ title, columns, rows })),
    ),
    spoken,
  );
}
