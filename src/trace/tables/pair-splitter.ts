import { BACKSLASH, closingQuote, find, LF, QUOTE, SPACE, spanIs } from '../bytes/ascii.ts';
import { type Cells, NO_COLUMN, type Splitter, type SplitterRecipe } from './table.ts';

const MOST_LABELS = 256;

/** The bytes between two pairs, and between a label and its value. */
export interface PairMarks {
  readonly between: number;
  readonly within: number;
}

/** Drops the backslash before a quote or a backslash, and returns the new end. */
function resolveEscapes(bytes: Buffer, start: number, end: number): number {
  let to = find(bytes, BACKSLASH, start, end);
  for (let from = to; from < end; from++) {
    if (bytes[from] === BACKSLASH && (bytes[from + 1] === QUOTE || bytes[from + 1] === BACKSLASH)) from++;
    bytes[to++] = bytes[from];
  }
  return to;
}

export class PairSplitter implements Splitter {
  private readonly marks: PairMarks;
  private readonly labels: Buffer[];
  private readonly learns: boolean;

  constructor(marks: PairMarks, labels: Buffer[], learns: boolean) {
    this.marks = marks;
    this.labels = labels;
    this.learns = learns;
  }

  recipe(): SplitterRecipe {
    return { name: 'pairs', marks: this.marks, labels: this.labels };
  }

  split(bytes: Buffer, start: number, _limit: number, _last: boolean, cells: Cells): number {
    const { between, within } = this.marks;
    const next = bytes.indexOf(LF, start) + 1;
    let end = next - 1;
    while (end > start && bytes[end - 1] <= SPACE) end--;
    for (let column = 0; column < this.labels.length; column++) cells.set(column, 0, 0);
    let column = -1;
    cells.count = 0;
    for (let at = start; at < end; at++) {
      const label = at;
      while (at < end && bytes[at] !== within && bytes[at] !== between) at++;
      if (at === end || bytes[at] === between) continue;
      column = this.columnOf(bytes, label, at++, column + 1);
      const from = at;
      if (between === SPACE && bytes[from] === QUOTE) {
        at = closingQuote(bytes, from + 1, end);
        cells.set(column, from + 1, resolveEscapes(bytes, from + 1, at));
      } else cells.set(column, from, (at = find(bytes, between, from, end)));
      if (column !== NO_COLUMN) cells.count = this.labels.length;
    }
    cells.set(NO_COLUMN, 0, 0);
    if (cells.count === 0 && start < end) cells.problem = 'has none of the fields';
    return next;
  }

  /** Lines nearly always list their fields in one order, so the likely column is tried first. */
  private columnOf(bytes: Buffer, start: number, end: number, likely: number): number {
    const { labels } = this;
    if (likely < labels.length && spanIs(bytes, start, end, labels[likely])) return likely;
    for (let column = 0; column < labels.length; column++) if (spanIs(bytes, start, end, labels[column])) return column;
    if (!this.learns || labels.length === MOST_LABELS) return NO_COLUMN;
    return labels.push(Buffer.from(bytes.subarray(start, end))) - 1;
  }
}
