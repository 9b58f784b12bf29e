import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { COLON, find, hasAt, isDigit, SLASH, SPACE, spanIs, wholeNumber } from '../bytes/ascii.ts';
import {
  ACTION_BITS,
  FILL,
  HIT,
  IGNORED,
  isWrite,
  MISS,
  READ,
  SET,
  UNKNOWN,
  WHOLE_RESPONSE,
} from '../events/actions.ts';
import type { RowWriter } from '../events/row-writer.ts';
import { NO_TTL } from '../events/rows.ts';
import { BLANK, isBlankSpan, readSize, readTtl, UNREADABLE } from '../fields/amounts.ts';
import { LONGEST_TIME } from '../fields/calendar.ts';
import { plainName } from '../fields/names.ts';
import { isKnownMethod, methodOf, operationOf, outcomeOf, Vocabulary, webAction } from '../fields/operations.ts';
import type { Role } from '../fields/role.ts';
import { createTimeReader, type TimeReader } from '../fields/time-reader.ts';
import type { ReadOptions } from '../options.ts';
import { KEY_TOO_LONG, LONGEST_KEY, MOST_REPEATS, type RecordCounts } from '../records.ts';
import { ResponseReader } from './response-reader.ts';
import type { RowSchema } from './row-schema.ts';
import { CellReader, NO_COLUMN, type Table } from './table.ts';

const PROTOCOL = Buffer.from(' HTTP/');

/** The three digits of `200`, `200 OK`, a data frame's `200.0` or Squid's `TCP_HIT/200`, or -1. */
function readStatus(bytes: Buffer, start: number, end: number): number {
  const from = isDigit(bytes[start]) ? start : find(bytes, SLASH, start, end) + 1;
  let to = from;
  while (to < end && isDigit(bytes[to])) to++;
  const isWhole = to === end || bytes[to] === SPACE || /^[.,]0+$/.test(bytes.toString('latin1', to, end));
  const status = isWhole ? wholeNumber(bytes, from, to) : -1;
  return status < 1000 ? status : -1;
}

/** Turns a table's cells into rows. Each step returns a problem, as words that follow "line 7", if it meets one. */
export class RowReader extends CellReader {
  protected readonly table: Table;
  protected readonly schema: RowSchema;
  protected readonly places: RowSchema['places'];
  protected readonly writer: RowWriter;
  protected readonly counts: RecordCounts;
  private readonly times: TimeReader | undefined;
  private readonly operations: Vocabulary<number>;
  private readonly ops: ReadOptions['ops'];
  private readonly outcomes = new Vocabulary(outcomeOf);
  /** A record needs this many cells. Later ones that it lacks are blank. */
  private readonly needed: number;
  /** The key's name, where nothing else in a repeated header would fail to parse. */
  private readonly headerKey: Buffer | undefined;
  private readonly dateAndTime = Buffer.alloc(LONGEST_TIME);
  /** The key's host, path and query. */
  private readonly spans = new Int32Array(6);
  /** Whether a key has a host or a query in a cell of its own. */
  protected readonly inParts: boolean;
  protected readonly responses: ResponseReader | undefined;
  protected status = 0;
  protected action = READ;
  protected repeats = 1;
  /** False for a HEAD, a 206 or a 304, whose size is not the object's. */
  protected hasBody = true;
  /** Whether the server refused a GET for want of credentials. */
  protected isChallenge = false;
  private warnedOfMethod = false;

  constructor(table: Table, schema: RowSchema, { ops }: ReadOptions, writer: RowWriter, counts: RecordCounts) {
    super(table, schema.places.key === 0 && table.delimiter !== undefined && !table.hasDirectives);
    const { key, time, date, op, status } = schema.places;
    this.table = table;
    this.schema = schema;
    this.places = { ...schema.places };
    this.writer = writer;
    this.counts = counts;
    this.ops = ops;
    this.inParts = schema.places.host !== NO_COLUMN || schema.places.query !== NO_COLUMN;
    this.times = schema.times && createTimeReader(schema.times);
    this.operations = new Vocabulary((word) => (schema.web ? methodOf(word, ops) : operationOf(word, ops)));
    this.responses = schema.web ? new ResponseReader(schema) : undefined;
    this.needed = 1 + Math.max(...[key, time, date, op, status].filter((place) => place !== NO_COLUMN));
    this.headerKey =
      table.headerLines && !schema.times && table.names.length > 1 ? Buffer.from(table.names[key]) : undefined;
  }

  protected override comment(text: string): void {
    super.comment(text);
    this.table.note?.(text, this.writer, this.counts);
  }

  protected take(bytes: Buffer, start: number): void {
    const { cells, counts } = this;
    for (let column = cells.count; column < this.table.names.length; column++) cells.set(column, 0, 0);
    const problem = cells.problem ?? this.convert(bytes);
    if (problem !== undefined && this.isEmptyOrHeader(bytes)) return;
    counts.records++;
    if (problem !== undefined) counts.skip(this.line, problem, bytes, start);
  }

