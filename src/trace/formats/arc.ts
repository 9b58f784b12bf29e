// The traces of Megiddo and Modha's ARC paper: a first block, a count of blocks, and two fields that do not matter.

import { wholeNumber, ZERO } from '../bytes/ascii.ts';
import { textChunks } from '../bytes/encoding.ts';
import { feedLines } from '../bytes/lines.ts';
import { READ } from '../events/actions.ts';
import type { RowWriter } from '../events/row-writer.ts';
import { NO_TTL } from '../events/rows.ts';
import { mostly } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import { MOST_REPEATS, type RecordCounts, refuseColumns } from '../records.ts';
import type { TextSample } from '../sample.ts';
import { DelimitedSplitter } from '../tables/delimited.ts';
import { CellReader } from '../tables/table.ts';
import type { FileParser } from './format.ts';

const FIELDS = 4;
const MOST_DIGITS = 16;

/** Other traces have four numbers too, but they begin with a time, which only rises, and go on to a size. */
export function recognises({ lines }: TextSample): boolean {
  const rows = lines.filter((line) => /^\d+( +\d+){3}$/.test(line)).map((line) => line.split(/ +/).map(Number));
  const rises = rows.every(([first], index) => index === 0 || first >= rows[index - 1][0]);
  const isTimed = rises && rows.every(([, , third]) => third > 0);
  return rows.length > lines.length / 2 && !isTimed && mostly(rows, ([, count]) => count > 0 && count <= MOST_REPEATS);
}

class ArcReader extends CellReader {
  private readonly writer: RowWriter;
  private readonly counts: RecordCounts;
  private readonly digits = Buffer.alloc(MOST_DIGITS);

  constructor(writer: RowWriter, counts: RecordCounts) {
    super({ createSplitter: () => new DelimitedSplitter(' ', FIELDS) });
    this.writer = writer;
    this.counts = counts;
    writer.size = 0;
    writer.ttl = NO_TTL;
  }

  protected take(bytes: Buffer, start: number): void {
    const { cells, digits } = this;
    if (cells.count === 1 && cells.isEmpty(0)) return;
    this.counts.records++;
    const whole = cells.problem === undefined && cells.count === FIELDS;
    const first = whole ? wholeNumber(bytes, cells.starts[0], cells.ends[0]) : -1;
    const count = whole ? wholeNumber(bytes, cells.starts[1], cells.ends[1]) : -1;
    if (first < 0 || count < 0 || count > MOST_REPEATS || !Number.isSafeInteger(first + count)) {
      this.counts.skip(this.line, 'is not a block, a count of up to 100,000 and two more fields', bytes, start);
      return;
    }
    for (let block = first; block < first + count; block++) {
      let at = MOST_DIGITS;
      for (let rest = block; rest > 0 || at === MOST_DIGITS; rest = Math.floor(rest / 10))
        digits[--at] = ZERO + (rest % 10);
      this.writer.add(READ, digits, at, MOST_DIGITS);
    }
  }
}

export function open({ input }: TextSample, options: ReadOptions): FileParser {
  refuseColumns(input.name, 'arc', options);
  return {
    format: 'arc',
    columns: {},
    timeFormat: null,
    has: { times: false, sizes: false, ttls: false },
    parse: (writer, counts) => feedLines(input.name, textChunks(input), new ArcReader(writer, counts)),
  };
}
