import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { unstale } from './support/cli.ts';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];

test.each([
  ['README.md', 'plan examples/access.log.gz --for nginx --share /products/**'],
  [
    'docs/guides/experiment.md',
    'simulate --keys 5000 --zipf 0.8 --rate 20 --updates exp:5m --requests 200k --size 250 --policy lru,s3fifo --freshness ttl-miss:1m,remove,renew',
  ],
])("%s shows the example's real output", async (page, command) => {
  const shown = /```text\n(.*?)```/s.exec(read(page))[1].split('\n');
  const { stdout } = await unstale(command.split(' '), { cwd: ROOT, env: { COLUMNS: '100' } });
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
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^):#]*)#?([^):]*)\)/g)].map(([, file, anchor]) => ({ page, file, anchor })),
  );
  const broken = links.filter(({ page, file, anchor }) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(links.map(({ page }) => page)).toContain(join('docs', 'guides', 'nginx.md'));
  expect(broken).toEqual([]);
});

test('no table row in the manual is wider than 160 columns', () => {
  const rows = PAGES.flatMap((page) =>
    read(page)
      .split('\n')
      .map((text, index) => ({ place: `${page}:${index + 1}`, text }))
      .filter(({ text }) => text.trimStart().startsWith('|')),
  );
  expect(rows.length).toBeGreaterThan(100);
  expect(rows.filter(({ text }) => text.length > 160).map(({ place }) => place)).toEqual([]);
});
