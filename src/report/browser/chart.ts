// A chart with its title, legend, keyboard use and numbers.
import type { Chart, Method, Series } from '../../analysis/chart.ts';
import type { Table } from '../page.ts';
import { button, disclosure, element, responsive } from './dom.ts';
import { dataOf, describePoint, looksOf, METHODS, plotChart, swatch } from './plot.ts';
import { drawTable } from './table.ts';

const STEPS: Record<string, number> = { ArrowRight: 1, ArrowLeft: -1 };

function numbersOf(chart: Chart): Table {
  const { title, x, y } = chart;
  const columns = [
    { title: 'Series' },
    { title: 'From' },
    { title: x.label, unit: x.unit },
    { title: y.label, unit: y.unit },
  ];
  const rows = dataOf(chart).map(({ series, ...point }) => {
    return [point.note ?? series.name, METHODS[series.method].words, point.x, point.y];
  });
  return { title, columns, rows };
}

function legendOf(chart: Chart, onPick: (name: string | undefined) => void): HTMLElement {
  const drawn = chart.series.filter(({ points }) => points.length > 0);
  const looks = [...looksOf(chart)].filter(([name]) => drawn.some((series) => series.name === name));
  const buttons = looks.map(([name, { colour, symbol, muted }], index) => {
    const { role, method } = drawn.find((series) => series.name === name) as Series;
    const lineOnly = muted || role === 'limit' || role === 'frontier';
    const pick = (): void => {
      const pressed = buttons[index].ariaPressed !== 'true';
      for (const [other, each] of buttons.entries()) each.ariaPressed = String(pressed && other === index);
      onPick(pressed ? name : undefined);
    };
    const sample = swatch(colour, lineOnly ? undefined : symbol, method);
    return button({ 'aria-pressed': 'false', title: 'Pick out this series' }, pick, sample, name);
  });
  return element('div', { class: 'legend' }, ...buttons);
}

function methodKey(methods: readonly Method[]): HTMLElement {
  const samples = methods.map((method) => {
    const { words, dashes } = METHODS[method];
    const name = method === 'model' && methods.includes('paper') ? 'our model' : words;
    return element('span', {}, swatch('var(--soft)', dashes ? undefined : 'circle', method), name);
  });
  return element('div', { class: 'key' }, ...samples);
}

/** Plot's tips follow a pointer, so the arrow keys move one. */
export function pointAt(plot: ReturnType<typeof plotChart>, { x, y }: { x: number; y: number }): void {
  const { left, top } = plot.getBoundingClientRect();
  const place = { clientX: left + plot.scale('x')?.apply(x), clientY: top + plot.scale('y')?.apply(y) };
  plot.dispatchEvent(new PointerEvent('pointermove', { ...place, pointerType: 'mouse' }));
}

/** Makes a drawing take the focus, where the arrow keys call `visit` with each of `count()` points in turn. */
export function walkable(title: string, count: () => number, visit: (index: number) => string): HTMLElement[] {
  const label = `${title}. The left and right arrows read its points.`;
  const holder = element('div', { class: 'plot', tabindex: '0', role: 'img', 'aria-label': label });
  const spoken = element('span', { class: 'spoken', 'aria-live': 'polite' });
  let at = -1;
  holder.addEventListener('keydown', (event) => {
    if (!(event.key in STEPS) || event.altKey || count() === 0) return;
    event.preventDefault();
    at = (Math.max(at + STEPS[event.key], -1) + count()) % count();
    spoken.textContent = visit(at);
  });
  holder.addEventListener('blur', () => {
    holder.firstChild?.dispatchEvent(new PointerEvent('pointerleave', { pointerType: 'mouse' }));
  });
  return [holder, spoken];
}

/** `update` swaps in a chart with the same series and axes. */
export function drawChart(first: Chart): { figure: HTMLElement; update(chart: Chart): void } {
  let chart = first;
  let picked: string | undefined;
  const walked = (): ReturnType<typeof dataOf> =>
    dataOf(chart).filter(({ series }) => series.name === (picked ?? series.name));
  const [holder, spoken] = walkable(
    chart.title,
    () => walked().length,
    (index) => {
      pointAt(holder.firstChild as ReturnType<typeof plotChart>, walked()[index]);
      return describePoint(chart, walked()[index]);
    },
  );
  const redraw = responsive(holder, (width) => plotChart(chart, width, picked));
  const legend = legendOf(chart, (name) => {
    picked = name;
    redraw();
  });
  const numbers = disclosure('Numbers', () => drawTable(numbersOf(chart)));
  const figure = element(
    'figure',
    { class: 'card' },
    element('figcaption', {}, chart.title),
    element('div', { class: 'axis' }, chart.y.label),
    holder,
    element('div', { class: 'axis across' }, chart.x.label),
    legend.children.length > 1 && legend,
    chart.caption !== undefined && element('p', { class: 'note' }, chart.caption),
    element('div', { class: 'foot' }, numbers, methodKey([...new Set(chart.series.map(({ method }) => method))])),
    spoken,
  );
  const update = (next: Chart): void => {
    chart = next;
    redraw();
    numbers.querySelector('.table')?.replaceWith(drawTable(numbersOf(chart)));
  };
  return { figure, update };
}
