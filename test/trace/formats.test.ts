import { expect, test } from 'vitest';
import { FORMAT_NAMES, FORMATS } from '../../src/trace/formats/formats.ts';
import { TRACE_OPTIONS } from '../../src/trace/options.ts';
import { combined, lines, oracleGeneral, read } from './read.ts';
import { BLOCK_TRACES, COMBINED, MEMCACHED, parquet, WEB_LOGS, WIKIMEDIA } from './vendors.ts';

const EXAMPLES = {
  ...Object.fromEntries(Object.values(WEB_LOGS).map(([format, rows]) => [format, lines(...rows)])),
  ...BLOCK_TRACES,
  parquet: parquet(),
  custom: lines(...COMBINED),
  memcached: MEMCACHED,
  wikimedia: WIKIMEDIA,
  oracleGeneral: oracleGeneral([
    [1, 7, 100],
    [2, 7, 100],
  ]),
  unstale: lines('# unstale trace, version 1', 'time,op,key', '1,get,a', '2,get,a'),
  w3c: lines('#Fields: date time cs-uri-stem sc-status', '2024-01-13 10:00:00 /a 200', '2024-01-13 10:00:01 /a 200'),
  jsonl: lines('{"time":1,"key":"a"}', '{"time":2,"key":"a"}'),
  redis: lines('1700000000.1 [0 127.0.0.1:5] "GET" "a"', '1700000000.2 [0 127.0.0.1:5] "GET" "a"'),
  squid: '1700000000.100 5 192.0.2.1 TCP_MISS/200 900 GET http://example.com/a - NONE/- text/html\n'.repeat(2),
  access: lines(combined(1, 'GET /a', 200, 10), combined(2, 'GET /a', 200, 10)),
  arc: lines('9 1 0 0', '9 1 0 1'),
  keys: lines('a', 'a'),
  twitter: lines('1,a,1,10,1,get,0', '2,a,1,10,1,get,0'),
  meta: lines('key,op,size,op_count,key_size', 'a,GET,10,2,1'),
  tsv: lines('time\tkey', '1\ta', '2\ta'),
  csv: lines('time,key', '1,a', '2,a'),
};

test.each(FORMATS.filter(({ name }) => name))('$name is recognised, and has its names', async ({ name, synonyms }) => {
  const logFormat = name === 'custom' ? '%h %l %u %t "%r" %>s' : undefined;
  const { events, summary } = await read(EXAMPLES[name], { logFormat });
  expect(summary.format).toBe(name);
  expect(summary.keys).toBeLessThan(summary.requests);
  for (const format of [name, ...synonyms])
    expect((await read(EXAMPLES[name], { format, logFormat })).events).toEqual(events);
  expect(TRACE_OPTIONS.format.help.split(', ')).toContain(name);
});

test('no word names two formats', () => {
  const words = [...FORMAT_NAMES, ...FORMATS.flatMap(({ synonyms }) => synonyms)].map((word) => word.toLowerCase());
  expect([...new Set(words)]).toEqual(words);
});

test.each(['csv', 'tsv', 'meta'])('one column is a list of keys, even if it is called %s', async (format) => {
  expect((await read(EXAMPLES.keys, { format })).file.format).toBe('keys');
});
