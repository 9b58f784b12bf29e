// The passes over a trace's rows that come before its events, for what is known of a key only from all of its rows.
import type { Columns } from '../workload/batch.ts';
import { surveyCapture } from './events/capture.ts';
import type { ChangeDetector } from './events/changes.ts';
import { EventMaker } from './events/event-maker.ts';
import { fillsByHabit } from './events/fills.ts';
import { Gaps } from './events/gaps.ts';
import { type RowSorter, WINDOW_ROWS } from './events/row-sorter.ts';
import type { RowWriter } from './events/row-writer.ts';
import type { RowShape, Rows } from './events/rows.ts';
import { WebSurvey } from './events/web-survey.ts';
import type { FileParser } from './formats/format.ts';
import type { ReadOptions } from './options.ts';

interface Surveys {
  readonly web: WebSurvey | undefined;
  readonly gaps: Gaps | undefined;
}

interface ParsedRows {
  readonly parsers: readonly FileParser[];
  readonly shape: RowShape;
  readonly writer: RowWriter;
  readonly sorter: RowSorter;
}

export class FirstPasses {
  /** Begun on the first rows as they are parsed, and dropped unless all of them come in order. */
  private early: Surveys | undefined;
  /** Those of every survey begun, which may each have a temporary file. */
  private readonly detectors: ChangeDetector[] = [];
  private readonly rows: ParsedRows;
  private readonly options: ReadOptions;

  constructor(rows: ParsedRows, options: ReadOptions) {
    this.rows = rows;
    this.options = options;
  }

  /** Takes each block of rows once the sorter has. */
  follow(block: Rows): void {
    const { parsers, writer, sorter } = this.rows;
    if (writer.rows === block.end) this.early = this.startSurveys();
    const missedGaps = writer.hasGaps && !this.early?.gaps;
    if (!sorter.isInOrder || parsers.length > 1 || missedGaps) this.early = undefined;
    if (this.early) this.survey(this.early, block);
  }

  /** Makes the passes that are left. */
  startEvents(columns: Columns): EventMaker {
    const { parsers, shape, writer, sorter } = this.rows;
    const { writes } = this.options;
    const { hasSets } = writer;
    const keys = writer.keys.size;
    const surveys = this.early ?? this.startSurveys();
    if (!this.early && (surveys.web || surveys.gaps)) for (const rows of sorter.sorted()) this.survey(surveys, rows);
    surveys.web?.finish();
    const isCapture = parsers.every(({ watchesCache }) => watchesCache);
    const surveyed = isCapture ? surveyCapture(sorter.sorted(), shape, keys) : undefined;
    const inOrder = parsers.length === 1 && sorter.isInOrder;
    // A cache's first reads mostly hit if it is warm, so its fills need no proof.
    const mayBeStore = parsers.some(({ watchesCache, showsMisses }) => !watchesCache && !showsMisses);
    const inDoubt = hasSets && mayBeStore && writes === undefined;
    const guessesMisses = !inDoubt || fillsByHabit(sorter.sorted(), shape, keys);
    return new EventMaker({ ...surveys, columns, keys, shape, surveyed, hasSets, guessesMisses, inOrder }, writes);
  }

  async close(): Promise<void> {
    await Promise.all(this.detectors.splice(0).map((detector) => detector.close()));
  }

  private startSurveys(): Surveys {
    const { parsers, shape, writer } = this.rows;
    const sizesHaveHeaders = parsers.some((parser) => parser.sizesHaveHeaders);
    const isWeb = parsers.some(({ web }) => web);
    const web = isWeb ? new WebSurvey(shape, writer, sizesHaveHeaders, this.options.shareAll) : undefined;
    if (web) this.detectors.push(web.changes);
    return { web, gaps: writer.hasGaps ? new Gaps(shape) : undefined };
  }

  private survey({ web, gaps }: Surveys, rows: Rows): void {
    const { start, end } = rows;
    const keys = this.rows.writer.keys.size;
    web?.grow(keys);
    gaps?.grow(keys);
    // What is read ahead for more rows than these would not stay in the processor's cache.
    for (rows.start = start; rows.start < end; rows.start = rows.end) {
      rows.end = Math.min(end, rows.start + WINDOW_ROWS);
      web?.survey(rows);
      gaps?.survey(rows);
    }
    rows.start = start;
  }
}
