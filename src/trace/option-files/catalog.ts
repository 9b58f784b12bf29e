import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { parseCount, parseNumber, secondsOf } from '../../base/quantities.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import type { KeyClass } from '../../workload/traffic.ts';
import { parseUpdateInterval, type UpdateInterval } from '../../workload/update-interval.ts';
import { durationOf, FOR_EVER_WORD, sizeOf } from '../fields/amounts.ts';
import { plainName, rankOf, unitOf } from '../fields/names.ts';
import { decimalMarkOf, isBlank, plainDigits, wholeMarkOf } from '../fields/numbers.ts';
import type { SampleRow } from '../tables/table.ts';
import { readSheetFile, type SheetFile } from './sheet-file.ts';

const MOST_KEYS = 2 ** 31 - 1;

const VALUES_REMEMBERED = 2 ** 14;

const NAMES = {
  name: 'name key class keyclass id object item url label',
  keys: 'keys count keycount numkeys numberofkeys objects items n',
  rate: 'rate requestrate readrate rateperkey rps qps requestspersecond requestss reqs rates lambda',
  updates: 'updates update updateinterval updateevery interval updateperiod',
  updateRate: 'updaterate writerate updatespersecond updatess mu',
  ttl: 'ttl timetolive maxage',
  size: 'size bytes objectsize valuesize',
  value: 'value cost misscost importance',
};
type Field = keyof typeof NAMES;
const FIELDS = Object.keys(NAMES) as Field[];

function fieldOf(header: string): Field | undefined {
  if (/^updates\s*\/\s*s/i.test(header)) return 'updateRate';
  return FIELDS.find((field) => rankOf(header, NAMES[field].split(' ')) >= 0);
}

function findColumns({ name, names, rows }: SheetFile): Map<Field, number> {
  const columns = new Map<Field, number>();
  for (const [column, header] of names.entries()) {
    const field = fieldOf(header);
    // Words under such a common heading are notes.
    if (field === 'value' && !rows.some(({ cells }) => /^-?[\d.]/.test(cells[column] ?? ''))) continue;
    const rival = field && field !== 'name' ? columns.get(field) : undefined;
    if (rival !== undefined) {
      throw new InputError(`${name}: ${quote(names[rival])} and ${quote(header)} both give the ${field}; keep one.`);
    }
    // A column of notes does no harm, but leaving out a misspelt one would change the answer.
    if (!field && /updat|ttl|rate|size|keys|interval/.test(plainName(header))) {
      throw new InputError(
        `${name}: the column ${quote(header)} is unknown; use keys, rate, updates, update_rate, ttl, size or value.`,
      );
    }
    if (field && !columns.has(field)) columns.set(field, column);
  }
  if (columns.has('rate')) return columns;
  throw new InputError(
    `${name}: it has no "rate" column; begin it with a header such as name,keys,rate,updates,ttl,size.`,
  );
}

/** Reads one column's value in a row: undefined where it is blank. */
type Reader<Value> = (row: SampleRow) => Value | undefined;

interface Readers extends Record<Exclude<Field, 'name' | 'updates'>, Reader<number>> {
  readonly name: Reader<string>;
  readonly updates: Reader<UpdateInterval | null>;
}

function createReaders(sheet: SheetFile): Readers {
  const columns = findColumns(sheet);
  const reader = <Value>(field: Field, parse: (text: string, where: string, unit: string) => Value): Reader<Value> => {
    const column = columns.get(field);
    if (column === undefined) return () => undefined;
    const header = sheet.names[column];
    const unit = unitOf(header) ?? 's';
    const isWhole = field === 'keys' || field === 'size';
    const texts = isWhole ? [] : sheet.rows.map(({ cells }) => cells[column] ?? '');
    const mark = decimalMarkOf(texts, sheet.delimiter, `${sheet.name}, column ${quote(header)}`);
    // Most columns repeat a few values.
    const parsed = new Map<string, Value>();
    return (row) => {
      const text = row.cells[column] ?? '';
      if (parsed.has(text)) return parsed.get(text);
      if (text === '' || (isBlank(text) && !/^none$/i.test(text))) return undefined;
      const plain = field === 'size' ? text : plainDigits(text, isWhole ? wholeMarkOf(text) : mark);
      const value = parse(plain, `${sheet.at(row)}, ${field}`, unit);
      if (parsed.size < VALUES_REMEMBERED) parsed.set(text, value);
      return value;
    };
  };
  return {
    name: ({ cells }) => cells[columns.get('name') ?? -1] || undefined,
    keys: reader('keys', (text, where) => parseCount(text, where, 0, MOST_KEYS)),
    rate: reader('rate', parseRate),
    updates: reader('updates', parseUpdates),
    updateRate: reader('updateRate', parseRate),
    ttl: reader('ttl', (text, where, unit) =>
      FOR_EVER_WORD.test(text) ? Number.POSITIVE_INFINITY : parseSeconds(text, where, unit),
    ),
    size: reader('size', (text, where) => sizeOf(text) || refuse(text, where, 'a size above 0, such as 512 or 4KiB')),
    value: reader('value', parseValue),
  };
}

