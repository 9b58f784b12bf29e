// A format whose records split into cells. One reader then gives meaning to the cells of all such formats.
import { find, HASH, isPadding, LF } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import { UNFINISHED } from '../bytes/lines.ts';
import type { RowWriter } from '../events/row-writer.ts';
import type { Role } from '../fields/role.ts';
import type { Format } from '../formats/formats.ts';
import type { ReadOptions, TimeUnit } from '../options.ts';
import { type RecordCounts, RecordReader } from '../records.ts';
import type { JsonField } from './json-splitter.ts';
import type { PairMarks } from './pair-splitter.ts';
import type { Template } from './template.ts';

export const MOST_CELLS = 4096;
/** Only this much of a cell is judged, which bounds the time of every pattern. */
const LONGEST_SAMPLE = 1000;
/** Stands for a column that a table lacks. Its cell is always empty. */
export const NO_COLUMN = MOST_CELLS;

/** Where the cells of one record lie in its bytes. */
export class Cells {
  /** 0 for a line that is no record. */
  count = 0;
  readonly starts = new Int32Array(MOST_CELLS + 1);
  readonly ends = new Int32Array(MOST_CELLS + 1);
  /** Why the record cannot be read, as words that follow "line 7". */
  problem: string | undefined;
  /** Line feeds within its cells. */
  innerLines = 0;

  set(column: number, start: number, end: number): void {
    this.starts[column] = start;
    this.ends[column] = end;
  }

  isEmpty(column: number): boolean {
    return column >= this.count || this.starts[column] === this.ends[column];
  }

  text(bytes: Buffer, column: number): string {
    if (this.isEmpty(column)) return '';
    const text = bytes.toString('utf8', this.starts[column], this.ends[column]);
    return text.includes('\ufffd') ? decode(bytes.subarray(this.starts[column], this.ends[column])) : text;
  }

  /** Each cut to at most `longest` characters. */
  texts(bytes: Buffer, longest?: number): string[] {
    const texts = new Array<string>(this.count).fill('');
    for (let column = 0; column < this.count; column++) {
      if (this.starts[column] !== this.ends[column]) texts[column] = this.text(bytes, column).slice(0, longest);
    }
    return texts;
  }
}

/** A splitter as plain data, from which the scanner splits lines as it does, on any thread. */
export type SplitterRecipe =
  | { readonly name: 'delimited'; readonly delimiter: number; readonly width: number }
  | { readonly name: 'access'; readonly width: number }
  | { readonly name: 'template'; readonly template: Template }
  | { readonly name: 'json'; readonly root: JsonField; readonly names: readonly string[] }
  | { readonly name: 'pairs'; readonly marks: PairMarks; readonly labels: readonly Buffer[] };

export interface Splitter {
  /** Changes whenever the file names its columns anew, and is negative while they are not in the recipe's places. */
  readonly arrangement?: number;
  recipe(): SplitterRecipe | undefined;
  /** Fills `cells`, and returns the position after the record, or `UNFINISHED`. It may rewrite the record's bytes. */
  split(bytes: Buffer, start: number, limit: number, last: boolean, cells: Cells): number;
  /** Takes note of a comment, which may name the columns anew. */
  comment?(text: string): void;
}

