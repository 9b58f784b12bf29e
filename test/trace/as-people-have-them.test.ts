import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { inspect, simulate } from '../../src/analysis.ts';
import { scratchFile } from '../support/files.ts';
import { combined, lines, read, refusal } from './read.ts';

const json = (...rows) => lines(...rows.map((row) => JSON.stringify(row)));

test("nginx's $msec is in seconds, as is a name that says so only while its values can be", async () => {
  const text = lines('1710072000.250 /a 200', '1710072060.750 /a 200');
  expect((await read(text, { logFormat: '$msec $request_uri $status' })).times).toEqual([0, 60.5]);
  expect((await read(json({ msec: '1710072000.5', key: 'a' }, { msec: '1710072002.5', key: 'a' }))).times).toEqual([
    0, 2,
  ]);
  expect((await read(lines('reqTimeSec,key', '1710072000000,a', '1710072002000,a'))).times).toEqual([0, 2]);
  expect((await read(lines('msec,key', '1000,a', '3000,a'))).times).toEqual([0, 2]);
});

test('a nested query is part of the key', async () => {
  const row = (queryStr) => ({ jsonPayload: { reqPath: '/a', statusCode: '200', queryStr } });
  expect((await read(json(row('v=1'), row('-')))).keys).toEqual(['/a?v=1', '/a']);
});

test('the query is kept, whichever column has it', async () => {
  expect((await read(json({ requestUri: '/a', requestQuery: 'v=1', status: 200 }))).keys).toEqual(['/a?v=1']);
  expect((await read(json({ requestUri: '/a?v=1', requestQuery: 'v=1', status: 200 }))).keys).toEqual(['/a?v=1']);
  expect((await read(json({ http: { url: '/a?v=1', details: { path: '/a' } }, status: 200 }))).keys).toEqual([
    '/a?v=1',
  ]);
});

test("nginx's $hostname is no part of a key", async () => {
  const text = lines('web-1 /a 200 9', 'web-2 /a 200 9');
  expect((await read(text, { logFormat: '$hostname $request_uri $status $body_bytes_sent' })).keys).toEqual([
    '/a',
    '/a',
  ]);
});

test("Athena's sizes of CloudFront count headers, however its columns are spelled", async () => {
  const rows = [900, 900, 905, 905].map((size, time) => `${time},/a,200,${size},Miss`);
  expect((await read(lines('Time,URI,Status,Bytes,Result Type', ...rows))).summary.updates).toBe(0);
});

test('a pasted log_format may have comments', async () => {
  const logFormat = `# the site's log\nlog_format main '$msec #$pid ' # when\n  '"$request" $status'; # what`;
  expect((await read(lines('1710072000.250 #7 "GET /a HTTP/1.1" 200'), { logFormat })).story).toEqual(['get /a']);
});

test.each(['.123Z', '.1234567+01:00', '.123456789Z'])('a timestamp that ends in %s is taken off', async (end) => {
  const stamped = (line) => lines(...[1, 2].map((second) => `web-1  | 2024-03-10T12:00:0${second}${end} ${line}`));
  const ltsv = await read(stamped('req:GET /a HTTP/1.1\tstatus:200\tsize:5'));
  expect([ltsv.file.format, ltsv.sizes]).toEqual(['ltsv', [5, 5]]);
  expect((await read(stamped('{"method":"GET","uri":"/a","status":200}'))).times).toEqual([0, 1]);
});

test("a line of nginx's error log is no request, though it quotes one", async () => {
  const error = '2023/10/10 13:55:01 [error] 7#7: *1 open() failed, request: "GET /x HTTP/1.1", host: "a"';
  const { file, warnings } = await read(lines(`other-1 | ${error}`, `web-1 | ${combined(1, 'GET /x', 404, 9)}`));
  expect([file.ignored, file.skipped, warnings]).toEqual([1, 0, '']);
});

test("only some of an SPC trace's rows may have optional fields", async () => {
  const { story } = await read(lines('0,8,512,R,0.1', '0,8,512,W,0.2,Alpha/NT', '1,8,512,R,0.3,a,b', '0,8,512,R,0.4'));
  expect(story).toEqual(['get 0:8', 'update 0:8', 'get 1:8', 'get 0:8']);
});

test('a web log in no known format is not offered a column that has no key in it', async () => {
  const text = lines(...[1, 2, 3].map((id) => `1 ${id} 200 a.example GET p/${id} Mozilla/5.0(X11;Linux) ${id}`));
  const message = await refusal(read(text));
  expect(message).toContain('--log-format');
  expect(message).not.toContain('--columns');
});

test('a mangled method is pointed out, but not one that is known or was refused', async () => {
  const warningsOf = async (method, status) =>
    (await read(lines(combined(1, 'GET /a', 200, 9), combined(2, `${method} /a`, status, 9)))).warnings;
  expect(await warningsOf('GET.', 200)).toContain('unknown methods, first "GET." on line 2');
  expect([await warningsOf('OPTIONS', 200), await warningsOf('GET.', 400)]).toEqual(['', '']);
});

test('a quoted method may be padded', async () => {
  const text = lines('method,uri,status', 'GET,/a,200', '" GET ",/b,200');
  expect((await read(text)).story).toEqual(['get /a', 'get /b']);
});

test('MONITOR gives the hit ratio that holds if the keys that are never set do not exist', async () => {
  const commands = ['"GET" "a"', '"SET" "a" "1"', '"GET" "a"', '"GET" "lock"', '"GET" "lock"'];
  const { warnings } = await read(
    lines(...commands.map((text, at) => `171007200${at}.000000 [0 127.0.0.1:1] ${text}`)),
  );
  expect(warnings).toMatch(/2 reads of 1 key that the capture never sets, such as "lock".* only 25\.0%/);
});

test('a trace or a catalog may be a file URL', async () => {
  const trace = pathToFileURL(scratchFile(lines('a', 'b', 'a')));
  expect((await inspect({ trace })).workload.requests).toBe(3);
  expect((await simulate({ trace: [trace], size: 1 })).workload.keys).toBe(2);
  const catalog = pathToFileURL(scratchFile(lines('key,rate', 'a,1', 'b,2')));
  expect((await simulate({ catalog, size: 1, requests: 100 })).workload.keys).toBe(2);
  expect(await refusal(inspect({ trace: new URL('data:,a') }))).toContain('not a local file');
});

test('columns and ops take a Map, and refuse what holds no pairs', async () => {
  const text = lines('a,b', 'x,y', 'x,z');
  expect((await read(text, { columns: new Map([['key', 2]]) })).keys).toContain('z');
  for (const options of [{ columns: 5 }, { ops: true }, { columns: new Set() }])
    expect(await refusal(read(text, options))).toContain('is not a list of pairs');
});
