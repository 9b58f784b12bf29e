import { describe, expect, test } from 'vitest';
import { combined, lines, read, refusal } from './read.ts';

const log = (...rows) => lines(...rows.map((row, index) => combined(index, ...row)));
const jsonLines = (...objects) => lines(...objects.map((object) => JSON.stringify(object)));

describe('what a web log means', () => {
  test('requests are GETs and HEADs with a 304 or a status that is cacheable by default', async () => {
    const cacheable = [200, 203, 204, 206, 300, 301, 304, 308, 404, 405, 410, 414, 501];
    const others = [101, 201, 302, 303, 307, 400, 401, 403, 416, 429, 499, 500, 502, 503];
    const rows = [...cacheable, ...others].map((status) => [`GET /${status}`, status, 10]);
    const { keys, file } = await read(log(...rows, ['HEAD /head', 200, 0], ['OPTIONS /', 200, 0]));
    expect(keys).toEqual([...cacheable.map((status) => `/${status}`), '/head']);
    expect(file).toMatchObject({ format: 'access', ignored: others.length + 1, skipped: 0 });
  });

  test('only a successful write is an update', async () => {
    const writes = ['PUT', 'POST', 'PATCH', 'DELETE', 'PURGE'];
    const rows = writes.flatMap((method) => [204, 301, 403, 500].map((status) => [`${method} /${method}`, status, 0]));
    const { story, summary } = await read(log(['GET /', 200, 5], ...rows));
    expect(story).toEqual(['get /', ...writes.map((method) => `update /${method}`)]);
    expect(summary.updatesInferred).toBe(true);
  });

  test('a change in the full size is an update, and a 304, 206, 404 or HEAD says nothing of size', async () => {
    const { story, sizes, reading } = await read(
      log(
        ['GET /a', 304, '-'],
        ['GET /a', 200, 1000],
        ['GET /a', 206, 10],
        ['HEAD /a', 200, 300],
        ['GET /a', 404, 150],
        ['GET /a', 200, 1000],
        ['GET /a', 200, 1001],
      ),
    );
    expect(story).toEqual([...Array(6).fill('get /a'), 'update /a', 'get /a']);
    expect(sizes).toEqual([...Array(6).fill(1000), 1001, 1001]);
    expect(reading.changes).toBe(1);
  });

  test('a write and the new size that follows it are one update', async () => {
    const { story, sizes } = await read(
      log(['GET /a', 200, 100], ['PUT /a', 200, 2], ['GET /a', 304, 0], ['GET /a', 200, 120]),
    );
    expect(story).toEqual(['get /a', 'update /a', 'get /a', 'get /a']);
    expect(sizes).toEqual([100, 100, 100, 120]);
  });

  test('sizes are compared in time order, not in the order of the lines', async () => {
    const rows = [
      [0, 100],
      [2, 200],
      [1, 100],
      [3, 200],
    ].map(([second, size]) => combined(second, 'GET /a', 200, size));
    expect((await read(lines(...rows))).story).toEqual(['get /a', 'get /a', 'update /a', 'get /a', 'get /a']);
  });

  test('--writes ignore leaves out inferred updates too', async () => {
    const text = log(['GET /a', 200, 1], ['GET /a', 200, 2], ['PUT /b', 200, 0]);
    expect((await read(text, { writes: 'ignore' })).story).toEqual(['get /a', 'get /a']);
  });

  test('query strings can be dropped, and keys filtered by prefix', async () => {
    const text = log(
      ['GET /api/a?x=1', 200, 1],
      ['GET /img/b', 200, 1],
      ['GET http://h.example/api/c', 200, 1],
      ['GET /a', 200, 1],
    );
    expect((await read(text, { dropQuery: true, keyPrefix: '/api/' })).keys).toEqual([
      '/api/a',
      'http://h.example/api/c',
    ]);
    expect((await read(text, { keyPrefix: ['/img', '/api/a'] })).keys).toEqual(['/api/a?x=1', '/img/b']);
    expect(await refusal(read(text, { keyPrefix: '/none' }))).toMatch(/no requests; --key-prefix left out 4 lines/);
  });
});

