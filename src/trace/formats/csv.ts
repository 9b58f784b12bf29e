// Any text with a delimiter, whose columns are found by their names and values.
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { DelimitedSplitter } from '../tables/delimited.ts';
import { ONE_COLUMN, type Sheet } from '../tables/sheet.ts';
import { tableParser } from '../tables/table-parser.ts';
import { sheetOf } from '../tables/trace-sheet.ts';
import type { FileParser } from './format.ts';
import type { Format } from './formats.ts';
import { open as openKeys } from './keys.ts';

/** For the formats that are kinds of CSV. A file with one column is a list of keys, whatever it was called. */
export function openSheet(
  format: Format,
  sample: TextSample,
  options: ReadOptions,
  sheet: Sheet = sheetOf(sample, options),
): Promise<FileParser> {
  if (sheet.delimiter === ONE_COLUMN) return openKeys(sample, options);
  const createSplitter = (): DelimitedSplitter => new DelimitedSplitter(sheet.delimiter, sheet.names.length);
  return tableParser(sample, options, { ...sheet, format, createSplitter });
}

export function recognises(): boolean {
  return true;
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return openSheet('csv', sample, options);
}
