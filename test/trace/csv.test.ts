import { describe, expect, test } from 'vitest';
import { lines, read, refusal } from './read.ts';

const ROWS = [
  ['time', 'op', 'key', 'size'],
  ['0.5', 'get', 'café€', '1200'],
  ['1.25', 'get', '007', '10'],
  ['2', 'write', 'café€', '1300'],
  ['1000.125', 'get', '7', '20'],
];
const joined = (delimiter, cell = (text) => text) => ROWS.map((row) => row.map(cell).join(delimiter));
const PLAIN = lines(...joined(','));

describe('as saved and typed, the result is the same', () => {
  const [header, ...body] = joined(',');
  test.each([
    ['plain', PLAIN],
    ['a byte-order mark', `\ufeff${PLAIN}`],
    ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le')],
    ['Windows-1252', Buffer.from(PLAIN.replaceAll('€', '\x80'), 'latin1')],
    ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
    ['CR', PLAIN.replaceAll('\n', '\r')],
    ['no last newline', PLAIN.trimEnd()],
    ['tabs', lines(...joined('\t'))],
    ['bars', lines(...joined('|'))],
    ['aligned with spaces', lines(...joined(' ', (text) => text.padEnd(10)))],
    ['semicolons and decimal commas', lines(...joined(';', (text) => text.replace('.', ',')))],
    ['quoted', lines(...joined(',', (text) => `"${text}"`))],
    ['padded', lines(...joined(',', (text) => `  ${text} `))],
    ['capitals', PLAIN.replace(/time|op|key|size|get|write/g, (word) => word.toUpperCase())],
    ['units in the header', lines('Time (s),Operation,Cache Key,Size (bytes)', ...body)],
    ['thousands', PLAIN.replace('1200', '"1,200"').replace('1000.125', '"1,000.125"')],
    ['a title', lines('Cache trace, March', '', header, ...body)],
    ['a padded title', lines('Cache trace,,,', header, ...body)],
    ["Excel's separator line", lines('sep=;', ...joined(';'))],
    ['comments', lines('# exported, today', header, '# a note', ...body)],
    ['a commented header', lines(`# ${header}`, ...body)],
    ['empty rows', lines('', header, ',,,', body[0], '  ', ...body.slice(1), '')],
    ['trailing delimiters', lines(header, ...body.map((row) => `${row},,`))],
    ['two files joined', lines(header, body[0], `\ufeff${header}`, ...body.slice(1))],
  ])('%s', async (_, content) => {
    const { story, times, sizes, file } = await read(content);
    expect(story).toEqual(['get café€', 'get 007', 'update café€', 'get 7']);
    expect(times).toEqual([0, 0.75, 1.5, 999.625]);
    expect(sizes).toEqual([1200, 10, 1300, 20]);
    expect(file.skipped).toBe(0);
  });
});

describe('keys are text', () => {
  test('numbers that are equal, or that round alike, stay apart', async () => {
    const keys = [
      '007',
      '7',
      '7.0',
      '4294967295',
      '4294967303',
      '8589934599',
      '8294967296',
      '4000000000',
      '9007199254740992',
      '9007199254740993',
      'A',
      'a',
    ];
    expect((await read(lines('time,key', ...keys.map((key) => `1,${key}`)))).keys).toEqual(keys);
  });

  test('a quoted key may hold delimiters, quotes and line ends', async () => {
    const { keys, file } = await read(
      lines('key,op', '"a,b",get', '"say ""hi""",get', '"two\nlines",get', '#tag,get', 'key,get', 'x,nonsense'),
    );
    expect(keys).toEqual(['a,b', 'say "hi"', 'two\nlines', '#tag', 'key']);
    expect(file.firstSkipped).toMatchObject([{ line: 8 }]);
  });

  test('a quote that is left open costs one line', async () => {
    const { keys, file } = await read(lines('time,key', '1,a', '2,"b', '3,c', '4,"d"', '5,e'));
    expect(keys).toEqual(['a', 'c', 'd', 'e']);
    expect(file.skipped).toBe(1);
  });
});

