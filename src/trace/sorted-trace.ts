// Files of any format as one trace: parsed to rows, put in time order, and then given their meaning.
import { InputError } from '../base/errors.ts';
import { type Batch, type Columns, createBatch } from '../workload/batch.ts';
import type { Input } from './bytes/input.ts';
import { EventMaker } from './events/event-maker.ts';
import { fillsByHabit } from './events/fills.ts';
import { RowSorter } from './events/row-sorter.ts';
import { RowWriter } from './events/row-writer.ts';
import { rowShape } from './events/rows.ts';
import type { BinaryFormat, FileParser } from './formats/format.ts';
import type { ReadOptions } from './options.ts';
import { textFormatOf } from './recognise.ts';
import { RecordCounts } from './records.ts';
import { sampleText } from './sample.ts';
import { type FileReading, type Reading, startDate, type Trace } from './trace.ts';
import { eventWarnings, fileWarnings, refuseNoRequests } from './warnings.ts';

/** Parsing takes about this share of the time. */
const PARSING_SHARE = 0.85;
/** A file that is mostly unreadable is refused once this many lines are, without reading on. */
const SKIPS_BEFORE_EARLY_CHECK = 100_000;

export interface TraceInput {
  readonly path: string;
  readonly input: Input;
  /** Undefined for text. */
  readonly binaryFormat: BinaryFormat | undefined;
}

interface TraceFile extends TraceInput {
  readonly parser: FileParser;
}

/** One reading of the files, from start to end. */
class Pass {
  readonly readings: FileReading[] = [];
  readonly warnings: string[] = [];
  readonly writer: RowWriter;
  events: EventMaker | undefined;
  private rowsDone = 0;
  private readonly files: readonly TraceFile[];
  private readonly columns: Columns;
  private readonly options: ReadOptions;
  private readonly sorter: RowSorter;

  constructor(files: readonly TraceFile[], columns: Columns, options: ReadOptions) {
    this.files = files;
    this.columns = columns;
    this.options = options;
    this.sorter = new RowSorter(rowShape(columns));
    this.writer = new RowWriter(rowShape(columns), this.sorter, options);
  }

  /** No event is known until all are parsed, so empty batches mark the progress of that. */
  async *batches(): AsyncGenerator<Batch> {
    try {
      const empty = createBatch(this.columns, 0);
      for (const file of this.files) for await (const _ of this.parse(file)) yield empty;
      yield* this.replay();
    } finally {
      this.sorter.close();
    }
  }

  progress(): number | undefined {
    if (this.events) return PARSING_SHARE + ((1 - PARSING_SHARE) * this.rowsDone) / Math.max(1, this.writer.rows);
    const sizes = this.files.map(({ input }) => input.storedBytes ?? Number.NaN);
    const total = (some: number[]): number => some.reduce((sum, size) => sum + size, 0);
    const done = this.readings.length;
    const share = (total(sizes.slice(0, done)) + (this.files[done]?.input.position() ?? 0)) / total(sizes);
    return Number.isNaN(share) ? undefined : PARSING_SHARE * Math.min(1, share);
  }

  reading(): Reading {
    const { events, writer } = this;
    return {
      files: this.readings,
      fills: events?.fills ?? 0,
      changes: events?.changeDetector?.changes ?? 0,
      filtered: writer.filtered,
      start: events && this.columns.times ? startDate(writer.origin + events.origin / 1e9) : null,
    };
  }

  private async *parse({ path, input, parser }: TraceFile): AsyncGenerator<void> {
    const counts = new RecordCounts();
    for await (const _ of parser.parse(this.writer, counts)) {
      if (counts.skipped >= SKIPS_BEFORE_EARLY_CHECK) counts.refuseIfMostlyBad(input.name, parser.format);
      yield;
    }
    counts.refuseIfMostlyBad(input.name, parser.format);
    this.writer.endFile();
    const { records, ignored, skipped, firstSkipped } = counts;
    const reading: FileReading = {
      file: path,
      format: parser.format,
      compression: input.compression ?? null,
      columns: parser.columns,
      timeFormat: parser.timeFormat,
      ...{ records, ignored, skipped, firstSkipped },
      ...this.sorter.endFile(),
    };
    this.readings.push(reading);
    this.warnings.push(...fileWarnings(input.name, reading, [...(parser.warnings ?? []), ...counts.warnings]));
  }

