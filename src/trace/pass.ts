import { type Batch, type Columns, createBatch } from '../workload/batch.ts';
import type { WorkloadSummary } from '../workload/workload.ts';
import { type Input, isLong } from './bytes/input.ts';
import type { EventMaker } from './events/event-maker.ts';
import { RowSorter } from './events/row-sorter.ts';
import { RowWriter } from './events/row-writer.ts';
import { type Rows, rowShape } from './events/rows.ts';
import { HELD_AT_START } from './evidence.ts';
import { createFastIdTable } from './fast/id-table.ts';
import { FirstPasses } from './first-passes.ts';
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
const BLOCKS_BEHIND = 4;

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
  private readonly firstPasses: FirstPasses;
  private rowsDone = 0;
  /** Whether rows still go out as they are parsed, with no sorting. */
  private streams: boolean;
  private readonly files: readonly TraceFile[];
  private readonly columns: Columns;
  private readonly sorter: RowSorter;

  constructor(files: readonly TraceFile[], columns: Columns, options: ReadOptions, mayStream = false) {
    this.files = files;
    this.columns = columns;
    const parsers = files.map(({ parser }) => parser);
    const hasDetails = parsers.some(({ web, watchesCache }) => web || watchesCache);
    const shape = rowShape(columns, hasDetails);
    // In other traces, what a row means can depend on any later one.
    const isPlain = files.length === 1 && !hasDetails && !columns.ttls;
    this.streams = mayStream && isPlain && !options.value && options.writes !== 'ignore';
    const sorter = (this.sorter = new RowSorter(shape));
    const ids = (files.some(({ input }) => isLong(input)) && createFastIdTable()) || new PlainIdTable();
    const take = (block: Rows): boolean => {
      sorter.add(block);
      this.firstPasses.follow(block);
      return sorter.isInOrder;
    };
    const writer = (this.writer = new RowWriter(shape, take, ids, options));
    this.firstPasses = new FirstPasses({ parsers, shape, writer, sorter }, options);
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
      await Promise.all([this.sorter.close(), this.firstPasses.close()]);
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
      unshareable: events?.web?.unshareable() ?? [],
      automated: events?.web?.automation?.list(events?.requests ?? 0, (key) => writer.keyName(key)) ?? [],
      heldAtStart: events?.warmRequests ?? 0,
    };
  }

  evidenceOf(key: number): number {
    const rowKey = this.events?.rowKeyOf(key) ?? key;
    return (
      (this.events?.web?.evidenceOf(rowKey) ?? 0) | (this.events?.capture?.heldAtStart[rowKey] ? HELD_AT_START : 0)
    );
  }

  /** The parts of a summary that only some logs have. */
  findings(): Partial<WorkloadSummary> {
    const { events } = this;
    if (!events) return {};
    const { requests, passes, web, capture, changeDetector: changes } = events;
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

  /** A late line belongs among earlier events, and a set or a gap changes what those meant. */
  private keepsStreaming(): boolean {
    if (!this.streams) return false;
    this.streams = this.sorter.isInOrder && !this.writer.hasSets && !this.writer.hasGaps;
    if (this.events && !this.streams) throw new FalseStart();
    return this.streams;
  }

  private *stream(): Generator<Batch> {
    if (this.sorter.hasRows)
      yield* this.emit((this.events ??= this.firstPasses.startEvents(this.columns)), this.sorter.drain());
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

  private *replay(): Generator<Batch> {
    const { writer } = this;
    const events = (this.events ??= this.firstPasses.startEvents(this.columns));
    yield* events.warm();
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
