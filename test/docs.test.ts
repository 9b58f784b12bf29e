import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { unstale } from './support/cli.ts';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

test("the README shows the example's real output", async () => {
  const shown = /```text\n(.*?)```/s.exec(read('README.md'))[1].split('\n');
  const { stdout } = await unstale(['plan', 'examples/shop.csv'], { cwd: ROOT, env: { COLUMNS: '100' } });
  expect(stdout.split('\n')).toEqual(expect.arrayContaining(shown.filter((line) => line !== '...')));
});

test('every link in the manual leads to a file and a heading', () => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
  const links = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      [...read(page).matchAll(/\]\(([^):#]*)#?([^):]*)\)/g)].map(([, file, anchor]) => ({ page, file, anchor })),
    );
  const broken = links.filter(({ page, file, anchor }) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(30);
  expect(broken).toEqual([]);
});
