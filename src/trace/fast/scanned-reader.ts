import { UNFINISHED } from '../bytes/lines.ts';
import { ACTION_BITS, IGNORED } from '../events/actions.ts';
import { isBlankSpan } from '../fields/amounts.ts';
import { LONGEST_KEY } from '../records.ts';
import { RowReader } from '../tables/row-reader.ts';
import type { Kernel } from './kernel.ts';
import { AS_SPAN, AS_TEXT, RECORD_KIND, RECORD_NEXT, RECORD_SCANNED } from './layout.ts';
import type { ScanPlan } from './plan.ts';

const REMEMBERED_KINDS = 2 ** 14;
const ABSENT = 0;

/** What the plain reader made of a line, which holds for every line with the same words. */
interface Kind {
  readonly low: number;
  readonly high: number;
  readonly action: number;
  readonly status: number;
  /** A row's size is the line's number times the one, plus the other. */
  readonly sizeFactor: number;
  readonly sizeAdded: number;
  readonly ttl: number;
  readonly marks: number;
}

/**
 * Makes rows from the scanner's records. It knows no rule of its own: the first line of each kind goes to the plain
 * reader, whose answer it repeats for the later ones. So does every line that is in any way unusual.
 */
export class ScannedReader extends RowReader {
  readonly bytes: Buffer;
  private readonly words: Int32Array;
  private readonly numbers: Float64Array;
  private readonly kinds = new Array<Kind | undefined>(REMEMBERED_KINDS).fill(undefined);
  private readonly recordWords: number;
  private readonly keyField: number;
  private readonly timeField: number;
  private readonly sizeField: number;
  private readonly clientField: number;
  private readonly agentField: number;
  /** The cells that the plain reader's own steps read for each line: a field and a column each. */
  private readonly spanFields: Int32Array;
  private readonly hasDetails: boolean;
  private readonly hasDate: boolean;
  private readonly hashesTimes: boolean;
  /** The hash of the time that the writer holds, where that is known. */
  private knowsTime = false;
  private timeLow = 0;
  private timeHigh = 0;
  private arrangement = 0;

