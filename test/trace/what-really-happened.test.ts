import { describe, expect, test } from 'vitest';
import { network, predict } from '../../src/analysis.ts';
import { Random } from '../../src/base/random.ts';
import * as bits from '../../src/trace/evidence.ts';
import { describeWorkload } from '../../src/workload/describe.ts';
import { scratchFile } from '../support/files.ts';
import { lines, read } from './read.ts';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const log = (rows) =>
  lines(
    ...rows.map((row, time) =>
      JSON.stringify({ time, url: '/a', status: 200, size: 1000, client_ip: '192.0.2.1', ...row }),
    ),
  );
const sized = (...sizes) => log(sizes.map((size) => ({ size })));
const updateTimes = ({ events }) => events.filter(({ op }) => op === 'update').map(({ time }) => time);

describe('edits', () => {
  test.each([
    ['compressed and plain copies', [900, 300, 900, 900, 300, 300], []],
    ['a broken download', [900, 900, 512, 900], []],
    ['a broken download at the end', [900, 900, 900, 512], []],
    ['an edit among compressed copies', [900, 300, 900, 300, 900, 320, 950, 320, 950], [5]],
    ['an edit after a broken download', [900, 512, 900, 900, 2000, 2000], [4]],
  ])('%s', async (_, sizes, expected) => {
    expect(updateTimes(await read(sized(...sizes)))).toEqual(expected);
  });

  test('are found, and only they, in a log with compression and broken downloads', async () => {
    const random = new Random(5, 'edits');
    const rows = times(6000, (time) => {
      const page = random.below(40);
      const size = 5000 + page * 1000 + (page < 30 && time > 1500 + page * 100 ? 300 : 0);
      const sent = random.uniform() < 0.6 ? size >> 2 : size;
      return { url: `/p${page}`, size: random.uniform() < 0.02 ? 1 + random.below(sent) : sent };
    });
    const { summary } = await read(log(rows));
    expect(summary).toMatchObject({ updates: 30, unshareable: 0 });
    expect(describeWorkload(summary)).toContain('about 30 updates');
  });

  test('an ETag decides, in any of its forms, and gives a lower bound', async () => {
    const etags = ['"v1"', 'W/"v1"', '"v1-gzip"', '\\x22v1\\x22', 'W/"v1-br"', '"v2"'];
    const trace = await read(log(etags.map((etag, index) => ({ etag, size: index < 2 ? 900 : 300 }))));
    expect(updateTimes(trace)).toEqual([5]);
    expect(describeWorkload(trace.summary)).toContain('at least 1 updates');
  });

  test('so does Last-Modified', async () => {
    const rows = [1, 1, 1, 2].map((day, index) => ({
      last_modified: `Mon, 0${day} Jan 2024 00:00:00 GMT`,
      size: index ? 9 : 5,
    }));
    expect(updateTimes(await read(log(rows)))).toEqual([3]);
  });
});

describe('responses that may not be shared', () => {
  test.each([
    [{ cache_control: 'private, max-age=60' }, 'pass', bits.DECLARED_PRIVATE],
    [{ cache_control: 'no-store' }, 'pass', bits.DECLARED_PRIVATE],
    [{ cache_control: 'public', set_cookie: 'id=1' }, 'pass', bits.DECLARED_PRIVATE],
    [{ vary: 'Accept-Encoding, Cookie' }, 'pass', bits.VARIES_BY_CLIENT],
    [{ remote_user: 'ann', cache_control: 'max-age=60' }, 'pass', bits.AUTHENTICATED],
    [{ remote_user: 'ann', cache_control: 'public' }, 'get', bits.PUBLIC_HEADERS],
    [{ remote_user: '-', set_cookie: '', content_type: 'image/png' }, 'get', bits.STATIC_TYPE],
    [{ cache_status: 'BYPASS' }, 'pass', bits.LOGGED_BYPASS],
    [{ cache_status: 'dynamic' }, 'pass', bits.LOGGED_BYPASS],
    [{ cache_status: 'dynamic', cache_control: 's-maxage=60' }, 'get', bits.PUBLIC_HEADERS],
    [{ cache_status: 'MISS, HIT' }, 'get', bits.LOGGED_HIT],
    [{ cache_control: 'no-cache' }, 'get', bits.MUST_REVALIDATE],
    [{ http_cache_control: 'no-store' }, 'get', 0],
  ])('%j', async (fields, op, evidence) => {
    const text = log([fields, fields]);
    expect(await read(text)).toMatchObject({ story: [`${op} /a`, `${op} /a`], evidence: { '/a': evidence } });
    expect((await read(text, { shareAll: true })).story).toEqual(['get /a', 'get /a']);
  });

  test("a line's evidence condemns that request, and the warning says which, how many and why", async () => {
    const line = (user) => `192.0.2.1 - ${user} [10/Oct/2023:13:55:36 +0000] "GET /a HTTP/1.1" 200 ${user.length}`;
    const { story, warnings } = await read(lines(line('-'), line('ann'), line('-'), line('-')));
    expect(story).toEqual(['get /a', 'pass /a', 'get /a', 'get /a']);
    expect(warnings).toMatch(/1 request \(25.0%\).*signed-in user.*"\/a".*--share-all/);
  });

  test("a user's name with a dot in it is not taken for the site's host", async () => {
    const line = (user) => `192.0.2.1 - ${user} [10/Oct/2023:13:55:36 +0000] "GET /a HTTP/1.1" 200 5`;
    expect((await read(lines(line('ann.lee'), line('bo.smith')))).story).toEqual(['pass /a', 'pass /a']);
  });

  test.each([
    ['by client', (n) => ({ client_ip: `192.0.2.${n % 6}`, size: 500 + (n % 6) * 9 }), bits.VARIES_BY_CLIENT],
    ['every time', (n) => ({ size: 500 + n * 3 }), bits.ALWAYS_CHANGING],
    ['in ETag every time', (n) => ({ etag: `"${n}"` }), bits.ALWAYS_CHANGING],
    ['by encoding', (n) => ({ client_ip: `192.0.2.${n % 3}`, size: [9000, 3000, 2700][n % 3] }), 0],
    ['by a token', (n) => ({ client_ip: `192.0.2.${n}`, size: 90_000 + ((n * 5) % 7) }), 0],
  ])('answers that differ %s', async (_, row, evidence) => {
    expect(await read(log(times(40, row)))).toMatchObject({
      evidence: { '/a': evidence },
      summary: { unshareable: evidence ? 40 : 0 },
    });
  });

  test('a URL that the logged cache never keeps, while it keeps others', async () => {
    const rows = times(40, (n) => (n % 2 ? { url: '/me', cache: 'MISS' } : { cache: n ? 'HIT' : 'MISS' }));
    expect((await read(log(rows))).summary).toMatchObject({ unshareable: 20, observedHitRatio: 19 / 40 });
  });

  test('always miss in a prediction and in a network', async () => {
    const trace = scratchFile(log(times(2000, (n) => ({ url: `/${n % 4}`, cache_control: n % 2 ? 'private' : '' }))));
    const { results } = await predict({ trace, size: 10, policy: 'lru,fifo,static', freshness: 'none' });
    for (const { hitRatio } of results) expect(hitRatio).toBeCloseTo(0.5, 2);
    const [result] = (await network({ trace, size: 10, topology: 'path:3', freshness: 'none' })).results;
    expect(result.hitRatio).toBeCloseTo(0.5, 2);
  });
});

