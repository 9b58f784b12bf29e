import { expect, test } from 'vitest';
import { unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';

const SMALL = ['network', '--keys', '100', '--size', '10', '--requests', '500', '--warmup', '0'];

test("with no flags it compares the paper's schemes", async () => {
  const { code, stdout, stderr } = await unstale(['network']);
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/ttl-miss:30s[\s\S]*reactive[\s\S]*pior-paper:100[\s\S]*pior:auto .* 0\n/);
});

test('lists run every combination', async () => {
  const report = await unstaleJson([
    ...SMALL,
    '--placement',
    'lce,lcd',
    '--freshness',
    'none',
    '--freshness',
    'PIOR:5',
  ]);
  expect(report).toMatchObject({ version: 1, topology: { name: 'abilene', routers: 11, links: 14, origins: 1 } });
  expect(report.results.map(({ placement, freshness }) => `${placement} ${freshness}`)).toEqual([
    'lce none',
    'lce PIOR:5',
    'lcd none',
    'lcd PIOR:5',
  ]);
});

test("--nodes gives a row for each router, and a file's labels stay text", async () => {
  const topology = scratchFile('=1+1 b\nb \u001b[31mred\nb b');
  const { stdout, stderr } = await unstale([...SMALL, '--topology', topology, '--nodes', '--csv']);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((row) => row.split(',')[5]),
  ).toEqual(['name', "'=1+1", 'b', '\\x1b[31mred']);
  expect(stderr).toMatch(/^warning: .*from a node to itself/);
  expect((await unstale([...SMALL, '--topology', topology, '--nodes'])).stdout).toContain('\\x1b[31mred');
});

test('bad input is one line and exit code 2', async () => {
  const { code, stderr } = await unstale(['network', '--topology', scratchFile('a b c d')]);
  expect(code).toBe(2);
  expect(stderr).toMatch(/^unstale: .*line 1.*\n$/);
});