export interface Table {
  readonly format: Format;
  /** Empty where a column has none. */
  readonly names: readonly string[];
  /** The columns that the format itself fixes. Without them, they are found by name and content. */
  readonly roles?: Readonly<Partial<Record<Role, number>>>;
  /** Whether the columns that it leaves may still say something of a response. */
  readonly hasOtherRoles?: boolean;
  /** What its own operation codes mean. */
  readonly ops?: ReadOptions['ops'];
  /** The bytes in one unit of its sizes. */
  readonly sizeUnit?: number;
  /** The lines up to the header. */
  readonly headerLines?: number;
  readonly delimiter?: string;
  readonly sizesHaveHeaders?: boolean;
  /** The seconds in one unit of its origin's times, where the format fixes that. */
  readonly originUnit?: number;
  /** The unit of its times, where the format fixes one. */
  readonly timeUnit?: TimeUnit;
  /** Whether a file may leave some of the fixed columns empty, and so not have them. */
  readonly hasOptionalColumns?: boolean;
  /** Whether every line that starts with `#` is a directive, and never a key. */
  readonly hasDirectives?: boolean;
  /** Whether a TTL of 0 means "at once". Otherwise it is as in memcached, unless the table is a web log. */
  readonly zeroTtlExpires?: boolean;
  /** Whether the key's column, by name, holds `GET /path HTTP/1.1`. Without this, its values decide. */
  holdsRequestLines?(column: string | undefined): boolean;
  createSplitter(): Splitter;
  /** Acts on a comment that bears on the rows. */
  note?(comment: string, writer: RowWriter, counts: RecordCounts): void;
}

/** Passes over a table's title, header and comments, and splits the rest. */
export abstract class CellReader extends RecordReader {
  protected readonly cells = new Cells();
  protected readonly splitter: Splitter;
  private readonly headerLines: number;
  private readonly keyLeads: boolean;

  /** Where a line starts with its key, `#tag` is a key, and only `# ` starts a comment. */
  constructor(table: Pick<Table, 'createSplitter' | 'headerLines'>, keyLeads = false) {
    super();
    this.splitter = table.createSplitter();
    this.headerLines = table.headerLines ?? 0;
    this.keyLeads = keyLeads;
  }

  protected record(bytes: Buffer, start: number, limit: number, last: boolean): number {
    if (this.line <= this.headerLines || (bytes[start] === HASH && this.isComment(bytes[start + 1]))) {
      const end = find(bytes, LF, start, limit);
      if (bytes[start] === HASH) this.comment(decode(bytes.subarray(start, end)));
      return end + 1;
    }
    const { cells } = this;
    cells.problem = undefined;
    cells.innerLines = 0;
    const next = this.splitter.split(bytes, start, limit, last, cells);
    if (next === UNFINISHED) return next;
    if (cells.count > 0 || cells.problem !== undefined) this.take(bytes, start);
    this.line += cells.innerLines;
    return next;
  }

  protected comment(text: string): void {
    this.splitter.comment?.(text);
  }

  /** Uses the cells of the record that begins at `start`. */
  protected abstract take(bytes: Buffer, start: number): void;

  private isComment(second: number): boolean {
    return !this.keyLeads || isPadding(second) || second === LF || second === HASH;
  }
}

/** Shows each record's cells to a function, until that returns true. */
export class CellVisitor extends CellReader {
  done = false;
  private readonly visit: (cells: Cells, bytes: Buffer, line: number) => boolean;

  constructor(table: Pick<Table, 'createSplitter' | 'headerLines'>, visit: CellVisitor['visit']) {
    super(table);
    this.visit = visit;
  }

  protected override record(bytes: Buffer, start: number, limit: number, last: boolean): number {
    return this.done ? limit : super.record(bytes, start, limit, last);
  }

  protected take(bytes: Buffer): void {
    this.done = this.visit(this.cells, bytes, this.line);
  }
}

export interface SampleRow {
  /** The number of its last line. */
  readonly line: number;
  readonly cells: readonly string[];
}

/** The first records in `head`, which ends in a line feed, without those that are empty or cannot be split. */
export function sampleRows(
  table: Pick<Table, 'createSplitter' | 'headerLines'>,
  head: Buffer,
  most: number,
): SampleRow[] {
  const rows: SampleRow[] = [];
  const visitor = new CellVisitor(table, (cells, bytes, line) => {
    const texts = cells.problem === undefined ? cells.texts(bytes, LONGEST_SAMPLE) : [];
    if (texts.some(Boolean)) rows.push({ line: line + cells.innerLines, cells: texts });
    return rows.length === most;
  });
  visitor.read(Buffer.from(head), head.length, true);
  return rows;
}
