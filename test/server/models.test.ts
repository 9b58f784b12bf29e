import { describe, expect, test } from 'vitest';
import { Random } from '../../src/base/random.ts';
import { allocated, OWN_BYTES } from '../../src/server/redis/memory.ts';
import { replaySetup, SERVERS } from '../../src/server/servers.ts';
import { runJob } from '../../src/sweep/job.ts';
import { createBatch, PASS, REQUEST, UPDATE } from '../../src/workload/batch.ts';
import { sampleKeys } from '../../src/workload/key-sample.ts';
import { record } from '../../src/workload/recording.ts';

const MiB = 2 ** 20;
const COLUMNS = { times: true, sizes: true, ttls: true };

/** An event is a time, a key, and what differs from a request for 100 bytes. */
function batchOf(events) {
  const batch = createBatch(COLUMNS, events.length);
  for (const [time, key, { kind = REQUEST, size = 100, ttl = Number.POSITIVE_INFINITY } = {}] of events) {
    const at = batch.length++;
    [batch.times[at], batch.keys[at], batch.kinds[at], batch.sizes[at], batch.ttls[at]] = [time, key, kind, size, ttl];
    batch.keyLimit = Math.max(batch.keyLimit, key + 1);
  }
  return batch;
}

function setupOf(name, { bytes = 64 * MiB, policy = SERVERS[name].policies[0], freshness = 'none', warmup = 0 } = {}) {
  const size = { amount: bytes, unit: 'bytes' };
  return { policy, size, freshness, instances: 1, seed: 1, warmup, server: { name, meanKeyBytes: 20 } };
}

const run = (name, events, options) => replaySetup(setupOf(name, options), {}, () => [batchOf(events)]).counted;
const each = (count, event) => Array.from({ length: count }, (_, index) => event(index));
const at = (times, details) => times.map((time) => [time, 0, details]);

describe.each(Object.keys(SERVERS))('%s', (name) => {
  test("gives each copy its request's TTL", () => {
    const events = [0, 20, 40].flatMap((time) => [30, 3600, 0].map((ttl, key) => [time, key, { ttl }]));
    expect(run(name, events, { freshness: 'ttl-miss:given' })).toMatchObject({ requests: 9, hits: 3, evictions: 0 });
  });

  test('counts a pass, and neither stores nor answers it', () => {
    const events = [PASS, REQUEST, PASS, REQUEST].map((kind, time) => [time, 0, { kind }]);
    expect(run(name, events)).toMatchObject({ requests: 4, hits: 1, bytesRequested: 400, bytesHit: 100, waits: 3 });
  });

  test('serves an outdated copy, unless it can purge and is told to', () => {
    const events = [REQUEST, UPDATE, REQUEST, REQUEST].map((kind, time) => [time, 0, { kind, ttl: 60 }]);
    expect(run(name, events)).toMatchObject({ hits: 2, staleHits: 2 });
    const purged = () => run(name, events, { freshness: 'remove+ttl-miss:given' });
    if (SERVERS[name].purges) expect(purged()).toMatchObject({ hits: 1, staleHits: 0, signals: 1 });
    else expect(purged).toThrow('nginx cannot run remove+ttl-miss:given; use none or ttl-miss:T');
  });

  test.each(SERVERS[name].searched)('%s does on a sample of the keys what it does on all', async (policy) => {
    const random = new Random(1, 'requests');
    const batch = batchOf(
      each(32_000, (index) => [index / 20, Math.floor(8000 * random.uniform() ** 2), { size: 3000, ttl: 600 }]),
    );
    const whole = await record({ columns: COLUMNS, hints: () => ({}), batches: () => [batch] });
    const hitRatio = (recording) => {
      const bytes = SERVERS[name].scaledSize(4 * MiB, recording.keyStride);
      const { hits, requests } = runJob({
        recording,
        setup: setupOf(name, { bytes, policy, freshness: 'ttl-miss:given' }),
      }).counted;
      return hits / requests;
    };
    expect(hitRatio(whole)).toBeGreaterThan(0.15);
    expect(Math.abs(hitRatio(await sampleKeys(whole, 4)) - hitRatio(whole))).toBeLessThan(0.04);
  });
});

describe('nginx', () => {
  const fill = each(300, (key) => [1, key]);

  test('outgrows max_size until its manager wakes, and then keeps just under it in whole blocks', () => {
    expect(run('nginx', [...fill, [9, 0]], { bytes: MiB })).toMatchObject({ hits: 1, evictions: 0 });
    expect(run('nginx', [...fill, [11, 0]], { bytes: MiB })).toMatchObject({ hits: 0, evictions: 300 - 255 });
  });

  test('its headers push a body of 4,000 bytes into a second block', () => {
    const events = [...each(300, (key) => [1, key, { size: 4000 }]), [11, 299]];
    expect(run('nginx', events, { bytes: MiB }).evictions).toBe(300 - 127);
  });

  test("a copy lasts through its TTL's last second", () => {
    expect(run('nginx', at([0.5, 5.9, 6]), { freshness: 'ttl-miss:5s' }).hits).toBe(1);
  });

  test('min_uses stores at the second request, and inactive forgets copies and counts', () => {
    expect(run('nginx', at([0, 1, 2]), { policy: 'lru:min_uses=2' }).hits).toBe(1);
    expect(run('nginx', at([0, 59, 118, 1e6]), { policy: 'lru:inactive=1m' })).toMatchObject({ hits: 2, evictions: 0 });
    expect(run('nginx', at([0, 100, 200]), { policy: 'lru:min_uses=2:inactive=1m' }).hits).toBe(0);
  });

  test('a full keys_zone evicts, however much room the disk has', () => {
    expect(run('nginx', [...fill, [2, 0]], { policy: 'lru:keys_zone=32k' }).hits).toBe(0);
    expect(run('nginx', [...fill, [2, 0]], { policy: 'lru:keys_zone=1m' }).hits).toBe(1);
  });
});