  /** Whether the line is an empty row, or the header again. */
  private isEmptyOrHeader(bytes: Buffer): boolean {
    const texts = this.cells.texts(bytes);
    if (!texts.some(Boolean)) return this.cells.problem === undefined;
    return texts.every(
      (text, column) =>
        (text !== '') === Boolean(this.table.names[column]) &&
        plainName(text) === plainName(this.table.names[column] ?? ''),
    );
  }

  private convert(bytes: Buffer): string | undefined {
    const { cells, places, spans, writer } = this;
    const { starts, ends } = cells;
    if (cells.count < this.needed) return `has only ${cells.count} of ${this.table.names.length} fields`;
    spans[2] = starts[places.key];
    spans[3] = ends[places.key];
    const problem = this.readTime(bytes) ?? this.readAction(bytes);
    if (problem !== undefined) return problem;
    if (this.action === IGNORED) {
      this.counts.ignored++;
      if (this.isChallenge) {
        const visitor = this.responses?.visitor(bytes, cells, writer, false) ?? 0;
        writer.addChallenge(bytes, this.urlSpans(bytes), this.status, visitor);
      }
      return undefined;
    }
    if (spans[2] === spans[3]) return 'has no key';
    if (spans[3] - spans[2] > LONGEST_KEY) return KEY_TOO_LONG;
    if (this.mayBeHeader(bytes, spans[2], spans[3]) && this.isEmptyOrHeader(bytes)) return 'is the header';
    const amountProblem = this.readSizes(bytes) ?? this.readTtl(bytes) ?? this.readOutcome(bytes);
    if (amountProblem !== undefined) return amountProblem;

    const version = this.responses?.read(bytes, cells, this.status, writer) ?? 0;
    if (this.responses && this.schema.ttlsInHeaders && !isWrite(this.action))
      writer.ttl = this.responses.lifetime(bytes, cells, this.status, writer.marks);
    for (let repeat = 0; repeat < this.repeats; repeat++) {
      const tag = (repeat > 0 && this.action === MISS ? READ : this.action) | (version << ACTION_BITS);
      if (this.inParts) this.addInParts(tag, bytes, spans[2], spans[3]);
      else writer.add(tag, bytes, spans[2], spans[3]);
    }
    return undefined;
  }

  protected mayBeHeader(bytes: Buffer, keyStart: number, keyEnd: number): boolean {
    return this.headerKey !== undefined && spanIs(bytes, keyStart, keyEnd, this.headerKey);
  }

  protected addInParts(tag: number, bytes: Buffer, pathStart: number, pathEnd: number): void {
    this.spans[2] = pathStart;
    this.spans[3] = pathEnd;
    this.writer.addUrl(tag, bytes, this.urlSpans(bytes), this.schema.web ? SLASH : COLON);
  }

  private urlSpans(bytes: Buffer): Int32Array {
    this.setSpan(0, bytes, this.places.host);
    this.setSpan(4, bytes, this.places.query);
    return this.spans;
  }

  private setSpan(at: number, bytes: Buffer, column: number): void {
    const { starts, ends } = this.cells;
    this.spans[at] = starts[column];
    this.spans[at + 1] = isBlankSpan(bytes, starts[column], ends[column]) ? starts[column] : ends[column];
  }

  private unreadable(role: Role, bytes: Buffer): string {
    const text = this.cells.text(bytes, this.places[role]);
    return text ? `has the unreadable ${role} ${quote(text)}` : `has no ${role}`;
  }

  protected readTime(bytes: Buffer): string | undefined {
    const { times, dateAndTime } = this;
    if (times === undefined) return undefined;
    const { starts, ends } = this.cells;
    const { time, date } = this.places;
    if (this.setSeconds(wholeNumber(bytes, starts[time], ends[time]), 0)) return undefined;
    if (date === NO_COLUMN) {
      if (!times.read(bytes, starts[time], ends[time])) return this.unreadable('time', bytes);
    } else {
      let length = 0;
      for (let at = starts[date]; at < ends[date]; at++) dateAndTime[length++] = bytes[at];
      dateAndTime[length++] = SPACE;
      for (let at = starts[time]; at < ends[time]; at++) dateAndTime[length++] = bytes[at];
      const complete = starts[date] < ends[date] && starts[time] < ends[time] && length <= LONGEST_TIME;
      if (!complete || !times.read(dateAndTime, 0, length)) return 'has an unreadable date or time';
    }
    this.writer.setTime(times);
    return undefined;
  }

  /** Returns whether the number is simply seconds, which need no reading. */
  protected setSeconds(whole: number, nanoseconds: number): boolean {
    const times = this.times as TimeReader;
    if (whole < times.plainFrom || whole >= times.plainTo) return false;
    times.seconds = whole;
    times.nanoseconds = nanoseconds;
    this.writer.setTime(times);
    return true;
  }

