// Lines of labelled values: logfmt's `status=200 path="/a b"`, and LTSV's `status:200<tab>path:/a`.
import { COLON, EQUALS, SPACE, TAB } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import type { FileParser } from '../formats/format.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { PairSplitter } from './pair-splitter.ts';
import { type Splitter, sampleRows } from './table.ts';
import { SAMPLE_ROWS, tableParser } from './table-parser.ts';

const MARKS = { logfmt: { between: SPACE, within: EQUALS }, ltsv: { between: TAB, within: COLON } };

/** The columns are the labels in the file's first lines. */
export function pairParser(format: keyof typeof MARKS, sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const labels: Buffer[] = [];
  sampleRows({ createSplitter: () => new PairSplitter(MARKS[format], labels, true) }, sample.head, SAMPLE_ROWS);
  const createSplitter = (): Splitter => new PairSplitter(MARKS[format], labels, false);
  return tableParser(sample, options, { format, names: labels.map(decode), createSplitter });
}
