import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, unstale, unstaleJson } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { fixtureJson, load } from './built.ts';
import { argumentsFor, GENERATED } from './runs.ts';

const manifest = load('unstale/package.json');

/** The name of a value is free to change. Whether there is one, and how many, is not. */
const unnamed = (usage) => usage.replace(/([<[])[^>\].]+/g, '$1');

test('the package installs the command that these tests run', () => {
  expect(join(dirname(load.resolve('unstale/package.json')), manifest.bin.unstale)).toBe(CLI);
});

test.each(Object.entries(fixtureJson('flags.json')))('%s has its arguments and flags', async (command, released) => {
  const { code, stdout } = await unstale([...command.split(' '), '--help']);
  const [, operands] = stdout.match(new RegExp(`^Usage: unstale ${command}\\S* \\[options](.*)`));
  const flags = [...stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+(?: [<[]\S+)?)/gm)].flatMap(([, short, long]) =>
    short ? [long, `${short}, ${long}`] : long,
  );
  const today = [...operands.split(' '), ...flags].map(unnamed);
  expect(released.filter((usage) => !today.includes(unnamed(usage)))).toEqual([]);
  expect(code).toBe(0);
});

test.each([
  ['-V', 0, manifest.version],
  ['help', 0, '-V, --version'],
  ['inspect no-such-file', 2, ''],
  ['generate --no-such-flag', 2, ''],
])('"unstale %s" exits with %i', async (line, code, printed) => {
  expect(await unstale(line.split(' '))).toMatchObject({ code, stdout: expect.stringContaining(printed) });
});

test('flags that may be given again add up, "-" is standard input, and --html writes a page', async () => {
  const page = join(scratchFolder(), 'page.html');
  const lists = '--policy lru --policy fifo --size 1 --size 2 --freshness none --freshness remove --threads 1';
  const reading = '--columns key=2 --columns op=1 --ops x=read --ops y=write --key-prefix a --key-prefix b';
  const args = ['simulate', '-', ...`${lists} ${reading}`.split(' '), '--html', page];
  const { results, workload } = await unstaleJson(args, { input: 'op,key\nx,a\nx,b\nx,c\ny,a\n' });
  expect(results).toHaveLength(8);
  expect(workload).toMatchObject({ requests: 2, updates: 1 });
  expect(existsSync(page)).toBe(true);
});

test('generate prints what its function writes', async () => {
  const output = join(scratchFolder(), 'trace.csv');
  await load('unstale/analysis').generate({ ...GENERATED, output });
  const stdout = readFileSync(output, 'utf8');
  expect(await unstale(argumentsFor('generate', GENERATED))).toMatchObject({ code: 0, stdout });
});

test('reproduce still lists each figure', async () => {
  const numbered = (paper, from, to) => Array.from({ length: to - from + 1 }, (_, at) => `${paper}-${from + at}`);
  const released = [numbered('zheng', 5, 17), numbered('hasslinger', 3, 4), numbered('kan', 6, 8)];
  const { figures } = await unstaleJson(['reproduce']);
  for (const name of [...released.flat(), ...numbered('bilal', 6, 9)]) {
    expect(figures).toContainEqual(
      expect.objectContaining({ name, title: expect.any(String), paper: expect.any(String) }),
    );
  }
});
