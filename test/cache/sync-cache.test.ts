import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { mix } from '../../src/base/random.ts';
import { hashText } from '../../src/cache/storage/key-hash.ts';
import { Cache, InputError } from '../../src/index.ts';
import { POLICY_NAMES, parsePolicy } from '../../src/policy/catalog.ts';

const LIVE_POLICIES = POLICY_NAMES.filter((name) => !parsePolicy(name, 'policy').isLimit);

function setTime(seconds) {
  vi.spyOn(process, 'hrtime').mockReturnValue([seconds, 0]);
}
afterEach(() => vi.restoreAllMocks());

const colliding = Array.from({ length: 20_000 }, (_, index) => `k${index}`).filter(
  (key) => (hashText(key) & 255) === 0,
);
const KEYS = [
  ...colliding.slice(0, 40),
  '',
  'x'.repeat(25),
  'y'.repeat(99),
  7,
  '7',
  0.5,
  Number.NaN,
  undefined,
  {},
  {},
];
const operations = fc.array(
  fc.tuple(fc.constantFrom('get', 'get', 'set', 'set', 'set', 'has', 'delete'), fc.nat(KEYS.length - 1), fc.nat(30)),
  { minLength: 200, maxLength: 400 },
);

test('lru agrees with a Map kept in order, for keys of every type and keys that collide', () => {
  expect(colliding.length).toBeGreaterThan(40);
  const property = fc.property(fc.integer({ min: 1, max: 45 }), operations, (size, steps) => {
    const cache = new Cache({ size });
    const model = new Map();
    for (const [operation, index, value] of steps) {
      const key = KEYS[index];
      const expected = { get: model.get(key), has: model.has(key), delete: model.has(key), set: cache }[operation];
      if (cache[operation](key, ...(operation === 'set' ? [value] : [])) !== expected) return false;
      const found = operation !== 'has' && model.delete(key);
      if (operation === 'set' || (operation === 'get' && found)) model.set(key, operation === 'set' ? value : expected);
      if (model.size > size) model.delete(model.keys().next().value);
      if (cache.size !== model.size) return false;
    }
    cache.clear();
    return cache.size === 0 && !KEYS.some((key) => cache.has(key));
  });
  fc.assert(property);
});

test('keys are still found after the index has grown', () => {
  const cache = new Cache({ size: 5000 });
  const keys = [...colliding, ...Array.from({ length: 4000 }, (_, index) => String(index).padEnd(index % 40, '.'))];
  for (const key of keys) cache.set(key, key);
  expect(keys.map((key) => cache.get(key))).toEqual(keys);
});

const hex = (id) => (mix(id) >>> 0).toString(16).padStart(8, '0');

test.each([
  ['at their end', (id) => `session:00000000-0000-4000-8000-0000${hex(id)}`, false],
  ['before a long ending', (id) => `user:${hex(id)}:profile:settings:version-2`, false],
  ['at their start', (id) => `${id}${'.'.repeat(30)}`, false],
  ['in places far apart', (id) => [...String(id).padStart(5, '0')].join('-'.repeat(9)), true],
])('long keys that differ %s are told apart', (_, keyOf, usesMap) => {
  const cache = new Cache({ size: 2000 });
  const model = new Map();
  const stored = vi.spyOn(Map.prototype, 'set');
  for (let step = 0; step < 20_000; step++) {
    const id = (mix(step) >>> 0) % 4000;
    const key = step % 10 === 0 ? `short${id}` : keyOf(id);
    if (step === 15_000) stored.mockClear();
    const expected = model.get(key);
    if (cache.get(key) !== expected) expect.fail(`${key} is wrong at step ${step}.`);
    if (expected === undefined) cache.set(key, step);
    model.delete(key);
    if (model.set(key, expected ?? step).size > 2000) model.delete(model.keys().next().value);
  }
  expect(stored.mock.contexts.some((map) => map !== model && map.size > 1000)).toBe(usesMap);
  cache.clear();
  expect([cache.size, [...model.keys()].some((key) => cache.has(key))]).toEqual([0, false]);
});

test.each(LIVE_POLICIES)('%s keeps to a byte budget and never returns a replaced value', (policy) => {
  const property = fc.property(operations, (steps) => {
    const cache = new Cache({ size: '25B', policy, sizeOf: (bytes) => bytes });
    const latest = new Map();
    for (const [operation, index, bytes] of steps) {
      const key = KEYS[index];
      if (operation === 'set') cache.set(key, latest.set(key, bytes).get(key));
      else if (operation === 'delete') cache.delete(key);
      else if (cache.has(key) && cache.get(key) !== latest.get(key)) return false;
      if (KEYS.reduce((sum, each) => sum + (cache.has(each) ? latest.get(each) : 0), 0) > 25) return false;
    }
    return true;
  });
  fc.assert(property, { numRuns: 10 });
});

