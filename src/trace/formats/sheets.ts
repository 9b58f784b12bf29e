// CSV and TSV, the research traces that are kinds of them, and one key a line.
import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { mostly, NAMES, plainName, rankOf } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import { DelimitedSplitter } from '../tables/delimited.ts';
import { DELIMITERS, findSheet, ONE_COLUMN } from '../tables/sheet.ts';
import { type Cells, sampleRows, type Table } from '../tables/table.ts';

const USUAL_NAMES = Object.values(NAMES).flat();
const TWITTER_NAMES = ['time', 'key', 'key size', 'value size', 'client', 'operation', 'TTL'];
const TWITTER_ROLES = { time: 0, key: 1, keySize: 2, size: 3, op: 5, ttl: 6 };
const TWITTER_ROW =
  /^\d[\d.e+]*,.+(,\d[\d.e+]*){2},[^,]*,(gets?|set|add|replace|cas|append|prepend|delete|incr|decr),\d[\d.e+]*,*$/i;
/** A line of this many words is prose or a log, and no key. */
const SENTENCE_WORDS = 5;

/** Twitter's keys are not quoted, and a few hold commas. */
class TwitterSplitter extends DelimitedSplitter {
  protected override overflow(cells: Cells): void {
    const surplus = cells.count - this.width;
    cells.starts.copyWithin(2, 2 + surplus, cells.count);
    cells.ends.copyWithin(1, 1 + surplus, cells.count);
    cells.numbers.fill(-1, 1, this.width);
    cells.count = this.width;
  }
}

function keysTable(file: string, head: Buffer, lines: readonly string[], settings: ReadOptions): Table {
  const isHeader = (name: string): boolean =>
    name === settings.columns.get('key') ||
    (rankOf(name, NAMES.key) >= 0 && lines.indexOf(name) === lines.lastIndexOf(name));
  const { names, headerLines } = findSheet(head, isHeader, []);
  const isSentence = (line: string): boolean => line.split(/\s+/).length >= SENTENCE_WORDS;
  if (settings.format === undefined && headerLines === 0 && mostly(lines, isSentence, 0.5)) {
    const fix = 'give --format (keys, if each line is one key), or convert it to CSV';
    throw new InputError(`${file}: lines such as ${quote(lines.find(isSentence))} are in no known format; ${fix}.`);
  }
  const createSplitter = (): DelimitedSplitter => new DelimitedSplitter(ONE_COLUMN);
  return {
    format: 'keys',
    names: [names[0] ?? ''],
    roles: { key: 0 },
    headerLines,
    delimiter: ONE_COLUMN,
    createSplitter,
  };
}

export function sheetTable(file: string, head: Buffer, lines: readonly string[], settings: ReadOptions): Table {
  const { format } = settings;
  const given = [...settings.columns.values()].map(plainName);
  const isUsual = (name: string): boolean => rankOf(name, USUAL_NAMES) >= 0 || given.includes(plainName(name));
  const sheet = findSheet(head, isUsual, format === 'keys' ? [] : format === 'tsv' ? ['\t'] : DELIMITERS);
  const { delimiter, names, headerLines } = sheet;
  if (delimiter === ONE_COLUMN && format !== 'twitter') return keysTable(file, head, lines, settings);

  const rows = sampleRows({ createSplitter: () => new DelimitedSplitter(delimiter) }, head, 20);
  const isTwitter = headerLines === 0 && mostly(rows, ({ cells }) => TWITTER_ROW.test(cells.join()), 0.6);
  if (format === 'twitter' || (format === undefined && isTwitter)) {
    const createSplitter = (): TwitterSplitter => new TwitterSplitter(delimiter, TWITTER_NAMES.length);
    return { ...sheet, format: 'twitter', names: TWITTER_NAMES, roles: TWITTER_ROLES, createSplitter };
  }
  const isMeta = ['opcount', 'keysize'].every((name) => names.map(plainName).includes(name));
  const createSplitter = (): DelimitedSplitter => new DelimitedSplitter(delimiter, names.length);
  return { ...sheet, format: format ?? (isMeta ? 'meta' : delimiter === '\t' ? 'tsv' : 'csv'), createSplitter };
}