describe('access logs', () => {
  const time = '[10/Oct/2023:13:55:36 +0000]';

  test.each([
    ['Common', `192.0.2.1 - - ${time} "GET /a HTTP/1.0" 200 2326`],
    ['fields after', `192.0.2.1 - - ${time} "GET /a HTTP/2.0" 200 2326 "-" "x \\"y\\" 500 1" 0.003 "HIT"`],
    ['syslog before', `Oct 10 13:55:36 web nginx[41]: [2001:db8::1] - - ${time} "GET /a HTTP/1.1" 200 2326`],
    ['forwarded addresses before', `"198.51.100.7, 10.0.0.1" 192.0.2.1 - - ${time} "GET /a HTTP/1.1" 200 2326`],
    ['a quoted field between', `192.0.2.1 - - ${time} "example.com" "GET /a HTTP/1.1" 200 2326`],
    ['an ISO time', '192.0.2.1 - - [2023-10-10T13:55:36+00:00] "GET /a HTTP/1.1" 200 2326'],
    ['no protocol', `192.0.2.1 - - ${time} "GET /a" 200 2326`],
  ])('%s', async (_, line) => {
    const { events, reading } = await read(lines(line));
    expect(events).toMatchObject([{ op: 'get', key: '/a', size: 2326 }]);
    expect(reading.start).toBe('2023-10-10T13:55:36.000Z');
  });

  test("a client's garbage is ignored, and is no fault of the log", async () => {
    const garbage = ['-', '', '\\x16\\x03\\x01 \\x02'].map((request) => `192.0.2.1 - - ${time} "${request}" 400 0`);
    const { keys, file } = await read(lines(combined(0, 'GET /a b', 200, 1), ...garbage));
    expect(keys).toEqual(['/a b']);
    expect(file).toMatchObject({ ignored: 3, skipped: 0 });
  });

  test('the same path on two virtual hosts is two keys', async () => {
    const text = lines(
      `a.example:443 ${combined(0, 'GET /', 200, 1)}`,
      `b.example:443 ${combined(1, 'GET /', 200, 2)}`,
    );
    expect((await read(text)).story).toEqual(['get a.example/', 'get b.example/']);
    expect((await read(text, { columns: 'host=none' })).story).toEqual(['get /', 'update /', 'get /']);
  });

  test('--columns reaches the extra fields', async () => {
    const text = lines(`${combined(0, 'GET /', 200, 1)} "v1"`, `${combined(1, 'GET /', 200, 1)} "v2"`);
    expect((await read(text, { columns: 'etag=extra3' })).summary.updates).toBe(1);
  });
});

describe('W3C logs', () => {
  test('CloudFront: tabs, a separate query, and sizes that count headers', async () => {
    const fields = 'date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs-uri-query';
    const row = (time, bytes, query) =>
      `2023-10-10\t${time}\tLAX1\t${bytes}\t192.0.2.1\tGET\td1.example\t/a\t200\t${query}`;
    const rows = [
      row('23:59:58', 5000, '-'),
      row('23:59:59', 5007, '-'),
      row('23:59:59', 9, 'x=1'),
      row('23:59:59', 6000, '-'),
    ];
    const { story, file } = await read(lines('#Version: 1.0', `#Fields: ${fields}`, ...rows));
    expect(story).toEqual(['get /a', 'get /a', 'get /a?x=1', 'update /a', 'get /a']);
    expect(file).toMatchObject({ format: 'w3c', columns: { key: 'cs-uri-stem', date: 'date', size: 'sc-bytes' } });
  });

  test('IIS: the fields change at a restart', async () => {
    const { story, times } = await read(
      lines(
        '#Software: Microsoft Internet Information Services 10.0',
        '#Fields: date time cs-method cs-uri-stem cs-uri-query sc-status',
        '2023-10-10 23:59:59 GET /a - 200',
        '#Fields: date time s-ip cs-uri-stem cs-method sc-status time-taken',
        '2023-10-11 00:00:01 10.0.0.1 /b GET 200 15',
      ),
    );
    expect(story).toEqual(['get /a', 'get /b']);
    expect(times).toEqual([0, 2]);
  });
});

test('Squid', async () => {
  const { story, times, file } = await read(
    lines(
      '1286536308.779    180 192.0.2.1 TCP_MISS/200 411 GET http://h.example/a - DIRECT/198.51.100.1 text/html',
      '1286536309.001      0 192.0.2.1 TCP_DENIED/403 99 GET http://h.example/b - NONE/- text/html',
      '1286536309.100   9000 192.0.2.1 TCP_TUNNEL/200 99 CONNECT h.example:443 - DIRECT/198.51.100.1 -',
      '1286536310.780      1 192.0.2.1 TCP_MEM_HIT/200 419 GET http://h.example/a - NONE/- text/html',
    ),
  );
  expect(story).toEqual(['get http://h.example/a', 'get http://h.example/a']);
  expect(times).toEqual([0, 2.001]);
  expect(file).toMatchObject({ format: 'squid', ignored: 2 });
});

