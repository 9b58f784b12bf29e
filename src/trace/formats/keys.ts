// One key on each line.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { mostly, NAMES, rankOf } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { DelimitedSplitter } from '../tables/delimited.ts';
import { findSheet, ONE_COLUMN } from '../tables/sheet.ts';
import { tableParser } from '../tables/table-parser.ts';
import { sheetOf } from '../tables/trace-sheet.ts';
import type { FileParser } from './format.ts';

/** A line of this many words is prose or a log, and no key. */
const SENTENCE_WORDS = 5;

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return sheetOf(sample, options).delimiter === ONE_COLUMN;
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const { input, head, lines } = sample;
  const isHeader = (name: string): boolean =>
    name === options.columns.get('key') ||
    (rankOf(name, NAMES.key) >= 0 && lines.indexOf(name) === lines.lastIndexOf(name));
  const { names, headerLines } = findSheet(head, isHeader, []);
  const isSentence = (line: string): boolean => line.split(/\s+/).length >= SENTENCE_WORDS;
  if (options.format === undefined && headerLines === 0 && mostly(lines, isSentence, 0.5)) {
    const fix = `give ${named('format')} (keys, if each line is one key) or ${named('logFormat')}, or convert it to CSV`;
    throw new InputError(
      `${input.name}: lines such as ${quote(lines.find(isSentence))} are in no known format; ${fix}.`,
    );
  }
  const createSplitter = (): DelimitedSplitter => new DelimitedSplitter(ONE_COLUMN);
  return tableParser(sample, options, {
    format: 'keys',
    names: [names[0] ?? ''],
    roles: { key: 0 },
    headerLines,
    delimiter: ONE_COLUMN,
    holdsRequestLines: () => false,
    createSplitter,
  });
}