test('a value is valid while its age is below the TTL, and has() does not renew it', () => {
  const cache = new Cache({ ttl: '10s' });
  setTime(100);
  cache.set('a', 1).set('short', 2, { ttl: '1s' }).set('lasting', 3, { ttl: Number.POSITIVE_INFINITY });
  setTime(109.9);
  expect([cache.get('a'), cache.has('a'), cache.has('short')]).toEqual([1, true, false]);
  setTime(110);
  expect([cache.has('a'), cache.get('a'), cache.get('a'), cache.get('lasting')]).toEqual([
    false,
    undefined,
    undefined,
    3,
  ]);
  expect(cache.set('a', 4).get('a')).toBe(4);
});

test("under ttl-request, each get restarts the entry's own timer", () => {
  const cache = new Cache({ freshness: 'ttl-request:10s' });
  setTime(0);
  cache.set('a', 1).set('b', 2, { ttl: 3 });
  const seen = [2, 4, 8, 17, 28].map((time) => setTime(time) ?? [cache.get('a'), cache.get('b')].join());
  expect(seen).toEqual(['1,2', '1,2', '1,', '1,', ',']);
});

test("an entry's own TTL ends with its value", () => {
  const cache = new Cache({ size: 2, freshness: 'ttl-request:10s' });
  setTime(0);
  cache.set('evicted', 1, { ttl: 3 }).set('replaced', 1, { ttl: 3 }).set('replaced', 2).set('new', 3);
  const seen = [2, 8].map((time) => setTime(time) ?? [cache.get('replaced'), cache.get('new')].join());
  expect(seen).toEqual(['2,3', '2,3']);
});

test('one entry can have a TTL in a cache that has none', () => {
  const cache = new Cache({ size: 1000 });
  setTime(0);
  cache.set('before', 1).set('brief', 2, { ttl: '1s' });
  for (let key = 0; key < 200; key++) cache.set(key, key, key % 2 ? { ttl: '1s' } : undefined);
  setTime(5);
  expect(['before', 'brief', 198, 199].map((key) => cache.get(key))).toEqual([1, undefined, 198, undefined]);
});

test("a priority function sees the user's keys", () => {
  const priority = (_priority, { key }) => (key.startsWith('paid') ? 2 : 1);
  const cache = new Cache({ size: 10, policy: { name: 'lfru', priority } });
  const admits = (key) => cache.get(key) ?? cache.set(key, 1).has(key);
  for (let index = 0; index < 10; index++) admits(`paid ${index}`);
  expect([admits('free'), admits('paid')]).toEqual([false, true]);
});

test.each([
  [{ max: 100 }, /no option "max"/],
  [100, /takes one object of options/],
  [{ size: 0 }, /size: "0" is not a size/],
  [{ size: '1MiB' }, /needs sizeOf/],
  [{ policy: 'belady' }, /no real cache/],
  [{ freshness: 'remove' }, /use createCache/],
  [{ ttl: 'soon' }, /^ttl: "soon"/],
  [{ ttl: 1, freshness: 'none' }, /not both/],
])('%o is refused', (options, message) => {
  expect(() => new Cache(options)).toThrow(InputError);
  expect(() => new Cache(options)).toThrow(message);
});

test.each([
  [{ tll: 5 }, /set has no option "tll"/],
  [{ ttl: 5, size: 1 }, /set has no option "size"/],
  [{ ttl: 'soon' }, /^ttl: "soon"/],
  [5, /takes one object of options/],
])('set refuses %o, and keeps the older value', (options, message) => {
  const cache = new Cache().set('a', 1);
  expect(() => cache.set('a', 2, options)).toThrow(message);
  expect(cache.get('a')).toBe(1);
});

test('where timers count requests, an entry cannot have a TTL of its own', () => {
  const cache = new Cache({ ttl: '5req' });
  expect(() => cache.set('a', 1, { ttl: 5 })).toThrow(/count requests/);
  expect(cache.set('a', 1, { ttl: undefined }).get('a')).toBe(1);
});

test('a size that is not a number is refused', () => {
  expect(() => new Cache({ size: '1kB', sizeOf: () => Number.NaN }).set('a', 1)).toThrow(/sizeOf returned "NaN"/);
});
