// The WebAssembly kernel must change nothing but the time. These tests need a build, which compiles it.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { inspect } from '../../src/analysis/inspect.ts';
import { simulate } from '../../src/analysis/simulate.ts';
import { Random } from '../../src/base/random.ts';
import { Lru } from '../../src/policy/lru.ts';
import { RowSorter } from '../../src/trace/events/row-sorter.ts';
import { createFastIdTable } from '../../src/trace/fast/id-table.ts';
import { GROUP, PlainIdTable } from '../../src/trace/keys/id-table.ts';
import { KeyTable } from '../../src/trace/keys/key-table.ts';
import { RowReader } from '../../src/trace/tables/row-reader.ts';
import { scratchFile } from '../support/files.ts';
import { DRAWN, drawTrace } from './drawn-traces.ts';
import { digestOf, oracleGeneral, plainly, readPaths, refusal } from './read.ts';

const { seed } = fc.readConfigureGlobal();

afterEach(() => vi.restoreAllMocks());

async function expectSameAsPlain(content, options) {
  const path = scratchFile(content);
  const fast = await digestOf(path, options);
  expect(fast).toEqual(await plainly(() => digestOf(path, options)));
  return fast;
}

describe('a long trace reads as it does with no WebAssembly', () => {
  test.each(Object.keys(DRAWN))('%s', async (name) => {
    const path = scratchFile(drawTrace(name, seed, 1e6, { damaged: 0.02, late: 0.01 }));
    const linesTaken = vi.spyOn(RowReader.prototype, 'take');
    const fast = await digestOf(path, DRAWN[name][2]);
    const takenWhenFast = linesTaken.mock.calls.length;
    linesTaken.mockRestore();
    expect(fast).toEqual(await plainly(() => digestOf(path, DRAWN[name][2])));
    expect(takenWhenFast).toBeLessThan(fast.reading.files[0].records * 0.6);
  });

  test('compressed, with a byte-order mark, or as UTF-16', async () => {
    const text = `\ufeff${drawTrace('csv', seed, 5e5, { damaged: 0.02 })}`;
    for (const content of [gzipSync(text), text, Buffer.from(text, 'utf16le')]) await expectSameAsPlain(content);
  });

  test('with lines longer than a piece, and more lines than a piece has room for', async () => {
    const rows = drawTrace('csv', seed, 4e5);
    const { reading } = await expectSameAsPlain(
      `${rows}\n1772409999,${'k'.repeat(70_000)},1\n${'x'.repeat(2e6)}\n${rows}`,
    );
    expect(reading.files[0].skipped).toBe(2);
    await expectSameAsPlain(`${'key\n'.padStart(2000, 'k').repeat(150)}${'a\nb\n'.repeat(1e5)}`);
  });

  test('with thousands of user agents, of which the robots differ from the rest in one letter', async () => {
    const random = new Random(seed, 'agents');
    const lines = Array.from({ length: 20_000 }, (_, index) => {
      const word = index % 4 === 0 ? 'Shopbot' : 'Shopbox';
      const agent = `Mozilla/5.0 (compatible; ${word}/${1000 + random.below(3000)}; +https://example.com/about/the/program)`;
      return `10.0.${index % 200}.${index % 251} - - [02/Mar/2026:00:00:00 +0000] "GET /${index % 900} HTTP/1.1" 200 5 "-" "${agent}"`;
    });
    const { reading } = await expectSameAsPlain(`${lines.join('\n')}\n`);
    expect(reading.automated).toMatchObject([{ kind: 'crawler', name: 'Shopbot', requests: 5000 }]);
  });

  test('among files of other formats, which take turns in one memory', async () => {
    const names = ['combined, with a host and added fields', 'w3c', 'common', 'jsonl', 'combined'];
    const paths = names.map((name) => scratchFile(drawTrace(name, seed, 4e5, { late: 0.01 })));
    expect(await digestOf(paths)).toEqual(await plainly(() => digestOf(paths)));
  });

  test('and one that turns bad is refused at the same line', async () => {
    const path = scratchFile(`${drawTrace('combined', seed, 4e5)}\n${'this line is no request at all\n'.repeat(15e4)}`);
    const message = await refusal(readPaths([path]));
    expect(message).toMatch(/: 10\d,\d{3} of 10\d,\d{3} lines cannot be read as access/);
    expect(message).toBe(await plainly(() => refusal(readPaths([path]))));
  });

  test('oracleGeneral, whole or cut short', async () => {
    const random = new Random(seed, 'ids');
    const ids = [
      0n,
      2n ** 64n - 1n,
      ...Array.from({ length: 40_000 }, (_, id) => BigInt(id >> 2) << BigInt((id % 4) * 16)),
    ];
    const records = Array.from({ length: 80_000 }, (_, index) => [
      3e9 + (index >> 6) - (index % 1000 === 999 ? 40 : 0),
      ids[index < 2 ? index : random.below(ids.length)],
      random.bits() >>> 0,
    ]);
    const content = oracleGeneral(records);
    const { keys, sizes, file } = await readPaths([scratchFile(content)]);
    expect(keys).toEqual(records.map(([, id]) => String(id)));
    expect(sizes).toEqual(records.map(([, , size]) => size));
    expect(file.disordered).toBe(80);
    await expectSameAsPlain(content);
    await expectSameAsPlain(gzipSync(content));
    expect(await refusal(readPaths([scratchFile(content.subarray(0, -5))]))).toMatch(/truncated, 19 bytes into/);
  });
});

