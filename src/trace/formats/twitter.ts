// Twitter's cache traces (Yang, Yue and Rashmi), which have no header.

import { mostly } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { DelimitedSplitter } from '../tables/delimited.ts';
import { type Cells, sampleRows } from '../tables/table.ts';
import { tableParser } from '../tables/table-parser.ts';
import { sheetOf } from '../tables/trace-sheet.ts';
import type { FileParser } from './format.ts';

const TWITTER_NAMES = ['time', 'key', 'key size', 'value size', 'client', 'operation', 'TTL'];
const TWITTER_ROLES = { time: 0, key: 1, keySize: 2, size: 3, op: 5, ttl: 6 };
const TWITTER_ROW =
  /^\d[\d.e+]*,.+(,\d[\d.e+]*){2},[^,]*,(gets?|set|add|replace|cas|append|prepend|delete|incr|decr),\d[\d.e+]*,*$/i;

/** Twitter's keys are not quoted, and a few hold commas. */
class TwitterSplitter extends DelimitedSplitter {
  protected override overflow(cells: Cells): void {
    const surplus = cells.count - this.width;
    cells.starts.copyWithin(2, 2 + surplus, cells.count);
    cells.ends.copyWithin(1, 1 + surplus, cells.count);
    cells.count = this.width;
  }
}

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  const { delimiter, headerLines } = sheetOf(sample, options);
  const rows = sampleRows({ createSplitter: () => new DelimitedSplitter(delimiter) }, sample.head, 20);
  return headerLines === 0 && mostly(rows, ({ cells }) => TWITTER_ROW.test(cells.join()), 0.6);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const sheet = sheetOf(sample, options);
  return tableParser(sample, options, {
    ...sheet,
    format: 'twitter',
    names: TWITTER_NAMES,
    roles: TWITTER_ROLES,
    createSplitter: () => new TwitterSplitter(sheet.delimiter, TWITTER_NAMES.length),
  });
}
