import { formatValue } from '../../analysis/chart.ts';
import { formatCount, formatPercent } from '../../base/format.ts';
import type { Cell, Column, Table } from '../page.ts';
import { button, element } from './dom.ts';

const FIRST_SHOWN = 15;
const MORE_SHOWN = 500;
/** The only thing that a highlight means, on any page. */
const HIGHLIGHT = 'The highlighted row is the choice at the top of this page.';
const COLLATOR = new Intl.Collator('en', { numeric: true });

function textOf(cell: Cell, { unit = 'number' }: Column): string {
  if (cell === null) return '–';
  if (typeof cell !== 'number') return typeof cell === 'string' ? cell : cell.text;
  // Trailing zeros keep a column's points in line.
  if (unit === 'ratio') return formatPercent(cell, 2);
  return unit === 'number' && cell > 0 && cell < 99.95 ? cell.toPrecision(3) : formatValue(cell, unit);
}

/** Empty cells come last in either direction. */
function compare(first: Cell, second: Cell, direction: number): number {
  if (first === null || second === null) return Number(first === null) - Number(second === null);
  const [a, b] = [first, second].map((cell) => (typeof cell === 'object' ? cell.value : cell));
  return direction * (typeof a === 'number' && typeof b === 'number' ? a - b : COLLATOR.compare(`${a}`, `${b}`));
}

export function drawTable({ title, columns, rows, stressed = [], shown = FIRST_SHOWN }: Table): HTMLElement {
  const order = [...rows.keys()];
  const classes = columns.map(({ unit, wraps }) => (unit ? 'number' : wraps ? 'wraps' : undefined));
  const body = element('tbody');
  const more = button({ class: 'more' }, () => fill((shown += MORE_SHOWN)));
  const fill = (count: number): void => {
    const rowAt = (index: number): HTMLElement => {
      const cells = columns.map((column, at) => element('td', { class: classes[at] }, textOf(rows[index][at], column)));
      return element('tr', stressed.includes(index) ? { class: 'stressed', 'aria-current': 'true' } : {}, ...cells);
    };
    body.replaceChildren(...order.filter((index, place) => place < count || stressed.includes(index)).map(rowAt));
    more.hidden = count >= rows.length;
    more.textContent = `Show more of the ${formatCount(rows.length)} rows`;
  };
  const sortBy = (at: number): void => {
    const sorted = headers[at].getAttribute('aria-sort');
    const descends = sorted ? sorted === 'ascending' : columns[at].unit !== undefined;
    for (const header of headers) header.removeAttribute('aria-sort');
    headers[at].setAttribute('aria-sort', descends ? 'descending' : 'ascending');
    order.sort((a, b) => compare(rows[a][at], rows[b][at], descends ? -1 : 1));
    fill(shown);
  };
  const headers = columns.map((column, at) =>
    element(
      'th',
      { scope: 'col', class: classes[at] },
      button({}, () => sortBy(at), column.title),
    ),
  );
  fill(shown);
  const table = element('table', { 'aria-label': title }, element('thead', {}, element('tr', {}, ...headers)), body);
  const key = stressed.length > 0 && element('p', { class: 'note' }, HIGHLIGHT);
  return element('div', { class: 'table' }, element('div', { class: 'scroll' }, table), key, more);
}