test('a long CSV gives what splitting its lines gives', async () => {
  const text = drawTrace('csv', seed, 1e6);
  const rows = text
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  const { keys, times, sizes, summary } = await readPaths([scratchFile(text)]);
  expect(keys).toEqual(rows.map(([, key]) => key));
  expect(times).toEqual(rows.map(([time]) => time - rows[0][0]));
  expect(sizes).toEqual(rows.map(([, , size]) => Number(size)));
  expect(summary.keys).toBe(new Set(keys).size);
});

test.each([
  ['the kernel', createFastIdTable],
  ['TypeScript', () => new PlainIdTable()],
])('the table in %s numbers ids as a Map does, as it grows', (_, create) => {
  const table = create();
  const random = new Random(seed, 'ids');
  const known = new Map();
  for (let round = 0; round < 1500; round++) {
    const ids = Array.from({ length: 1 + random.below(GROUP) }, () => [random.below(600) << 20, random.below(600)]);
    const before = known.size;
    const newcomers = [...ids.keys()].filter((at) => !known.has(`${ids[at]}`) && known.set(`${ids[at]}`, known.size));
    table.group.set(ids.flat());
    table.number(ids.length);
    expect(table.numbers.slice(0, ids.length).join()).toBe(ids.map((id) => known.get(`${id}`)).join());
    expect(table.newcomers.slice(0, table.size - before).join()).toBe(newcomers.join());
  }
  expect(table.size).toBeGreaterThan(2 ** 17);
});

test.each([
  ['counters', (id) => String(id)],
  ['padded counters', (id) => `user:${String(id).padStart(24, '0')}:name`],
  ['pairs that swap', (id) => `${String(id % 512).padStart(4, '0')}${String(id >> 9).padStart(4, '0')}`],
])('parts of the fingerprints of %s collide as often as random bits do', (_, keyOf) => {
  const count = 2 ** 18;
  const ids = new PlainIdTable();
  const keys = new KeyTable(ids);
  const parts = [new Set(), new Set(), new Set()];
  for (let id = 0; id < count; id++) {
    const key = Buffer.from(keyOf(id));
    keys.enqueue(key, 0, key.length);
    const [low, high] = ids.group;
    for (const [index, part] of [low >> 4, high << 4, (low & 0x3fff) | (high & ~0x3ffff)].entries())
      parts[index].add(part);
    keys.resolve();
  }
  expect(keys.size).toBe(count);
  // Of 2^35 pairs, 128 should share any 28 bits, give or take 11.
  for (const part of parts) expect(Math.abs(count - part.size - 128)).toBeLessThan(45);
});

test('keys that differ in a few bits far apart stay apart', async () => {
  const keys = Array.from({ length: 2 ** 17 }, (_, id) => [...id.toString(2).padStart(17, '0')].join('---'));
  expect((await inspect({ trace: scratchFile(keys.join('\n')) })).workload.keys).toBe(keys.length);
});

describe('a trace that is in order', () => {
  const rows = Array.from(
    { length: 150_000 },
    (_, index) => `${index >> 4},get,k${(index * index) % 5003},${1 + (index % 9)}`,
  );
  const fileOf = (lines) => scratchFile(`time,op,key,size\n${lines.join('\n')}\n`);
  const run = (trace, size = 500) => simulate({ trace, policy: 'lru', size, freshness: 'remove' });

  test('needs no temporary file, even for the text of its keys', async () => {
    const keys = Array.from({ length: 300_000 }, (_, index) => `user:${String(index % 250_000).padStart(32, '0')}`);
    const trace = fileOf(keys.map((key, index) => `${index},get,${key},1`));
    vi.stubEnv('TMPDIR', `${trace}.absent`);
    const { workload, hottest } = await inspect({ trace, top: 1 }).finally(() => vi.unstubAllEnvs());
    expect([workload.requests, workload.keys, hottest[0].key]).toEqual([300_000, 250_000, keys[0]]);
    expect((await inspect({ trace: fileOf(keys.toReversed().map((key) => `0,get,${key},1`)) })).hottest[0].key).toBe(
      keys.at(-1),
    );
  });

  test("but for its last line shows a user's code each request once", async () => {
    let requests = 0;
    class Counting extends Lru {
      use(slot) {
        requests++;
        super.use(slot);
      }
      miss() {
        requests++;
      }
    }
    await simulate({ trace: fileOf([...rows, '3,get,k1,4']), policy: Counting, size: 500 });
    expect(requests).toBe(rows.length + 1);
  });

  test.each([
    ['an early time', '3,get,k1,4'],
    ['a set', '9999,set,k1,4'],
    ['no size', '9999,get,k1,'],
  ])('until its last line has %s is read again, and counted once', async (_, last) => {
    const trace = fileOf([...rows, last]);
    const startsOver = vi.spyOn(RowSorter.prototype, 'close');
    const [one, swept, { workload, hottest }] = [
      await run(trace),
      await run(trace, [500, 9]),
      await inspect({ trace }),
    ];
    expect(startsOver).toHaveBeenCalledTimes(6);

    const { events, summary } = await readPaths([trace]);
    const cache = new Set();
    let hits = 0;
    for (const { op, key } of events) {
      const wasHeld = cache.delete(key);
      if (op === 'update') continue;
      hits += Number(wasHeld);
      if (cache.add(key).size > 500) cache.delete(cache.values().next().value);
    }
    for (const report of [one, swept]) expect(report.results[0].hits).toBe(hits);
    for (const each of [one.workload, swept.workload, workload]) expect(each).toEqual(summary);
    expect(hottest[0].requests).toBe(events.filter(({ op, key }) => op === 'get' && key === hottest[0].key).length);
  });
});
