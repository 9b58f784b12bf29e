import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/base/random.ts';
import { lines, read, refusal } from './read.ts';

const timed = (times, header = 'time') => lines(`${header}\tkey`, ...times.map((time, index) => `${time}\tk${index}`));

describe('spellings', () => {
  test.each([
    ['2024-03-14T13:59:58Z', '2024-03-14T13:59:59.5Z', '2024-03-14T14:00:01Z'],
    ['2024-03-14T15:59:58+02:00', '2024-03-14T15:59:59.500+02:00', '2024-03-14T08:30:01-0530'],
    ['2024-03-14 13:59:58', '2024-03-14 13:59:59,5', '2024-03-14 14:00:01'],
    ['2024/3/14 13:59:58 UTC', '2024/3/14 14:59:59.5 CET', '2024-03-14 14:00:01 +0000 UTC'],
    ['14/Mar/2024:06:59:58 -0700', '14/Mar/2024:06:59:59.5 -0700', '[14/Mar/2024:14:00:01 +0000]'],
    ['3/14/2024 1:59:58 PM', '3/14/24 1:59:59.5 pm', '3/14/2024, 2:00:01\u202fPM'],
    ['14.03.2024 13:59:58', '14.03.2024 13:59:59,5', '14.3.24 14:00:01'],
    ['Thu, 14 Mar 2024 13:59:58 GMT', 'March 14th, 2024 13:59:59.5', 'Thu Mar 14 14:00:01 2024'],
    ['20240314T135958Z', '20240314T135959.5Z', '20240314140001'],
    ['1710424798', '1710424799.5', '1710424801'],
    ['1710424798000', '1710424799500', '1.710424801E+12'],
    ['1710424798000000', '1710424799500000', '1710424801000000'],
    ['1710424798000000000', '1710424799500000000', '1710424801000000000'],
  ])('%s', async (...spellings) => {
    const { times, reading } = await read(timed(spellings));
    expect(times).toEqual([0, 1.5, 3]);
    expect(reading.start).toBe('2024-03-14T13:59:58.000Z');
  });

  test('any instant in any zone agrees with Date', async () => {
    const instant = fc.record({ step: fc.oneof(fc.nat(3000), fc.nat(4e9)), zone: fc.constantFrom(0, 0, 0, 5.5, -8) });
    const agrees = fc.asyncProperty(
      fc.array(instant, { minLength: 1, maxLength: 60, size: 'max' }),
      async (instants) => {
        let now = Date.UTC(2023, 11, 31, 23, 59, 50);
        const moments = instants.map(({ step }) => (now += step));
        const zones = { 0: 'Z', 5.5: '+05:30', '-8': '-08:00' };
        const spelled = instants.map(({ zone }, index) =>
          new Date(moments[index] + zone * 3.6e6).toISOString().replace('Z', zones[zone]),
        );
        expect((await read(timed(spelled))).times).toEqual(moments.map((moment) => (moment - moments[0]) / 1000));
      },
    );
    await fc.assert(agrees, { numRuns: 20 });
  });

  test('differences are exact, however large the epoch', async () => {
    expect((await read(timed(['1700000000.1', '1700000060.1', '1700000060.100000001']))).times).toEqual([
      0, 60, 60.000000001,
    ]);
  });

  test('a clock with no date goes on past midnight', async () => {
    expect((await read(timed(['23:59:58', '00:00:01', '23:59:59', '0:01']))).times).toEqual([0, 1, 3, 62]);
  });

  test('the unit of other numbers comes from the header or from --time-unit', async () => {
    expect((await read(timed([5, 1505], 'time_ms'))).times).toEqual([0, 1.5]);
    expect((await read(timed([5, 1505]), { timeUnit: 'us' })).times).toEqual([0, 0.0015]);
    expect((await read(timed(['128166372003061629', '128166372013061629']))).times).toEqual([0, 1]);
    const slow = Array.from({ length: 60 }, (_, index) => index * 40_000);
    expect((await read(timed(slow))).warnings).toMatch(/as seconds.*--time-unit/);
  });

  test("a spreadsheet's day numbers need --time-unit", async () => {
    const text = timed(['45365.4166666667', '45365.4166782407']);
    expect(await refusal(read(text))).toMatch(/--time-unit s, or days/);
    expect(await read(text, { timeUnit: 'days' })).toMatchObject({
      times: [0, 1],
      reading: { start: '2024-03-14T10:00:00.000Z' },
    });
  });

  test('a stray time that stretches the trace is pointed out', async () => {
    const times = [...Array(60).fill('2024-03-14 10:00:00'), '1970-01-01 00:00:00'];
    expect((await read(timed(times))).warnings).toMatch(/Nothing happens for 19,796d/);
  });

  test('times that a spreadsheet has rounded are refused', async () => {
    expect(await refusal(read(timed(['1.71042E+12', '1.71042E+12'])))).toMatch(/lost their last digits/);
  });

  test.each([
    ['1710424798', '0'],
    ['2024-03-14 10:00:00', '2024-02-30 10:00:00'],
    ['2024-03-14 10:00:00', '2024-03-14 10:00:61'],
    ['2024-03-14 10:00:00', '0001-01-01T00:00:00Z'],
  ])('among times like %s, %s is skipped', async (good, bad) => {
    expect(await read(timed([good, bad, good, good]))).toMatchObject({ times: [0, 0, 0], file: { skipped: 1 } });
  });
});

