import { describe, expect, test } from 'vitest';
import { plan, simulate } from '../../src/analysis.ts';
import { Random } from '../../src/base/random.ts';
import { scratchFile } from '../support/files.ts';
import { lines, read } from './read.ts';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const log = (rows) =>
  lines(...rows.map((row, time) => JSON.stringify({ time, method: 'GET', url: '/a', status: 200, size: 900, ...row })));

describe('Cache-Control gives the TTL', () => {
  test.each([
    ['public, max-age=30', 30],
    ['max-age=600, s-maxage=5', 5],
    ['Max-Age="7"', 7],
    ['no-cache, max-age=60', 0],
    ['max-age=0', 0],
    ['public', Number.POSITIVE_INFINITY],
    ['-', Number.POSITIVE_INFINITY],
  ])('%s', async (header, ttl) => {
    const { ttls } = await read(log([{ cache_control: 'max-age=9' }, { cache_control: header }]));
    expect(ttls).toEqual([9, ttl]);
  });

  test('even if it counts down, so that thousands of headers each come twice', async () => {
    const ages = times(12_000, (at) => 9000 - (at >> 1));
    expect((await read(log(ages.map((age) => ({ cache_control: `max-age=${age}` }))))).ttls).toEqual(ages);
  });

  test('which a bare 304, a write and a private copy leave alone', async () => {
    const others = [{ status: 304 }, { method: 'POST', cache_control: 'no-cache' }, { cache_control: 'private' }];
    expect((await read(log([{ cache_control: 'max-age=9' }, ...others]))).ttls).toEqual([9, 9, 9, 9]);
  });

  test('unless a column does, or none is wanted', async () => {
    expect((await read(log([{ cache_control: 'max-age=9', ttl: 4 }]))).ttls).toEqual([4]);
    expect((await read(log([{ cache_control: 'max-age=9' }]), { columns: 'ttl=none' })).ttls).toEqual([undefined]);
  });

  test('which is replayed, and which a plan never exceeds', async () => {
    const trace = scratchFile(log(times(4000, (at) => ({ url: `/n/${at % 4}`, cache_control: 'public, max-age=30' }))));
    const { results } = await simulate({ trace, size: 10, freshness: 'ttl-miss:given', warmup: 0 });
    // Each URL comes every 4 s, so one fetch serves eight requests.
    expect(results[0].hitRatio).toBeCloseTo(7 / 8, 3);
    const { routes } = (await plan({ trace, for: 'nginx' })).recommended;
    expect(routes.filter(({ cached }) => cached).map(({ ttl }) => ttl)).toEqual([30]);
  });
});

describe('a static file', () => {
  function avatars(clients, sizeOf, run = 1) {
    const random = new Random(3, 'clients');
    let client = 0;
    const rows = times(3000, (at) => {
      if (at % run === 0) client = random.below(clients);
      return { url: '/avatar.png', client_ip: `2001:db8::${client}`, size: sizeOf(client, at, random) };
    });
    return read(log(rows));
  }

  test.each([
    [20, 1],
    [20, 10],
    [400, 1],
  ])('is private if each of %i clients has its own size, in runs of %i', async (clients, run) => {
    const { reading } = await avatars(clients, (client) => 4000 + 61 * client, run);
    expect(reading.unshareable).toMatchObject([{ reason: 'varies', requests: 3000 }]);
  });

  test.each([
    ['three encodings', (client) => [9000, 3000, 2500][client % 3]],
    ['those and edits', (client, at) => [9000, 3000, 2500][client % 3] + 100 * Math.floor(at / 400)],
    ['broken downloads', (_, __, random) => (random.uniform() < 0.3 ? 4096 * (1 + random.below(6)) : 90_000)],
    ['headers of different lengths', (client) => 900 + client],
  ])('is not, with %s', async (_, sizeOf) => {
    expect((await avatars(20, sizeOf)).summary.unshareable).toBe(0);
  });
});

describe('a URL that is refused with 401', () => {
  const refused = { status: 401 };

  test('needs credentials', async () => {
    const { story, reading, summary } = await read(
      log([{}, refused, refused, { url: '/b' }, { url: '/c', ...refused }]),
    );
    expect(story).toEqual(['pass /a', 'get /b']);
    expect(reading.unshareable[0].reason).toBe('authenticated');
    expect(summary.keys).toBe(2);
  });

  test('is known by its whole key', async () => {
    const [site, other] = [{ vhost: 'a.example' }, { vhost: 'b.example' }];
    const rows = [site, other, { ...site, ...refused, url: '/a?1' }, { ...site, ...refused, url: '/a?2' }];
    expect((await read(log(rows), { dropQuery: true })).story).toEqual(['pass a.example/a', 'get b.example/a']);
    expect((await read(log(rows))).summary.unshareable).toBe(0);
  });

  test('unless that happened once, or its headers say that it is public', async () => {
    expect((await read(log([{}, refused]))).story).toEqual(['get /a']);
    expect((await read(log([{ cache_control: 'public' }, refused, refused]))).story).toEqual(['get /a']);
  });
});