describe('JSON Lines', () => {
  test("Caddy: nested fields, and the response's ETag", async () => {
    const entry = (ts, status, etag) => ({
      level: 'info',
      ts,
      request: { method: 'GET', host: 'h.example', uri: '/a', headers: { 'Content-Length': ['7'], Etag: ['x'] } },
      bytes_read: 0,
      duration: 0.001,
      size: status === 200 ? 50 : 0,
      status,
      resp_headers: { Server: ['Caddy'], Etag: [etag] },
    });
    const entries = [
      entry(1700000000.25, 200, '"v1"'),
      entry(1700000001.5, 304, 'W/"v1"'),
      entry(1700000002, 200, '"v2"'),
    ];
    const { story, times, file } = await read(jsonLines(...entries));
    expect(story).toEqual(['get /a', 'get /a', 'update /a', 'get /a']);
    expect(times).toEqual([0, 1.25, 1.75, 1.75]);
    expect(file.columns).toMatchObject({ key: 'request.uri', size: 'size', etag: 'resp_headers.Etag' });
  });

  test('Cloudflare: nanoseconds keep every digit', async () => {
    const entry = (time) =>
      `{"ClientRequestHost":"h.example","ClientRequestMethod":"GET","ClientRequestPath":"/a","ClientRequestURI":"/a?b","EdgeEndTimestamp":1700000009000000000,"EdgeResponseBytes":900,"EdgeResponseStatus":200,"EdgeStartTimestamp":${time},"OriginResponseStatus":0,"RayID":"${time}"}`;
    const { keys, times } = await read(lines(entry('1700000000000000001'), entry('1700000000000000004')));
    expect(keys).toEqual(['/a?b', '/a?b']);
    expect(times).toEqual([0, 3e-9]);
  });

  test('nginx: a request line, and numbers in strings', async () => {
    const entry = (second, request, status) => ({
      time_local: `10/Oct/2023:13:55:0${second} +0000`,
      request,
      status,
      body_bytes_sent: '12',
      request_time: '0.004',
    });
    const { story, times } = await read(
      jsonLines(
        entry(1, 'GET /a HTTP/1.1', '200'),
        entry(2, 'GET /b HTTP/1.1', '500'),
        entry(4, 'PUT /a HTTP/1.1', '201'),
      ),
    );
    expect(story).toEqual(['get /a', 'update /a']);
    expect(times).toEqual([0, 3]);
  });

  test('64-bit ids, escapes and any order of fields', async () => {
    const { keys } = await read(
      lines(
        '{"t":1,"key":18446744073709551615}',
        '{ "key": 18446744073709551614, "t": 2 }',
        '{"t":3,"key":"\\/caf\\u00e9"}',
      ),
    );
    expect(keys).toEqual(['18446744073709551615', '18446744073709551614', '/café']);
  });

  test('broken and bottomless lines are skipped', async () => {
    const good = Array(5).fill('{"key":"a"}');
    const { file } = await read(lines(...good, '{"key":"a"', `{"key":"a","x":${'['.repeat(100_000)}}`));
    expect(file.firstSkipped.map(({ reason }) => reason)).toEqual([
      'is not a JSON object',
      'is nested deeper than the limit of 64',
    ]);
  });

  test('an array is read however its objects are laid out', async () => {
    expect((await read(lines('[', '{"key":"a"},', '{"key":"b"}', ']'))).keys).toEqual(['a', 'b']);
    expect((await read('[{"key":"a"},{"key":"}\\"{"}]')).keys).toEqual(['a', '}"{']);
    expect((await read(JSON.stringify([{ key: 'a b' }, { key: 'b' }], null, 2))).keys).toEqual(['a b', 'b']);
  });
});

test('a CSV with methods and statuses is a web log', async () => {
  const { story } = await read(
    lines('time,method,url,status,bytes', '1,GET,/a,200,5', '2,GET,/a,500,9', '3,POST,/a,403,9', '4,GET,/a,200,6'),
  );
  expect(story).toEqual(['get /a', 'update /a', 'get /a']);
});