describe('day or month first', () => {
  const unclear = ['01/02/2024 00:00', '01/03/2024 00:00'];

  test('is refused where it is unclear, and settled by --date-order', async () => {
    expect(await refusal(read(timed(unclear)))).toMatch(
      /"01\/02\/2024" may put the day or the month first; give --date-order/,
    );
    expect((await read(timed(unclear), { dateOrder: 'mdy' })).summary.duration).toBe(86_400);
    expect((await read(timed(unclear), { dateOrder: 'dmy' })).summary.duration).toBe(29 * 86_400);
  });

  test('is settled by a date anywhere in the file', async () => {
    const text = timed([...Array(15_000).fill('01/02/2024 00:00:00'), '01/13/2024 00:00:00']);
    expect((await read(text)).summary.duration).toBe(11 * 86_400);
  });

  test('matters between files, though each has one date', async () => {
    expect(await refusal(read(unclear.map((time) => timed([time]))))).toMatch(/--date-order/);
  });

  test('does not matter within one day', async () => {
    const { times, warnings } = await read(timed(['01/02/2024 00:00', '01/02/2024 00:01']));
    expect(times).toEqual([0, 60]);
    expect(warnings).toMatch(/--date-order/);
  });
});

describe('order', () => {
  const file = (rows) => lines('time,key', rows.join('\n'));
  const ROWS = [
    [1, 'a'],
    [2, 'b'],
    [2, 'c'],
    [3, 'a'],
    [5, 'd'],
    [5, 'e'],
  ];

  test('equal times keep the order of the file', async () => {
    const {
      keys,
      times,
      file: reading,
    } = await read(
      file([
        [2, 'a'],
        [1, 'b'],
        [2, 'c'],
        [1, 'd'],
        [3, 'e'],
      ]),
    );
    expect([keys.join(''), times, reading.disordered]).toEqual(['bdace', [0, 0, 1, 1, 2], 2]);
  });

  test('a file that runs newest first gives the events of its reverse', async () => {
    const reversed = await read(file(ROWS.toReversed()));
    expect(reversed.events).toEqual((await read(file(ROWS))).events);
    expect(reversed.file.newestFirst).toBe(true);
  });

  test('rotated files give the events of the whole, in whichever order they are named', async () => {
    const parts = [file(ROWS.slice(2)), '', file(ROWS.slice(0, 2))];
    expect((await read(parts)).events).toEqual((await read(file(ROWS))).events);
  });

  test('a file with no times cannot be merged with one that has them', async () => {
    expect(await refusal(read([file(ROWS), 'a\nb\n']))).toMatch(/has no times/);
  });

  const random = new Random(1, 'disorder');
  test('times that keep going back to earlier minutes, in two zones, are each read right', async () => {
    const seconds = Array.from({ length: 30_000 }, (_, index) => index * 12 + random.below(600));
    const spelled = (second, hours) =>
      `${new Date((1_772_409_600 + second + hours * 3600) * 1000).toISOString().slice(0, 19)}+0${hours}:00`;
    const { times } = await read(file(seconds.map((second) => [spelled(second, random.below(2)), 'a'])));
    const sorted = seconds.toSorted((a, b) => a - b);
    expect(times).toEqual(sorted.map((second) => second - sorted[0]));
  });

  test.each([
    ['slightly disordered', (index) => Math.floor(index / 50) + random.below(4), false],
    ['shuffled', (index) => (index === 0 ? 0 : random.below(3000)), false],
    ['newest first', (index) => 9000 - Math.floor(index / 50), true],
  ])('a long file that is %s comes out as a stable sort gives it', async (_, timeOf, reversed) => {
    const rows = Array.from({ length: 280_000 }, (_, index) => [timeOf(index), `k${index}`]);
    const { keys } = await read(file(rows));
    const sorted = (reversed ? rows.toReversed() : rows).sort((a, b) => a[0] - b[0]);
    expect(keys.length).toBe(rows.length);
    expect(keys.findIndex((key, index) => key !== sorted[index][1])).toBe(-1);
  });
});