function refuse(text: string, where: string, expected: string): never {
  throw new InputError(`${where}: ${quote(text)} is not ${expected}.`);
}

function parseSeconds(text: string, where: string, unit: string): number {
  return durationOf(text, '.', unit) ?? refuse(text, where, 'a duration, such as 60, 500ms or 5m');
}

/** A number, in which `m` is a million as it is in a rate, or a time. */
function parseValue(text: string, where: string): number {
  if (/^[\d.]+\s*[km]$/i.test(text)) return parseNumber(text, where);
  return secondsOf(text) ?? refuse(text, where, 'a value from 0 up, such as 5 or 250ms');
}

/** So many a second, or in another unit: `3/min`. */
function parseRate(text: string, where: string): number {
  if (!text.includes('/')) return parseNumber(text, where);
  const [count, period, ...rest] = text.split('/');
  const seconds = rest.length === 0 && durationOf(/\d/.test(period) ? period : `1${period}`, '.', 's');
  return parseNumber(count, where) / (seconds || refuse(text, where, 'a rate, such as 0.5 or 3/min'));
}

/** Null stands for keys that never change. */
function parseUpdates(text: string, where: string, unit: string): UpdateInterval | null {
  if (FOR_EVER_WORD.test(text)) return null;
  if (/^file:/i.test(text))
    refuse(text, where, `possible in a catalog: leave it blank, and give it as ${named('updates')}`);
  const form = /^[\d.]/.test(text)
    ? `exp:${parseSeconds(text, where, unit)}`
    : text.replace(/(?<=\d),(?=\d\d?(\D|$))/g, '.');
  return parseUpdateInterval(form, where) ?? null;
}

/** The classes in a `--catalog` file. One that names no update interval takes `defaultUpdates`. */
export async function readCatalog(path: string, defaultUpdates: UpdateInterval | undefined): Promise<KeyClass[]> {
  const sheet = await readSheetFile(path, named('catalog'), (header) => fieldOf(header) !== undefined);
  const read = createReaders(sheet);
  const hasSizes = sheet.rows.some(read.size);
  const hasValues = sheet.rows.some((row) => read.value(row) !== undefined);
  const classes = sheet.rows.map((row, index): KeyClass => {
    const wrong = (problem: string): never => {
      throw new InputError(`${sheet.at(row)}: ${problem}.`);
    };
    let updates = read.updates(row);
    const updateRate = read.updateRate(row);
    if (updateRate !== undefined) {
      if (updates !== undefined) wrong('it has both an update interval and an update rate; keep one');
      updates = updateRate === 0 ? null : { kind: 'exp', mean: 1 / updateRate };
    }
    return {
      name: read.name(row) ?? String(index + 1),
      keys: read.keys(row) ?? 1,
      rate: read.rate(row) ?? wrong('it has no rate; give the requests a second for each of its keys'),
      updates: updates === undefined ? defaultUpdates : (updates ?? undefined),
      ttl: read.ttl(row) ?? Number.POSITIVE_INFINITY,
      size: read.size(row) ?? (hasSizes ? wrong('it has no size, and other rows do; give every row one') : 0),
      ...(hasValues && { value: read.value(row) ?? wrong('it has no value, and other rows do; give every row one') }),
    };
  });
  const present = classes.filter(({ keys }) => keys > 0);
  if (!present.some(({ rate }) => rate > 0))
    throw new InputError(`${sheet.name}: no key is requested; give a row a rate above 0.`);
  if (present.every(({ rate, value = 1 }) => rate * value === 0))
    throw new InputError(`${sheet.name}: no requested key has a value; give one of them a value above 0.`);
  if (present.reduce((sum, { keys }) => sum + keys, 0) <= MOST_KEYS) return present;
  throw new InputError(`${sheet.name}: it has over ${formatCount(MOST_KEYS)} keys, the limit; scale it down.`);
}