  constructor({ memory }: Kernel, plan: ScanPlan, ...args: ConstructorParameters<typeof RowReader>) {
    super(...args);
    const { fields, cells } = plan;
    this.bytes = Buffer.from(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    this.numbers = new Float64Array(memory.buffer);
    this.writer.keys.borrow(new DataView(memory.buffer));
    this.recordWords = plan.recordWords;
    this.keyField = fields.key as number;
    this.timeField = fields.time ?? ABSENT;
    this.sizeField = fields.size ?? ABSENT;
    this.clientField = fields.client ?? ABSENT;
    this.agentField = fields.agent ?? ABSENT;
    const spans = cells.filter(({ treatment }) => treatment === AS_SPAN);
    this.spanFields = Int32Array.from(spans.flatMap(({ role, column }) => [fields[role] as number, column]));
    this.hasDetails = (fields.etag ?? fields.lastModified ?? fields.originTime) !== undefined;
    this.hasDate = fields.date !== undefined;
    this.hashesTimes = cells.some(({ role, treatment }) => role === 'time' && treatment === AS_TEXT);
  }

  /** Reads a piece's whole lines, and returns where it stopped. */
  readRecords(linesStart: number, limit: number, recordsStart: number, recordsEnd: number): number {
    const { words, kinds, recordWords } = this;
    let start = linesStart;
    this.afterPlainLines();
    for (let record = recordsStart >> 2; record < recordsEnd >> 2 && start < limit; record += recordWords) {
      let next = words[record + RECORD_NEXT];
      // It has been read already, perhaps as part of a quoted cell.
      if (next <= start) continue;
      const low = words[record + RECORD_KIND];
      const kind = kinds[low & (REMEMBERED_KINDS - 1)];
      const isKnown = kind !== undefined && kind.low === low && kind.high === words[record + RECORD_KIND + 1];
      if (!isKnown || words[record + RECORD_SCANNED] === 0 || !this.repeat(kind, record)) {
        next = this.readPlainly(start, limit, record);
        if (next === UNFINISHED) break;
      }
      start = next;
      this.line++;
    }
    this.writer.resolveKeys();
    return start;
  }

  private readPlainly(start: number, limit: number, record: number): number {
    const { records, skipped } = this.counts;
    const next = this.record(this.bytes, start, limit, false);
    this.afterPlainLines();
    const wasRead = this.counts.records > records && this.counts.skipped === skipped;
    if (wasRead && this.words[record + RECORD_SCANNED] === 1 && this.arrangement >= 0) this.learn(record);
    return next;
  }

  /** They may have set the time, or given the columns new names. */
  private afterPlainLines(): void {
    const arrangement = this.splitter.arrangement ?? 0;
    if (arrangement !== this.arrangement) this.kinds.fill(undefined);
    this.arrangement = arrangement;
    this.knowsTime = false;
  }

  private learn(record: number): void {
    const { action, status, writer, words } = this;
    if (action === IGNORED ? this.isChallenge : this.repeats !== 1) return;
    const low = words[record + RECORD_KIND];
    const sizeFactor = this.hasBody ? (this.table.sizeUnit ?? 1) : 0;
    this.kinds[low & (REMEMBERED_KINDS - 1)] = {
      low,
      high: words[record + RECORD_KIND + 1],
      action,
      status,
      sizeFactor,
      sizeAdded: writer.size - this.sizeIn(record) * sizeFactor,
      ttl: writer.ttl,
      marks: writer.marks,
    };
  }

  /** Returns false, having added nothing, if the line needs the plain reader after all. */
  private repeat(kind: Kind, record: number): boolean {
    const { bytes, words, writer, counts } = this;
    if (this.spanFields.length > 0) this.loadSpans(record);
    if (this.timeField !== ABSENT && !this.setTime(record + this.timeField)) return false;
    if (kind.action === IGNORED) {
      counts.records++;
      counts.ignored++;
      return true;
    }
    const key = record + this.keyField;
    const length = words[key + 1] - words[key];
    if (length === 0 || length > LONGEST_KEY || this.mayBeHeader(bytes, words[key], words[key + 1])) return false;
    counts.records++;
    writer.size = this.sizeIn(record) * kind.sizeFactor + kind.sizeAdded;
    writer.ttl = kind.ttl;
    const tag = this.responses ? kind.action | (this.setResponse(kind, record) << ACTION_BITS) : kind.action;
    if (this.inParts) this.addInParts(tag, bytes, words[key], words[key + 1]);
    else writer.addScanned(tag, bytes, words, key);
    return true;
  }

  private sizeIn(record: number): number {
    return this.sizeField === ABSENT ? 0 : this.numbers[((record + this.sizeField) >> 1) + 1];
  }

  private loadSpans(record: number): void {
    const { spanFields, words, cells } = this;
    for (let at = 0; at < spanFields.length; at += 2)
      cells.set(spanFields[at + 1], words[record + spanFields[at]], words[record + spanFields[at] + 1]);
    cells.count = this.table.names.length;
  }

  private setTime(field: number): boolean {
    const { words } = this;
    if (!this.hashesTimes && words[field + 3] >= 0 && this.setSeconds(words[field + 2] >>> 0, words[field + 3]))
      return true;
    if (this.knowsTime && words[field + 2] === this.timeLow && words[field + 3] === this.timeHigh) return true;
    this.cells.set(this.places.time, words[field], words[field + 1]);
    this.timeLow = words[field + 2];
    this.timeHigh = words[field + 3];
    this.knowsTime = this.hashesTimes && !this.hasDate;
    return this.readTime(this.bytes) === undefined;
  }

  /** Returns the response's version. */
  private setResponse({ marks, status }: Kind, record: number): number {
    const { bytes, words, writer } = this;
    const agent = record + this.agentField;
    const robot =
      this.agentField === ABSENT
        ? undefined
        : writer.visitors.robotKnownAs(words[agent + 2], bytes, words[agent], words[agent + 1]);
    const client = record + this.clientField;
    const start = words[client];
    const end = this.clientField === ABSENT ? start : words[client + 1];
    const isNameless = robot === undefined && isBlankSpan(bytes, start, end);
    writer.client = isNameless ? 0 : writer.visitors.count(robot?.id ?? words[client + 2], robot, bytes, start, end);
    writer.marks = marks;
    return this.hasDetails ? (this.responses?.readDetails(bytes, this.cells, status, writer) ?? 0) : 0;
  }
}
