// The script of every page. It is bundled with Observable Plot into dist/report-page.js.
import type { Page } from '../page.ts';
import { drawBlock } from './blocks.ts';
import { button, element } from './dom.ts';

/** The text of style.css, which the build supplies. */
declare const STYLE: string;

function themeButton(): HTMLElement {
  const root = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)');
  const other = (): string =>
    (root.dataset.theme ?? (system.matches ? 'dark' : 'light')) === 'dark' ? 'light' : 'dark';
  const name = (): void => {
    toggle.textContent = other() === 'dark' ? 'Dark theme' : 'Light theme';
  };
  const toggle = button({ class: 'theme' }, () => {
    root.dataset.theme = other();
    name();
  });
  system.addEventListener('change', name);
  name();
  return toggle;
}

function drawPage({ command, subject, headline, opening, sections }: Page): HTMLElement[] {
  const idOf = (title: string): string => title.toLowerCase().replace(/\W+/g, '-');
  const links = sections.map(({ title }) => element('a', { href: `#${idOf(title)}` }, title));
  const header = element(
    'header',
    {},
    element('span', { class: 'brand' }, element('b', {}, 'unstale'), ` ${command}`),
    element('nav', { 'aria-label': 'Sections' }, ...links),
    themeButton(),
  );
  const lead = [element('p', { class: 'subject' }, subject), element('h1', {}, headline), ...opening.map(drawBlock)];
  const drawn = sections.map(({ title, blocks }) =>
    element('section', { id: idOf(title), class: 'column' }, element('h2', {}, title), ...blocks.map(drawBlock)),
  );
  return [header, element('main', {}, element('section', { class: 'column' }, ...lead), ...drawn)];
}

document.head.append(element('style', {}, STYLE));
document.body.append(...drawPage(JSON.parse(document.getElementById('page')?.textContent ?? '')));