describe('finding the columns', () => {
  test.each([
    ['time, operation and key', ['1,get,17', '2,get,5', '3,write,17']],
    ['key first, with dates', ['17,R,2024-03-01T10:00:00Z', '5,R,2024-03-01T10:00:01Z', '17,W,2024-03-01T10:00:02Z']],
    ['a header of unusual names', ['zeit,art,ding', '1700000001,get,17', '1700000002,get,5', '1700000003,put,17']],
    ['SCSI codes', ['version,time,op,lbn', '1,1,28,17', '1,2,28,5', '1,3,2a,17']],
    ['a row number beside the key', ['id,ts,cmd,item', '1,1,get,17', '2,2,get,5', '3,3,del,17']],
  ])('%s', async (_, rows) => {
    const { story, times } = await read(lines(...rows));
    expect(story).toEqual(['get 17', 'get 5', 'update 17']);
    expect(times).toEqual([0, 1, 2]);
  });

  test('a guess from content is stated', async () => {
    const { keys, warnings } = await read(lines('1,/a,500', '2,/b,70', '3,/a,9'));
    expect(keys).toEqual(['/a', '/b', '/a']);
    expect(warnings).toMatch(/column "2" as the key and column "1" as the time, and left 1 column unused/);
  });

  test('three bare numbers are a time, an id and a size, if each id keeps its size', async () => {
    expect(await read(lines('1 17 500', '2 5 70', '3 17 500'))).toMatchObject({
      keys: ['17', '5', '17'],
      sizes: [500, 70, 500],
    });
  });

  test('a column called "time" that holds durations gives way to the dates', async () => {
    const { times } = await read(lines('date,key,time', '2024-03-01 10:00:00,a,35', '2024-03-01 10:00:09,b,12'));
    expect(times).toEqual([0, 9]);
  });

  test.each([
    ['two likely names', ['time,key,url', '1,a,/a', '2,a,/b'], /column "key" or "url".*--columns key=key/],
    ['no likely name', ['time,user,product', '1,a,b', '2,a,c'], /"user" or "product".*--columns/],
    ['numbers with no header', ['1,17,500', '2,5,70', '3,17,70'], /column 2 or 3.*--columns key=2/],
    ['numbers beside a label', ['1,17,hit', '2,5,miss', '3,17,hit'], /column 2 or 3/],
    ['keys that hold a delimiter', ['user|17', 'user|5', 'user|9'], /--format keys/],
    ['a flag for writes', ['time,key,is_write', '1,a,0', '2,a,1'], /--ops/],
    ['codes for operations', ['time,op,key', '1,0,a', '2,1,a'], /--ops 0=read,1=write/],
  ])('doubt is refused: %s', async (_, rows, message) => {
    expect(await refusal(read(lines(...rows)))).toMatch(message);
  });

  test('--columns and --ops settle it, by name or number', async () => {
    const text = lines('Key,URL,when,op,size', 'a,/x,1,0,9', 'a,/y,3,1,9');
    const { story, times, sizes } = await read(text, { columns: 'key=url, time=3,size=none', ops: '0=read,1=write' });
    expect([story, times, sizes]).toEqual([
      ['get /x', 'update /y'],
      [0, 2],
      [undefined, undefined],
    ]);
    expect(await refusal(read(text, { columns: { key: 'nope' } }))).toMatch(
      /no column "nope"; choose from "Key", "URL"/,
    );
    expect(await refusal(read(text, { columns: 'colour=1' }))).toMatch(/--columns: "colour" is not one of key, time/);
  });

  test('a column of hits and misses tells fills from updates', async () => {
    const text = lines('time,op,key,result', '1,get,a,hit', '1,set,a,', '2,get,a,miss', '2,set,a,');
    expect((await read(text)).story).toEqual(['get a', 'update a', 'get a']);
  });

  test('TTLs take the unit in their header', async () => {
    expect((await read(lines('key,ttl_ms', 'a,1500', 'b,2 min'))).ttls).toEqual([1.5, 120]);
  });
});
