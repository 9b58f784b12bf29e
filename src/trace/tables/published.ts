// Research traces, whose columns are fixed by their publishers and which mostly come with no header.
import { sizeOf } from '../fields/amounts.ts';
import { mostly, plainName } from '../fields/names.ts';
import type { TextFormat } from '../formats/format.ts';
import { DelimitedSplitter } from './delimited.ts';
import { ONE_COLUMN } from './sheet.ts';
import { sampleRows, type Table } from './table.ts';
import { tableParser } from './table-parser.ts';
import { sheetOf } from './trace-sheet.ts';

const JUDGED_ROWS = 50;

/** A whole number as a spreadsheet may have rewritten it: `4,096` or `4096.0`. */
const inPlainDigits = (cell: string): string => String(sizeOf(cell) ?? cell);

export interface Published extends Pick<Table, 'format' | 'names' | 'roles' | 'timeUnit' | 'sizeUnit' | 'ops'> {
  /** What a row looks like, with commas between its cells. */
  readonly row: RegExp;
  /** Its own delimiter, for a trace whose rows vary in width. Otherwise a spreadsheet may have changed it. */
  readonly delimiter?: string;
  createSplitter?(delimiter: string): DelimitedSplitter;
}

export function publishedFormat({ row, createSplitter, ...table }: Published): TextFormat {
  const layoutOf: (
    ...args: Parameters<TextFormat['open']>
  ) => Pick<Table, 'headerLines' | 'names'> & { delimiter: string } = (sample, options) => {
    if (table.delimiter) return { delimiter: table.delimiter, headerLines: 0, names: [] };
    const sheet = sheetOf(sample, options);
    // Optional fields at the end of some rows hide the delimiter.
    return sheet.delimiter === ONE_COLUMN ? { ...sheet, delimiter: ',' } : sheet;
  };
  return {
    recognises(sample, options) {
      const { delimiter, headerLines, names } = layoutOf(sample, options);
      // A table with a header of its own, or with columns that the caller has chosen, only looks like this one.
      const isOther = names.some((name, index) => name && plainName(name) !== plainName(table.names[index] ?? ''));
      if (isOther || options.columns.size > 0) return false;
      const rows = sampleRows(
        { headerLines, createSplitter: () => new DelimitedSplitter(delimiter) },
        sample.head,
        JUDGED_ROWS,
      );
      return mostly(rows, ({ cells }) =>
        [cells, cells.map(inPlainDigits)].some((each) => row.test(each.join().replace(/,+$/, ''))),
      );
    },
    open(sample, options) {
      const { delimiter, headerLines } = layoutOf(sample, options);
      return tableParser(sample, options, {
        ...table,
        delimiter,
        headerLines,
        holdsRequestLines: () => false,
        createSplitter: () => createSplitter?.(delimiter) ?? new DelimitedSplitter(delimiter),
      });
    },
  };
}