describe('Varnish', () => {
  const big = (ttl) => ({ size: 400_000, ttl });
  const options = { bytes: MiB, freshness: 'ttl-miss:given' };

  test('within its grace a copy answers, and is fetched again', () => {
    const events = [[0, 0], [1, 0, { kind: UPDATE }], ...at([65, 66, 200])];
    const counted = run('varnish', events, { policy: 'lru:grace=10s', freshness: 'ttl-miss:1m' });
    expect(counted).toMatchObject({ hits: 2, staleHits: 1, pushes: 1 });
  });

  test('an expired object frees its room, and one that lasts under ten seconds takes none', () => {
    const events = (ttl, last) => [
      [0, 0, big(600)],
      [1, 1, big(ttl)],
      [last, 2, big(600)],
      [last, 0, big(600)],
    ];
    expect(run('varnish', events(10, 12), options).hits).toBe(1);
    expect(run('varnish', events(9, 2), options).hits).toBe(1);
    expect(run('varnish', events(10, 2), options).hits).toBe(0);
  });

  test('a hit moves an object only after two seconds', () => {
    const events = (time) => [0, 1, 0, 2, 0].map((key, index) => [index < 2 ? 0 : time, key, big(600)]);
    expect([1, 2].map((time) => run('varnish', events(time), options).hits)).toEqual([1, 2]);
  });

  test('copies still expire after many evictions', () => {
    const events = [
      ...each(5000, (key) => [0, key + 1, big(60)]),
      [1, 0, big(60)],
      ...each(5000, () => [2, 1, big(60)]).flatMap((event) => [event, [2, 1, { kind: UPDATE }]]),
      ...at([60, 61], big(60)),
    ];
    expect(run('varnish', events, { ...options, freshness: 'remove+ttl-miss:given' }).hits).toBe(1);
  });
});

describe('Redis', () => {
  const bytes = 2 * MiB;

  test("rounds to jemalloc's size classes", () => {
    const classes = [8, 16, 32, 128, 160, 1280, 4096, 5120, 2 ** 32 * 1.25];
    expect([1, 9, 17, 128, 129, 1025, 4096, 4097, 2 ** 32 + 1].map(allocated)).toEqual(classes);
  });

  test('holds what its own memory, its tables and each entry leave room for', () => {
    const { evictions } = run(
      'redis',
      each(10_000, (key) => [0, key]),
      { bytes },
    );
    const [entry, key, object, value, buckets] = [32, 32, 16, 112, 8192 * 8];
    expect(10_000 - evictions).toBe(Math.floor((bytes - OWN_BYTES - buckets) / (entry + key + object + value)));
  });

  test('LFU keeps hot keys through a scan, and LRU does not', () => {
    const hot = (time) => each(100, (key) => [time, key, { size: 1000 }]);
    const events = [
      ...hot(0),
      ...hot(1),
      ...each(5000, (key) => [2 + key / 100, 100 + key, { size: 1000 }]),
      ...hot(55),
    ];
    const hitsAfter = (policy) => run('redis', events, { bytes, policy, warmup: 5200 }).hits;
    expect(hitsAfter('allkeys-lfu')).toBeGreaterThan(95);
    expect(hitsAfter('allkeys-lru')).toBeLessThan(5);
  });

  test('a value too large for it evicts every key, and its buffer blocks writes for a moment', () => {
    const events = (time) => [[0, 0], [1, 1, { size: bytes }], ...at([time, 2])];
    expect(run('redis', events(1.1), { bytes })).toMatchObject({ hits: 0, evictions: 1, refusals: 2 });
    expect(run('redis', events(1.3), { bytes })).toMatchObject({ hits: 1, evictions: 1, refusals: 1 });
  });

  test('clears expired keys before it evicts', () => {
    const events = each(8000, (key) => [key < 4000 ? 0 : 10, key]);
    expect(run('redis', events, { bytes, freshness: 'ttl-miss:5s' }).evictions).toBe(0);
    expect(run('redis', events, { bytes, freshness: 'ttl-miss:20s' }).evictions).toBeGreaterThan(3000);
  });

  test.each(SERVERS.redis.policies.filter((name) => name.startsWith('volatile')))(
    '%s evicts only keys with a TTL',
    (policy) => {
      const options = { bytes, policy, freshness: 'ttl-miss:given' };
      const events = (ttl) => [[0, 0], ...each(20_000, (key) => [1, key + 1, { ttl }]), [2, 0]];
      expect(run('redis', events(60), options)).toMatchObject({ hits: 1, refusals: 0 });
      expect(run('redis', events(Number.POSITIVE_INFINITY), options).evictions).toBe(0);
    },
  );
});