test('monitors and crawlers are found by their names and by their habits', async () => {
  const random = new Random(1, 'visitors');
  const visitors = [
    () => ({ client_ip: '192.0.2.7', url: '/health' }),
    (n) => ({ client_ip: '192.0.2.8', url: `/archive/${n}` }),
    (n) => ({
      client_ip: `198.51.100.${n % 200}`,
      url: `/${n % 9}`,
      user_agent: 'Mozilla/5.0 (compatible; Demobot/2.1)',
    }),
    () => ({ client_ip: '192.0.2.9', url: `/${random.below(20)}` }),
  ];
  const { automated } = (await read(log(times(1200, (n) => visitors[n % 4](n))))).reading;
  expect(automated.map(({ kind, name, requests }) => `${kind} ${name} ${requests}`).sort()).toEqual([
    'crawler 192.0.2.8 300',
    'crawler Demobot 300',
    'monitor 192.0.2.7 300',
  ]);
});

describe('a MONITOR capture', () => {
  const monitor = (commands) =>
    lines(
      ...commands.map((command, index) => {
        const [port, ...words] = command.split(' ');
        return `${(1_700_000_000 + index / 10).toFixed(6)} [0 127.0.0.1:${port}] "${words.join('" "')}"`;
      }),
    );

  test('a set of the same value is a fill, and one of a new value by another client an update', async () => {
    const { story, summary } = await read(
      monitor(['1 GET a', '1 SET a x', '1 GET a', '1 SET a x', '1 GET a', '2 SET a y']),
    );
    expect(story).toEqual(['get a', 'get a', 'get a', 'update a']);
    expect(summary.observedHitRatio).toBeCloseTo(1 / 3);
  });

  test('a new value after an eviction is a fill, but one that is read, changed and written back is not', async () => {
    const evicting = times(200, (n) => ['1 GET hot', `1 GET k${n % 20}`, `1 SET k${n % 20} at${n}`]).flat();
    expect((await read(monitor(evicting))).summary).toMatchObject({ updates: 0, observedHitRatio: 0.5 });
    const counting = times(200, (n) => [`1 GET k${n % 4}`, `1 SET k${n % 4} ${n}`]).flat();
    expect((await read(monitor(counting))).summary.updates).toBe(196);
  });

  test('a warm server is not judged as a cold cache', async () => {
    const text = monitor(['1 GET a', '1 GET b', '1 GET c', '1 SET c four', '1 GET a']);
    const { warm, sizes, summary, evidence } = await read(text);
    expect(warm.map(({ key }) => key).sort()).toEqual(['a', 'b']);
    expect(evidence).toEqual({ a: bits.HELD_AT_START, b: bits.HELD_AT_START, c: 0 });
    expect(sizes).toEqual([4, 4, 4, 4]);
    expect(summary).toMatchObject({ requests: 4, observedHitRatio: 0.75 });
    const { results } = await predict({ trace: scratchFile(text), size: 10, policy: 'lru', freshness: 'none' });
    expect(results[0].hitRatio).toBe(0.75);
  });
});
