import { type Batch, type Columns, createBatch } from '../workload/batch.ts';
import type { WorkloadSummary } from '../workload/workload.ts';
import { type Input, isLong } from './bytes/input.ts';
import { type Capture, surveyCapture } from './events/capture.ts';
import { EventMaker } from './events/event-maker.ts';
import { fillsByHabit } from './events/fills.ts';
import { Hindsight } from './events/hindsight.ts';
import { RowSorter } from './events/row-sorter.ts';
import { RowWriter } from './events/row-writer.ts';
import { ABSENT, type RowShape, type Rows, rowShape } from './events/rows.ts';
import { WebSurvey } from './events/web-survey.ts';
import { HELD_AT_START } from './evidence.ts';
import { createFastIdTable } from './fast/id-table.ts';
import type { FileParser } from './formats/format.ts';
import { PlainIdTable } from './keys/id-table.ts';
import type { ReadOptions } from './options.ts';
import { RecordCounts } from './records.ts';
import { type FileReading, type Reading, startDate } from './trace.ts';
import { eventWarnings, fileWarnings, refuseNoRequests, sharingWarnings } from './warnings.ts';

/** Parsing takes about this share of the time. */
const PARSING_SHARE = 0.85;
/** A file that is mostly unreadable is refused once this many lines are, without reading on. */
const SKIPS_BEFORE_EARLY_CHECK = 100_000;
/** Parsing goes on while this many blocks of rows are being written. */
const BLOCKS_BEHIND = 2;

export interface TraceFile {
  readonly path: string;
  readonly input: Input;
  readonly parser: FileParser;
}

/** Events have gone out that a later line shows to be wrong, so the reading must begin again. */
export class FalseStart extends Error {}

/** One reading of the files, from start to end. */
export class Pass {
  readonly readings: FileReading[] = [];
  readonly warnings: string[] = [];
  readonly writer: RowWriter;
  events: EventMaker | undefined;
  values: Float32Array | undefined;
  private web: WebSurvey | undefined;
  /** Begun on the first rows, and dropped unless they and all the rest come in order. */
  private hindsight: Hindsight | undefined;
  private surveyed: Capture | undefined;
  private readonly shape: RowShape;
  private rowsDone = 0;
  /** Whether rows still go out as they are parsed, with no sorting. */
  private streams: boolean;
  private readonly files: readonly TraceFile[];
  private readonly columns: Columns;
  private readonly options: ReadOptions;
  private readonly sorter: RowSorter;

  constructor(files: readonly TraceFile[], columns: Columns, options: ReadOptions, mayStream = false) {
    this.files = files;
    this.columns = columns;
    this.options = options;
    this.shape = rowShape(
      columns,
      files.some(({ parser }) => parser.web || parser.watchesCache),
    );
    // The rest need hindsight: of other files, of a key's later lines, or of the options' means and omissions.
    const isPlain = files.length === 1 && this.shape.detail === ABSENT && !columns.ttls;
    this.streams = mayStream && isPlain && !options.value && options.writes !== 'ignore';
    this.sorter = new RowSorter(this.shape);
    const ids = (files.some(({ input }) => isLong(input)) && createFastIdTable()) || new PlainIdTable();
    this.writer = new RowWriter(this.shape, (block) => this.take(block), ids, options);
  }

  /** Unless it streams, no event is known until all are parsed, so empty batches mark the progress of that. */
  async *batches(): AsyncGenerator<Batch> {
    try {
      const empty = createBatch(this.columns, 0);
      for (const file of this.files) {
        for await (const _ of this.parse(file)) {
          if (this.keepsStreaming()) for (const batch of this.stream()) yield batch;
          yield empty;
        }
      }
      this.keepsStreaming();
      yield empty;
      yield* this.replay();
    } finally {
      await this.sorter.close();
    }
  }

  progress(): number | undefined {
    if (this.events && !this.streams)
      return PARSING_SHARE + ((1 - PARSING_SHARE) * this.rowsDone) / Math.max(1, this.writer.rows);
    const sizes = this.files.map(({ input }) => input.storedBytes ?? Number.NaN);
    const total = (some: number[]): number => some.reduce((sum, size) => sum + size, 0);
    const done = this.readings.length;
    const share = (total(sizes.slice(0, done)) + (this.files[done]?.input.position() ?? 0)) / total(sizes);
    return Number.isNaN(share) ? undefined : (this.streams ? 1 : PARSING_SHARE) * Math.min(1, share);
  }

  expectedEvents(): number {
    const share = this.streams ? this.progress() : Number(this.readings.length === this.files.length);
    return share ? this.writer.rows / share : 0;
  }

  reading(): Reading {
    const { events, writer } = this;
    return {
      files: this.readings,
      fills: events?.fills ?? 0,
      changes: events?.changeDetector?.changes ?? 0,
      filtered: writer.filtered,
      start: events && this.columns.times ? startDate(writer.origin + events.origin / 1e9) : null,
      keyKind: this.files.some(({ parser }) => parser.keyKind === 'url') ? 'url' : 'key',
      unshareable: this.web?.unshareable() ?? [],
      automated: this.web?.automation?.list(events?.requests ?? 0, (key) => writer.keyName(key)) ?? [],
      heldAtStart: events?.warmRequests ?? 0,
    };
  }

  evidenceOf(key: number): number {
    const rowKey = this.events?.rowKeyOf(key) ?? key;
    return (this.web?.evidenceOf(rowKey) ?? 0) | (this.events?.capture?.heldAtStart[rowKey] ? HELD_AT_START : 0);
  }