  private readAction(bytes: Buffer): string | undefined {
    const { starts, ends } = this.cells;
    const { op, status } = this.places;
    const { web, requestLine } = this.schema;
    if (requestLine) this.action = this.readRequestLine(bytes);
    else if (op !== NO_COLUMN) this.action = this.operations.read(bytes, starts[op], ends[op]);
    else this.action = web ? WHOLE_RESPONSE : READ;
    if (this.action === UNKNOWN)
      return `has the operation ${quote(this.cells.text(bytes, op))}, which ${named('ops')} can explain`;
    if (!web) return undefined;
    const code = readStatus(bytes, starts[status], ends[status]);
    // For a request that got no answer, Apache writes a dash and HAProxy -1.
    if (code < 0 && !/^-1?$/.test(this.cells.text(bytes, status))) return this.unreadable('status', bytes);
    const method = this.action;
    this.status = code;
    this.action = webAction(method, Math.max(0, code));
    this.hasBody = method === WHOLE_RESPONSE && code !== 206 && code !== 304;
    this.isChallenge = method === WHOLE_RESPONSE && (code === 401 || code === 403);
    if (method === IGNORED && code === 200 && !this.warnedOfMethod) this.checkMethod(bytes);
    return undefined;
  }

  /** A server refuses a method that it does not know, so one that it served may have been mangled in the log. */
  private checkMethod(bytes: Buffer): void {
    const { cells, places } = this;
    const word = this.schema.requestLine ? cells.text(bytes, places.key).split(' ')[0] : cells.text(bytes, places.op);
    if (isKnownMethod(word, this.ops)) return;
    this.warnedOfMethod = true;
    this.counts.warnings.add(
      `ignored served requests with unknown methods, first ${quote(word)} on line ${this.line}; --ops can say what each means.`,
    );
  }

  /** Narrows the key to the request's target, and returns what its method means. */
  private readRequestLine(bytes: Buffer): number {
    const { spans } = this;
    const start = spans[2];
    const end = spans[3];
    const space = find(bytes, SPACE, start, end);
    if (space === end) return IGNORED;
    let last = end - 1;
    while (bytes[last] !== SPACE) last--;
    spans[2] = space + 1;
    if (last > space && hasAt(bytes, last, PROTOCOL)) spans[3] = last;
    const action = this.operations.read(bytes, start, space);
    return action === UNKNOWN ? IGNORED : action;
  }

  private readSizes(bytes: Buffer): string | undefined {
    const { size, keySize } = this.places;
    this.writer.size = 0;
    if (size === NO_COLUMN || !this.hasBody) return undefined;
    const { starts, ends } = this.cells;
    const value = readSize(bytes, starts[size], ends[size]);
    if (value === UNREADABLE) return this.unreadable('size', bytes);
    const keyBytes = keySize === NO_COLUMN ? BLANK : readSize(bytes, starts[keySize], ends[keySize]);
    if (value > 0) this.writer.size = value * (this.table.sizeUnit ?? 1) + Math.max(0, keyBytes);
    // Traces that give the key's size apart show a miss as a value of size 0.
    if (this.action === READ && value >= 0 && keyBytes >= 0) this.action = value === 0 ? MISS : HIT;
    return undefined;
  }

  private readTtl(bytes: Buffer): string | undefined {
    const { ttl } = this.places;
    this.writer.ttl = NO_TTL;
    if (ttl === NO_COLUMN) return undefined;
    const { starts, ends } = this.cells;
    const value = readTtl(bytes, starts[ttl], ends[ttl], this.schema.ttlMark, this.schema.ttlUnit);
    if (value === UNREADABLE) return this.unreadable('ttl', bytes);
    // As in memcached, 0 on a set is "for ever". On other operations it only fills the column.
    if (value > 0 || (value === 0 && (this.schema.web || this.table.zeroTtlExpires))) this.writer.ttl = value;
    else if (value === 0 && (this.action === SET || this.action === FILL)) this.writer.ttl = Number.POSITIVE_INFINITY;
    return undefined;
  }

  /** How often the record's operation was done, and whether any of those missed. */
  private readOutcome(bytes: Buffer): string | undefined {
    const { count, hit } = this.places;
    const { starts, ends } = this.cells;
    if (count !== NO_COLUMN) {
      this.repeats = starts[count] === ends[count] ? 1 : readSize(bytes, starts[count], ends[count]);
      if (this.repeats < 0 || this.repeats > MOST_REPEATS) return this.unreadable('count', bytes);
    }
    if (hit === NO_COLUMN || this.action > MISS) return undefined;
    const hits = wholeNumber(bytes, starts[hit], ends[hit]);
    if (hits < 0) this.action = this.outcomes.read(bytes, starts[hit], ends[hit]);
    else this.action = hits < this.repeats ? MISS : HIT;
    return undefined;
  }
}
