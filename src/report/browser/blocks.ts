import { formatValue } from '../../analysis/chart.ts';
import type { Bars, Block } from '../page.ts';
import { drawChart } from './chart.ts';
import { button, element } from './dom.ts';
import { drawMap } from './map.ts';
import { METHODS } from './plot.ts';
import { drawTable } from './table.ts';
import { drawWhatIf } from './what-if.ts';

const CONFIRMATION_MS = 2000;

function drawCode(text: string, classes = 'code'): HTMLElement {
  const code = element('code', {}, text);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      copier.textContent = 'Copied';
    } catch {
      // A page served over plain HTTP has no clipboard, so the text is left ready to copy.
      getSelection()?.selectAllChildren(code);
      copier.textContent = 'Selected';
    }
    setTimeout(() => (copier.textContent = 'Copy'), CONFIRMATION_MS);
  };
  const copier = button({ 'aria-live': 'polite' }, copy, 'Copy');
  return element('div', { class: classes }, code, copier);
}

function drawTiles({ tiles, method }: Extract<Block, { kind: 'tiles' }>): HTMLElement {
  const drawn = tiles.map(({ label, value, detail }) =>
    element(
      'div',
      { class: method === 'model' ? 'card predicted' : 'card' },
      element('dt', {}, label),
      element('dd', { class: 'value' }, value),
      element(
        'dd',
        { class: 'details' },
        ...[detail, method && METHODS[method].words].map((text) => text && element('span', {}, text)),
      ),
    ),
  );
  return element('dl', { class: 'tiles' }, ...drawn);
}

function drawBars({ axis, method, bars }: Bars): HTMLElement {
  const longest = Math.max(...bars.map(({ value }) => value)) || 1;
  const cells = bars.flatMap(({ name, value }) => [
    element('span', {}, name),
    element('span', { class: `bar ${method}`, style: `width: ${(100 * value) / longest}%` }),
    element('span', { class: 'number' }, formatValue(value, axis.unit)),
  ]);
  return element(
    'figure',
    {},
    element('figcaption', {}, method === 'replay' ? axis.label : `${axis.label}, predicted`),
    element('div', { class: 'bars' }, ...cells),
  );
}

export function drawBlock(block: Block): HTMLElement {
  switch (block.kind) {
    case 'heading':
      return element('h3', {}, block.text);
    case 'text':
    case 'note':
      return element('p', { class: block.kind }, block.text);
    case 'code':
      return drawCode(block.text);
    case 'listing':
      return drawCode(block.lines.join('\n'), 'code listing');
    case 'warnings':
      return element(
        'ul',
        { class: 'warnings', 'aria-label': 'Warnings' },
        ...block.items.map((item) => element('li', {}, item)),
      );
    case 'tiles':
      return drawTiles(block);
    case 'facts':
      return element(
        'dl',
        { class: 'facts' },
        ...block.facts.flatMap(([label, text]) => [element('dt', {}, label), element('dd', {}, text)]),
      );
    case 'row':
    case 'column':
      return element('div', { class: block.kind }, ...block.blocks.map(drawBlock));
    case 'chart':
      return drawChart(block).figure;
    case 'bars':
      return element('div', { class: 'card groups' }, ...block.groups.map(drawBars));
    case 'table':
      return drawTable(block);
    case 'what-if':
      return drawWhatIf(block);
    case 'map':
      return drawMap(block);
  }
}