  /** The parts of a summary that only some logs have. */
  findings(): Partial<WorkloadSummary> {
    const { events, web } = this;
    if (!events) return {};
    const { requests, passes, capture, changeDetector: changes } = events;
    const { count, sum } = this.writer.originTimes;
    // A write may store what was there, and a new size may be a new encoding. Only a new version is surely an update.
    const areSure = changes !== undefined && events.updates === changes.changes - changes.resizes;
    return {
      ...((changes || events.fills > 0) && { updatesInferred: true, updatesAreLowerBound: areSure }),
      ...(web && { unshareable: passes }),
      ...(web && web.statuses > 0 && { observedHitRatio: web.hits / requests }),
      ...(capture && capture.reads > 0 && { observedHitRatio: Math.max(0, 1 - capture.misses / capture.reads) }),
      ...(count > 0 && { meanOriginTime: sum / count }),
    };
  }

  private async *parse({ path, input, parser }: TraceFile): AsyncGenerator<void> {
    const counts = new RecordCounts();
    for await (const _ of parser.parse(this.writer, counts)) {
      if (counts.skipped >= SKIPS_BEFORE_EARLY_CHECK) counts.refuseIfMostlyBad(input.name, parser.format);
      await this.sorter.settle(this.streams ? 0 : BLOCKS_BEHIND);
      yield;
    }
    counts.refuseIfMostlyBad(input.name, parser.format);
    this.writer.endFile();
    const { records, ignored, skipped, firstSkipped } = counts;
    const reading: FileReading = {
      file: path,
      format: parser.format,
      ...(parser.wrappers && { wrappers: parser.wrappers }),
      compression: input.compression ?? null,
      columns: parser.columns,
      timeFormat: parser.timeFormat,
      ...{ records, ignored, skipped, firstSkipped },
      ...(await this.sorter.endFile()),
    };
    this.readings.push(reading);
    this.warnings.push(...fileWarnings(input.name, reading, [...(parser.warnings ?? []), ...counts.warnings]));
  }

  private take(block: Rows): void {
    const { sorter, writer } = this;
    sorter.add(block);
    if (writer.rows === block.end) this.hindsight = this.startHindsight();
    if (!sorter.isInOrder || this.files.length > 1 || this.hindsight?.isOutdated) this.hindsight = undefined;
    this.hindsight?.survey(block);
  }

  private startHindsight(): Hindsight {
    const { files, shape, writer, options } = this;
    const sizesHaveHeaders = files.some(({ parser }) => parser.sizesHaveHeaders);
    const isWeb = files.some(({ parser }) => parser.web);
    return new Hindsight(
      shape,
      writer,
      isWeb ? new WebSurvey(shape, writer, sizesHaveHeaders, options.shareAll) : undefined,
    );
  }

  /** A late line belongs among earlier events, and a set or a gap changes what those meant. */
  private keepsStreaming(): boolean {
    if (!this.streams) return false;
    this.streams = this.sorter.isInOrder && !this.writer.hasSets && !this.writer.hasGaps;
    if (this.events && !this.streams) throw new FalseStart();
    return this.streams;
  }

  private *stream(): Generator<Batch> {
    if (this.sorter.hasRows) yield* this.emit((this.events ??= this.startEvents()), this.sorter.drain());
  }

  private *emit(events: EventMaker, runs: Iterable<Rows>): Generator<Batch> {
    for (const rows of runs) {
      events.add(rows);
      this.rowsDone += rows.end - rows.start;
      if (!events.full) continue;
      yield events.batch;
      events.batch.length = 0;
    }
  }

  /** Makes the first passes over the rows that their meaning depends on. */
  private startEvents(): EventMaker {
    const { writer, sorter, columns, options, shape } = this;
    const parsers = this.files.map(({ parser }) => parser);
    const { hasSets } = writer;
    const keys = writer.keys.size;
    const hindsight = this.hindsight ?? this.startHindsight();
    if (!this.hindsight && hindsight.isNeeded) for (const rows of sorter.sorted()) hindsight.survey(rows);
    const { web, gaps } = hindsight;
    web?.finish();
    this.web = web;
    const surveyed = (this.surveyed = parsers.every(({ watchesCache }) => watchesCache)
      ? surveyCapture(sorter.sorted(), shape, keys)
      : undefined);
    const inOrder = this.readings.every(
      ({ newestFirst, disordered }, file) => file === 0 && !newestFirst && !disordered,
    );
    // A cache's first reads mostly hit if it is warm, so its fills need no proof.
    const mayBeStore = parsers.some(({ watchesCache, showsMisses }) => !watchesCache && !showsMisses);
    const inDoubt = hasSets && mayBeStore && options.writes === undefined;
    const guessesMisses = !inDoubt || fillsByHabit(sorter.sorted(), shape, keys);
    const events = new EventMaker(
      { columns, keys, shape, web, surveyed, hasSets, guessesMisses, gaps, inOrder },
      options.writes,
    );
    return events;
  }

  private *replay(): Generator<Batch> {
    const { writer } = this;
    const events = (this.events ??= this.startEvents());
    if (this.surveyed) {
      events.guessSizes();
      yield* events.warm(this.surveyed.heldAtStart);
    }
    yield* this.emit(events, this.sorter.sorted());
    if (events.requests === 0)
      refuseNoRequests(
        this.files.map(({ input }) => input.name),
        this.reading(),
        events.updates + events.fills,
      );
    this.values = writer.timesByKey?.means(events.batch.keyLimit, (key) => events.rowKeyOf(key), writer.originTimes);
    const parsers = this.files.map(({ parser }) => parser);
    this.warnings.push(...eventWarnings(parsers, writer, events), ...sharingWarnings(this.reading(), events.requests));
    yield events.batch;
  }
}
