import { expect, test } from 'vitest';
import { lines, read } from './read.ts';

const each = (length, rows) => Array.from({ length }, (_, index) => rows(index)).flat();

test('a set that follows a first read only by chance is an update', async () => {
  const rows = each(40, (key) => [`${key},get,k${key}`, `${key},set,${key % 10 ? 'other' : `k${key}`}`]);
  const { summary, warnings } = await read(lines('time,op,key', ...rows));
  expect(summary.updates).toBe(40);
  expect(warnings).toMatch(/Took 40 of 40 sets as updates/);
});

test.each([
  ['a cold cache with many updates', (key) => [`get,k${key}`, `set,k${key}`, 'set,other', 'set,other'], 40],
  ['a warm cache', (key) => [`get,k${key}`, ...(key % 10 ? [] : [`set,k${key}`])], 4],
])('fills are still seen in %s', async (_, rows, fills) => {
  expect((await read(lines('op,key', ...each(40, rows)))).reading.fills).toBe(fills);
});

test.each([
  [['ts,key,event', '1,a,view', '2,a,view', '3,a,update'], /holds "update"; give --columns op=3/],
  [['key,count', 'a,100', 'b,5'], /--columns count=2/],
  [each(3, (second) => `2024-01-01T00:00:0${second}Z 500 57 "GET /a HTTP/1.1"`), /no status column/],
  [['time,key', ...each(60, (key) => `5,k${key % 9}`)], /same time/],
])('it warns of what would change the answer: %#', async (rows, warning) => {
  expect((await read(lines(...rows))).warnings).toMatch(warning);
});

test('a stray byte spoils no letter beside it, and draws a warning', async () => {
  const { keys, warnings } = await read(Buffer.concat([Buffer.from('key\nдом'), Buffer.of(0xff), Buffer.from('é\n')]));
  expect(keys).toEqual(['домÿé']);
  expect(warnings).toMatch(/not UTF-8/);
  expect((await read(Buffer.from('key\ncréée\n', 'latin1'))).warnings).toBe('');
});

test.each([';', '\t'])('our own format is read as a spreadsheet saves it, with %j', async (delimiter) => {
  const rows = ['time,op,key', '0,get,a', '1.5,update,a'].map((row) => row.replaceAll(',', delimiter));
  const { story, times } = await read(lines('# unstale trace, version 1', ...rows));
  expect(story).toEqual(['get a', 'update a']);
  expect(times).toEqual([0, 1.5]);
});

test("Twitter's format is known with points in its whole numbers", async () => {
  const { file, sizes } = await read(lines('0.0,a,1.0,50.0,7.0,get,0.0', '1.0,a,1.0,50.0,7.0,set,60.0'));
  expect([file.format, sizes]).toEqual(['twitter', [51, 51]]);
});
