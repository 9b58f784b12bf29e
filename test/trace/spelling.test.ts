import { expect, test } from 'vitest';
import { readCatalog } from '../../src/trace/option-files/catalog.ts';
import { readSamples } from '../../src/trace/option-files/samples.ts';
import { scratchFile } from '../support/files.ts';
import { lines, read, refusal } from './read.ts';

const MARKS = /[\ufff9-\ufffb]/;
const trace =
  (text, options = {}) =>
  () =>
    read(text, options);
const catalog = (text) => () => readCatalog(scratchFile(text), undefined);
const operations = (...ops) => lines('time,op,key', ...ops.map((op, time) => `${time},${op},a`));

test.each([
  ['--columns key=key', "columns: 'key=key'", trace('time,key,url\n1,a,/a\n2,a,/b\n')],
  ['--columns: ', 'columns: ', trace('time,key\n1,a\n', { columns: 'key=url' })],
  ['--columns does not', 'columns does not', trace('9 1 0 0\n', { format: 'arc', columns: 'key=1' })],
  ['--format keys', "format: 'keys'", trace('user|17\nuser|5\nuser|9\n')],
  ['--format tsv', "format: 'tsv'", trace('a b\n', { format: 'w3c' })],
  [
    'give --format (keys',
    'give format (keys',
    trace('one two three four five\nsix of one and a half\na b c d e f g\n'),
  ],
  ['or give --format.', 'or give format.', trace(Buffer.alloc(100, 1))],
  ['--ops 0=read,1=write', "ops: '0=read,1=write'", trace(operations(0, 1))],
  ['which --ops can', 'which ops can', trace(operations('get', 'frob'))],
  ['--time-unit s', 'timeUnit s', trace('time,key\n45000.12345,a\n45000.22345,a\n')],
  [
    '--date-order dmy',
    'dateOrder dmy',
    trace('time,key\n01/02/2024 10:00,a\n02/02/2024 10:00,a\n03/02/2024 10:00,a\n'),
  ],
  ['--writes reads', "writes: 'reads'", trace(operations('write'))],
  ['--key-prefix left', 'keyPrefix left', trace('a\nb\n', { keyPrefix: 'c' })],
  ['--catalog: ', 'catalog: ', catalog('name,rate\na,fast\n')],
  ['as --updates', 'as updates', catalog('rate,updates\n1,file:x\n')],
  ['--updates: ', 'updates: ', () => readSamples(scratchFile('0\n'))],
])('an error says "%s" in a shell, and "%s" in a program', async (inShell, inProgram, attempt) => {
  const refused = attempt();
  expect(await refusal(refused)).toContain(inShell);
  const { message } = await refused.catch((error) => error);
  expect(message).toContain(inProgram);
  expect(message).not.toMatch(/ --[a-z]|^--/);
  expect(message).not.toMatch(MARKS);
});

test("a skipped line's reason names the flag in results and warnings", async () => {
  const { file, warnings } = await read(operations('get', 'get', 'frob'));
  const reason = 'has the operation "frob", which --ops can explain';
  expect(file.firstSkipped[0].reason).toBe(reason);
  expect(warnings).toContain(reason);
});
