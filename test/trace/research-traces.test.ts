import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inspect } from '../../src/analysis/inspect.ts';
import { scratchFile } from '../support/files.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';
import { lines, oracleGeneral, read, refusal } from './read.ts';

describe('one key a line', () => {
  test.each([
    ['plain', ['007', '7', '/a?b=1,2', '007']],
    ['with a header', ['key', '007', '7', '/a?b=1,2', '007']],
    ['with a title and comments', ['Keys of March', 'URL', '# a note', '007', ' 7 ', '', '"/a?b=1,2"', '007']],
  ])('%s', async (_, rows) => {
    const { keys, summary } = await read(lines(...rows));
    expect(keys).toEqual(['007', '7', '/a?b=1,2', '007']);
    expect(summary).toMatchObject({ format: 'keys', keys: 3, duration: null });
  });

  test('a key that is also the name of a column is kept', async () => {
    const keys = ['home', 'page', 'time', 'home'];
    expect((await read(lines(...keys))).keys).toEqual(keys);
    expect((await read(lines('a', 'b', 't', 'a'))).keys).toEqual(['a', 'b', 't', 'a']);
    expect((await read(lines('item', 'b', 'item'))).keys).toEqual(['item', 'b', 'item']);
  });

  test('a log in no known format is not taken for keys, unless the user says so', async () => {
    const text = lines(
      'INFO server started on port 80',
      'WARN the disk is nearly full again',
      'INFO a user has logged in from afar',
    );
    expect(await refusal(read(text))).toMatch(/no known format; give --format/);
    expect((await read(text, { format: 'keys' })).summary.requests).toBe(3);
  });

  test('any keys are numbered as a Map numbers them', async () => {
    const key = fc.oneof(fc.stringMatching(/^[014k]{1,11}$/), fc.stringMatching(/^429496729[4-7]$/));
    const numbersAgree = fc.asyncProperty(
      fc.array(key, { minLength: 1, maxLength: 2000, size: 'max' }),
      async (keys) => {
        const numbers = new Map([...new Set(keys)].map((name, number) => [name, number]));
        const result = await read(lines(...keys));
        expect(result.keys).toEqual(keys);
        expect(result.events.map(({ number }) => number)).toEqual(keys.map((name) => numbers.get(name)));
      },
    );
    await fc.assert(numbersAgree, { numRuns: 10 });
  });
});

test("ARC's lines stand for runs of blocks", async () => {
  const { keys, file } = await read(lines('99 3 0 0', '0 1 0 1', '100 1 0 2'));
  expect(file.format).toBe('arc');
  expect(keys).toEqual(['99', '100', '101', '0', '100']);
});

describe('oracleGeneral', () => {
  const records = [
    [100, 7, 512],
    [100, 2n ** 64n - 1n, 4_000_000_000],
    [103, 2n ** 32n + 7n, 1],
    [104, 7, 512],
  ];

  test('ids keep all 64 bits', async () => {
    const { keys, times, sizes, summary } = await read(gzipSync(oracleGeneral(records)));
    expect(keys).toEqual(['7', '18446744073709551615', '4294967303', '7']);
    expect(times).toEqual([0, 0, 3, 4]);
    expect(sizes).toEqual([512, 4e9, 1, 512]);
    expect(summary).toMatchObject({ format: 'oracleGeneral', requests: 4, keys: 3 });
  });

  test('ids that grow past 32 bits late in a long file stay apart', async () => {
    const ids = Array.from(
      { length: 40_000 },
      (_, index) => (BigInt(index < 20_000 ? 0 : index % 3) << 32n) + BigInt(index % 5000),
    );
    const { keys, summary } = await read(oracleGeneral(ids.map((id) => [0, id, 1])));
    expect(keys.join()).toBe(ids.join());
    expect(summary.keys).toBe(15_000);
  });

  test('several files are merged by time', async () => {
    const { keys } = await read([oracleGeneral(records), oracleGeneral([[101, 9, 1]])]);
    expect(keys).toEqual(['7', '18446744073709551615', '9', '4294967303', '7']);
  });

  test('a file that ends within a record is refused', async () => {
    expect(await refusal(read(oracleGeneral(records).subarray(0, -5)))).toMatch(/truncated/);
  });
});

describe('the public traces are read with no flags', () => {
  const expected = {
    'cloudPhysicsIO.csv': { format: 'csv', requests: 46_974, updates: 66_898, keys: 48_974, duration: 7200 },
    'cloudPhysicsIO.oracleGeneral.bin.gz': { format: 'oracleGeneral', requests: 113_872, keys: 48_974, duration: 7200 },
    'web07.txt': { format: 'keys', requests: 76_118, duration: null },
    'lirs-sprite.trace.gz': { format: 'keys', requests: 133_996, duration: null },
    'apache-combined.log': { format: 'access', requests: 9988, updatesInferred: true },
    'twitter_sample.csv': { format: 'twitter', requests: 93, updates: 2 },
    'meta_kv_traces_1.csv': { format: 'meta', requests: 678 },
  };
  for (const [name, workload] of Object.entries(expected)) {
    sharedTest(name, async () => {
      expect(await inspect({ trace: sharedPath(`traces/${name}`) })).toMatchObject({ workload, skipped: 0 });
    });
  }
});

test('equal offsets on different devices are different keys', async () => {
  const keysOf = async (rows) => {
    const { hottest } = await inspect({ trace: scratchFile(`time,device_id,op,offset\n${rows.join('\n')}`) });
    return hottest.map(({ key, requests }) => [key, requests]).sort();
  };
  expect(await keysOf(['1,1,R,23', '2,12,R,3', '3,2,R,23', '4,1,R,23'])).toEqual([
    ['12:3', 1],
    ['1:23', 2],
    ['2:23', 1],
  ]);
  expect(await keysOf(['1,7,R,23', '2,7,R,23'])).toEqual([['23', 2]]);
});

test('oracleGeneral ids keep their identity when the first large one comes late', async () => {
  const ids = [...Array.from({ length: 5000 }, (_, id) => BigInt(id % 3000)), 2n ** 22n, 2n ** 32n + 7n, 7n];
  const records = Buffer.alloc(ids.length * 24);
  for (const [index, id] of ids.entries()) records.writeBigUInt64LE(id, index * 24 + 4);
  const { workload, hottest } = await inspect({ trace: scratchFile(records), format: 'oracleGeneral' });
  expect(workload.keys).toBe(3002);
  expect(hottest[0]).toMatchObject({ key: '7', requests: 3 });
});
