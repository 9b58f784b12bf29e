import { Gaps } from './gaps.ts';
import { WINDOW_ROWS } from './row-sorter.ts';
import type { RowWriter } from './row-writer.ts';
import type { RowShape, Rows } from './rows.ts';
import type { WebSurvey } from './web-survey.ts';

/** A first pass over the rows in time order, for what is known of a key only from all of its rows. */
export class Hindsight {
  readonly web: WebSurvey | undefined;
  readonly gaps: Gaps | undefined;
  private readonly writer: RowWriter;

  constructor(shape: RowShape, writer: RowWriter, web: WebSurvey | undefined) {
    this.writer = writer;
    this.web = web;
    this.gaps = writer.hasGaps ? new Gaps(shape) : undefined;
  }

  get isNeeded(): boolean {
    return (this.web ?? this.gaps) !== undefined;
  }

  /** Whether a gap has come since it began, so that it must begin again. */
  get isOutdated(): boolean {
    return this.writer.hasGaps && !this.gaps;
  }

  survey(rows: Rows): void {
    const { web, gaps, writer } = this;
    const { start, end } = rows;
    web?.grow(writer.keys.size);
    gaps?.grow(writer.keys.size);
    // What is read ahead for more rows than these would not stay in the processor's cache.
    for (rows.start = start; rows.start < end; rows.start = rows.end) {
      rows.end = Math.min(end, rows.start + WINDOW_ROWS);
      web?.survey(rows);
      gaps?.survey(rows);
    }
    rows.start = start;
  }
}