  private *replay(): Generator<Batch> {
    const { writer, sorter, columns, options } = this;
    const parsers = this.files.map(({ parser }) => parser);
    const web = parsers.some((parser) => parser.web);
    const sizesHaveHeaders = parsers.some((parser) => parser.sizesHaveHeaders);
    const { hasSets, hasGaps } = writer;
    const inOrder = this.readings.every(
      ({ newestFirst, disordered }, file) => file === 0 && !newestFirst && !disordered,
    );
    // A cache's first reads mostly hit if it is warm, so its fills need no proof.
    const mayBeStore = parsers.some(({ watchesCache, showsMisses }) => !watchesCache && !showsMisses);
    const inDoubt = hasSets && mayBeStore && options.writes === undefined;
    const guessesMisses = !inDoubt || fillsByHabit(sorter.sorted(), rowShape(columns), writer.keys.size);
    const events = new EventMaker(
      { columns, keys: writer.keys.size, web, sizesHaveHeaders, hasSets, guessesMisses, hasGaps, inOrder },
      options.writes,
    );
    this.events = events;
    if (hasGaps || (web && columns.sizes)) for (const rows of sorter.sorted()) events.preview(rows);
    for (const rows of sorter.sorted()) {
      events.add(rows);
      this.rowsDone += rows.end - rows.start;
      if (!events.full) continue;
      yield events.batch;
      events.batch.length = 0;
    }
    if (events.requests === 0)
      refuseNoRequests(
        this.files.map(({ input }) => input.name),
        this.reading(),
        events.updates + events.fills,
      );
    this.warnings.push(...eventWarnings(parsers, writer, events));
    yield events.batch;
  }
}

async function openParser({ input, binaryFormat }: TraceInput, options: ReadOptions): Promise<FileParser> {
  if (binaryFormat) return binaryFormat.open(input, options);
  const sample = await sampleText(input);
  return (await textFormatOf(sample, options)).open(sample, options);
}

export async function sortedTrace(inputs: readonly TraceInput[], options: ReadOptions): Promise<Trace> {
  const files: TraceFile[] = [];
  for (const file of inputs) files.push({ ...file, parser: await openParser(file, options) });
  const having = (column: keyof Columns): boolean => files.some(({ parser }) => parser.has[column]);
  const columns = { times: having('times'), sizes: having('sizes'), ttls: having('ttls') };
  const untimed = files.find(({ parser }) => !parser.has.times);
  if (columns.times && untimed) {
    throw new InputError(
      `${untimed.input.name} has no times, so it cannot be merged with files that do; read it alone.`,
    );
  }
  let pass: Pass | undefined;
  return {
    columns,
    hints: () => ({}),
    batches: () => (pass = new Pass(files, columns, options)).batches(),
    progress: () => (pass ? pass.progress() : 0),
    keyName: (key) => (pass?.events ? pass.writer.keyName(pass.events.rowKeyOf(key)) : ''),
    summary: () => {
      const events = pass?.events;
      return {
        source: 'trace',
        files: files.map(({ path }) => path),
        format: [...new Set(files.map(({ parser }) => parser.format))].join(', '),
        requests: events?.requests ?? 0,
        keys: events?.batch.keyLimit ?? 0,
        updates: events?.updates ?? 0,
        ...(events?.changeDetector || events?.fills ? { updatesInferred: true } : {}),
        duration: columns.times ? (events?.duration ?? 0) : null,
      };
    },
    warnings: () => pass?.warnings ?? [],
    reading: () => (pass ?? new Pass(files, columns, options)).reading(),
  };
}
