import { describe, expect, test } from 'vitest';
import { lines, read, refusal } from './read.ts';

const FOR_EVER = Number.POSITIVE_INFINITY;

/** MONITOR's output for commands given as `seconds word word`. */
function monitor(...commands) {
  const line = (command) => {
    const [time, ...words] = command.split(' ');
    return `${(1_700_000_000 + Number(time)).toFixed(6)} [0 127.0.0.1:50412] "${words.join('" "')}"`;
  };
  return lines('OK', ...commands.map(line));
}

describe('Redis MONITOR', () => {
  const cacheAside = monitor(
    '0 GET a',
    '0.01 SET a v1 EX 60',
    '1 GET a',
    '1.01 SET a v22 EX 60',
    '70 get a',
    '70.01 setex a 30 v3',
  );

  test('a set after a read of a new or expired key is a fill, and any other is an update', async () => {
    const { story, reading, warnings, file } = await read(cacheAside);
    expect(story).toEqual(['get a', 'get a', 'update a', 'get a']);
    expect(file.format).toBe('redis');
    expect(reading.fills).toBe(2);
    expect(warnings).toMatch(/2 of 3 sets as filling the cache.*--writes updates/);
  });

  test.each([
    ['updates', 3, 3],
    ['reads', 6, 0],
    ['ignore', 3, 0],
  ])('--writes %s overrides that', async (writes, requests, updates) => {
    expect((await read(cacheAside, { writes })).summary).toMatchObject({ requests, updates });
  });

  test('a delete is an update, and the set after the next read is a fill', async () => {
    const { story } = await read(monitor('0 SET a 1', '1 DEL a b', '2 GET a', '2.1 SET a 2'));
    expect(story).toEqual(['update a', 'update a', 'update b', 'get a']);
  });

  test('a key whose reads draw no fill was there all along', async () => {
    expect((await read(monitor('0 GET a', '9 GET a', '9.1 SET a 2'))).story).toEqual(['get a', 'get a', 'update a']);
  });

  test('a read takes the size and the TTL of the fill that follows it', async () => {
    const { sizes, ttls } = await read(
      monitor(
        '0 GET a',
        '0 SET a x\\x00\\"z PX 1500',
        '1 GET b',
        '1 SET b 1',
        '1 EXPIRE b 20',
        '2 GET c',
        '2 SET c 12',
        '3 GET d',
        '3 SET d 1 EXAT 1700000010',
      ),
    );
    expect(sizes).toEqual([4, 1, 2, 1]);
    expect(ttls).toEqual([1.5, 20, FOR_EVER, 7]);
  });

  test('commands with several keys, other types, and no keys', async () => {
    const { story, file, warnings } = await read(
      monitor('0 MGET a b', '9 MSET a 1 c 2', '9 HGET h f', '20 HINCRBY h f 1', '21 PING', '22 FLUSHDB'),
    );
    expect(story).toEqual(['get a', 'get b', 'update a', 'update c', 'get h', 'update h']);
    expect(file).toMatchObject({ ignored: 2, skipped: 0 });
    expect(warnings).toMatch(/FLUSHDB/);
  });

  test('escapes are resolved, and databases kept apart', async () => {
    const text = lines('1700000000.1 [0 [::1]:5] "GET" "caf\\xc3\\xa9 \\"x\\""', '1700000000.2 [3 lua] "GET" "a"');
    expect((await read(text)).keys).toEqual(['café "x"', 'db3:a']);
  });
});

describe("Twitter's traces", () => {
  const trace = lines(
    '0,a,1,0,7,get,0',
    '0,a,1,50,7,set,300',
    '1,a,1,50,7,get,0',
    '2,a,1,60,7,set,300',
    '3,b,c,3,9,7,gets,0',
    '4,b,c,3,9,7,cas,60',
    '5,d,1,9,7,add,0',
  );

  test('a value of size 0 is a miss, and the set after it a fill', async () => {
    const { story, sizes, ttls, file } = await read(trace);
    expect(file.format).toBe('twitter');
    expect(story).toEqual(['get a', 'get a', 'update a', 'get b,c', 'update b,c']);
    expect(sizes).toEqual([51, 51, 61, 12, 12]);
    expect(ttls).toEqual([300, 300, 300, 60, 60]);
  });
});

describe("Meta's traces", () => {
  test('op_count repeats a row, and a fill may be listed before its miss', async () => {
    const { story, file } = await read(
      lines(
        'op_time,key,key_size,op,op_count,size,cache_hits,ttl,usecase,sub_usecase',
        '604038471,0a,4,GET,2,8,2,0,1,2',
        '604038472,0b,4,SET,1,8,0,60,1,2',
        '604038472,0b,4,GET,1,0,0,0,1,2',
        '604038473,0b,4,SET,1,8,0,60,1,2',
        '604038473,0a,4,DELETE,1,0,0,0,1,2',
      ),
    );
    expect(file.format).toBe('meta');
    expect(story).toEqual(['get 0a', 'get 0a', 'get 0b', 'update 0b', 'update 0a']);
  });

  test('the older kind has no times', async () => {
    const { story, summary } = await read(
      lines('key,op,size,op_count,key_size', '1,GET,0,1,4', '1,SET,9,1,4', '1,GET,9,2,4', '1,SET,9,1,4'),
    );
    expect(story).toEqual(['get 1', 'get 1', 'get 1', 'update 1']);
    expect(summary.duration).toBeNull();
  });

  test('a count past the limit is not expanded', async () => {
    expect(await refusal(read(lines('key,op,op_count,key_size', '1,GET,99999999999,4')))).toMatch(/unreadable count/);
  });
});

describe('our own format', () => {
  const header = ['# unstale trace, version 1', 'time,op,key'];

  test('an update is never taken for a fill, and blanks are unknown', async () => {
    const { story, sizes, ttls, summary } = await read(
      lines(header[0], 'time,op,key,size,ttl', '0,get,"a,""b",,', '0.001,update,"a,""b",7,2.5', '1,get,#c,,'),
    );
    expect(story).toEqual(['get a,"b', 'update a,"b', 'get #c']);
    expect(sizes).toEqual([7, 7, 0]);
    expect(ttls).toEqual([2.5, 2.5, FOR_EVER]);
    expect(summary).toMatchObject({ format: 'unstale', updates: 1 });
    expect(summary.updatesInferred).toBeUndefined();
  });

  test('a recording that starts again from 0 follows the one before, whatever its columns', async () => {
    const { keys, times, ttls } = await read(
      lines(...header, '0,get,a', '5,get,b', header[0], 'time,op,key,ttl', '0,get,c,9', '2,get,d,9'),
    );
    expect(keys).toEqual(['a', 'b', 'c', 'd']);
    expect(times).toEqual([0, 5, 5, 7]);
    expect(ttls.at(-1)).toBe(9);
  });

  test('only the columns that it has are reported', async () => {
    expect((await read(lines(...header, '0,get,a'))).file.columns).toEqual({ time: 'time', op: 'op', key: 'key' });
  });

  test('thinned updates are warned of', async () => {
    expect((await read(lines(header[0], '# updates: thinned', header[1], '0,get,a'))).warnings).toMatch(/undercounted/);
  });

  test('a newer version is refused, even in the middle of a file', async () => {
    const newer = '# unstale trace, version 2';
    expect(await refusal(read(lines(newer, 'anything')))).toMatch(/version 2.*upgrade/);
    expect(await refusal(read(lines(...header, '0,get,a', newer)))).toMatch(/version 2.*upgrade/);
  });
});
