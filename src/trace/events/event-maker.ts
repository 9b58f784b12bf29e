import { Random } from '../../base/random.ts';
import { BATCH_EVENTS, type Batch, type Columns, createBatch, PASS, REQUEST, UPDATE } from '../../workload/batch.ts';
import type { ReadOptions } from '../options.ts';
import { ACTION_BITS, ACTION_MASK, EXPIRE, FILL, isWrite, OTHER_RESPONSE, SET } from './actions.ts';
import { Capture } from './capture.ts';
import type { ChangeDetector } from './changes.ts';
import { FillDetector } from './fills.ts';
import type { Gaps } from './gaps.ts';
import { DATED } from './marks.ts';
import { WINDOW_ROWS } from './row-sorter.ts';
import { ABSENT, NO_TTL, type RowShape, type Rows } from './rows.ts';
import type { WebSurvey } from './web-survey.ts';

const FOR_EVER = Number.POSITIVE_INFINITY;

/** What parsing has found out about the rows. */
export interface RowFacts {
  readonly columns: Columns;
  readonly keys: number;
  readonly shape: RowShape;
  /** What a first pass found in a web log, or in a capture of a cache server. */
  readonly web: WebSurvey | undefined;
  readonly surveyed: Capture | undefined;
  /** Whether any row may make no event: a set, which may be a fill, or a TTL's change. */
  readonly hasSets: boolean;
  /** Whether a key's first read is taken to have missed, where the trace does not say. */
  readonly guessesMisses: boolean;
  readonly gaps: Gaps | undefined;
  /** Whether the rows were read in time order. */
  readonly inOrder: boolean;
}

/** Turns rows in time order into requests and updates. */
export class EventMaker {
  readonly batch: Batch;
  readonly guessesMisses: boolean;
  requests = 0;
  /** Those of the requests that no shared cache may answer. */
  passes = 0;
  /** The leading requests that only fill the cache, which `requests` leaves out. */
  warmRequests = 0;
  updates = 0;
  fills = 0;
  /** Sets that were not fills. */
  changingSets = 0;
  /** The row time of the first event. */
  origin = Number.NaN;
  duration = 0;
  /** The most seconds between two events. */
  longestGap = 0;
  /** By an event's key, the row's. Numbering them in time order makes results the same for any order of lines. */
  private readonly rowKeys: Int32Array | undefined;
  readonly changeDetector: ChangeDetector | undefined;
  readonly capture: Capture | undefined;
  readonly web: WebSurvey | undefined;
  /** By a row's key: 1 if a captured server had it before the capture began. */
  private readonly heldAtStart: Uint8Array | undefined;
  private row = 0;
  /** The row time of the latest event. */
  private latest = Number.NaN;
  private readonly fillDetector: FillDetector | undefined;
  /** By a row's key: the event's plus 1. */
  private readonly eventKeys: Int32Array | undefined;
  /** By a row's key: the latest size and TTL given for it, or before any, the first. */
  private readonly sizes: Float64Array | undefined;
  private readonly ttls: Float64Array | undefined;
  /** Those of the tables above that there are, as words. */
  private readonly tablesByKey: readonly Int32Array[];
  private readonly keys: number;
  private readonly shape: RowShape;
  private readonly writes: ReadOptions['writes'];

  constructor(
    { columns, keys, shape, web, surveyed, hasSets, guessesMisses, gaps, inOrder }: RowFacts,
    writes: ReadOptions['writes'],
  ) {
    this.batch = createBatch(columns);
    this.shape = shape;
    this.web = web;
    this.heldAtStart = surveyed?.heldAtStart;
    this.capture = surveyed && new Capture(keys, !surveyed.rewritesByHabit);
    this.writes = writes;
    this.guessesMisses = guessesMisses;
    const keepsNumbers = inOrder && !hasSets && !surveyed && writes !== 'ignore';
    this.rowKeys = keepsNumbers ? undefined : new Int32Array(keys);
    this.eventKeys = keepsNumbers ? undefined : new Int32Array(keys).fill(0);
    this.sizes = gaps?.sizes?.subarray(0, keys);
    this.ttls = columns.ttls ? (gaps?.ttls ?? new Float64Array(keys).fill(NO_TTL)) : undefined;
    this.keys = keys;
    this.tablesByKey = [this.eventKeys, this.sizes, this.ttls?.subarray(0, keys)].flatMap((table) =>
      table ? new Int32Array(table.buffer, 0, table.byteLength / 4) : [],
    );
    this.fillDetector =
      hasSets && !surveyed && writes === undefined ? new FillDetector(keys, guessesMisses) : undefined;
    this.changeDetector = writes === undefined || writes === 'updates' ? web?.changes : undefined;
  }

  /** Whether the batch might not hold the events of another run of rows. */
  get full(): boolean {
    return this.batch.length > BATCH_EVENTS - 2 * WINDOW_ROWS;
  }

  /** Whether it tells sets that fill from sets that update. */
  get sortsSets(): boolean {
    return (
      this.writes === undefined &&
      (this.fillDetector ?? this.capture) !== undefined &&
      this.fills + this.changingSets > 0
    );
  }

  rowKeyOf(key: number): number {
    return this.rowKeys?.[key] ?? key;
  }

  /** A capture shows no size for a key that is never set, so such a key is taken to be of the mean size. */
  private guessSizes(): void {
    const { sizes } = this;
    const known = sizes?.reduce((count, size) => count + Number(size > 0), 0);
    if (!sizes || !known) return;
    const mean = Math.round(sizes.reduce((sum, size) => sum + size, 0) / known);
    for (let key = 0; key < sizes.length; key++) sizes[key] ||= mean;
  }

  /** Reads each key that a captured server began with, in an order that tells a small cache nothing of what is to come. */
  *warm(): Generator<Batch> {
    const { batch, sizes, ttls, heldAtStart: held } = this;
    if (!held) return;
    this.guessSizes();
    const order = new Int32Array(held.reduce((count, flag) => count + flag, 0));
    const random = new Random(1, 'keys held at the start');
    for (let key = 0; key < held.length; key++) {
      if (held[key] === 0) continue;
      const place = random.below(this.warmRequests + 1);
      order[this.warmRequests++] = order[place];
      order[place] = key;
    }
    for (const key of order) {
      if (batch.times) batch.times[batch.length] = 0;
      if (batch.sizes) batch.sizes[batch.length] = sizes?.[key] ?? 0;
      if (batch.ttls && ttls) batch.ttls[batch.length] = ttls[key] === NO_TTL ? FOR_EVER : ttls[key];
      this.emit(REQUEST, key);
      this.requests--;
      if (!this.full) continue;
      yield batch;
      batch.length = 0;
    }
  }

  add(rows: Rows): void {
    const { words, values, start, end } = rows;
    const { sizes, ttls, shape, fillDetector, capture, web, batch } = this;
    const { stride } = shape;
    web?.watchVisitors(rows);
    this.changeDetector?.expect(rows);
    for (const table of this.tablesByKey) rows.readAheadIn(table, table.length / this.keys);
    for (let at = start * stride; at < end * stride; at += stride, this.row++) {
      const key = words[at * 2];
      const tag = words[at * 2 + 1];
      const action = tag & ACTION_MASK;
      const time = shape.time === ABSENT ? 0 : values[at + shape.time];
      const givenSize = shape.size === ABSENT ? 0 : values[at + shape.size];
      const givenTtl = shape.ttl === ABSENT ? NO_TTL : values[at + shape.ttl];
      let size = givenSize;
      if (sizes !== undefined) {
        if (givenSize > 0 && action !== OTHER_RESPONSE) sizes[key] = givenSize;
        else size = sizes[key] || givenSize;
      }
      if (ttls && givenTtl !== NO_TTL) ttls[key] = givenTtl;
      const ttl = ttls === undefined || ttls[key] === NO_TTL ? FOR_EVER : ttls[key];
      const isFill =
        capture !== undefined
          ? capture.observe(tag, key, time / 1e9, givenTtl, words[(at + shape.detail) * 2]) && this.writes === undefined
          : fillDetector?.observe(action, key, time / 1e9, ttl) === true;

      const first = batch.length;
      if (isWrite(action)) this.addWrite(action, key, isFill);
      else if (web !== undefined) this.addResponse(web, key, tag >>> ACTION_BITS, words[(at + shape.detail) * 2 + 1]);
      else if (action !== EXPIRE) this.emit(REQUEST, key);
      for (let event = first; event < batch.length; event++) {
        if (batch.times !== undefined) batch.times[event] = this.secondsAt(time);
        if (batch.sizes !== undefined) batch.sizes[event] = size;
        if (batch.ttls !== undefined) batch.ttls[event] = ttl;
      }
    }
  }

  /** An event's time. Neighbours often share one. */
  private secondsAt(time: number): number {
    if (time === this.latest) return this.duration;
    if (Number.isNaN(this.origin)) this.origin = time;
    const seconds = (time - this.origin) / 1e9;
    this.longestGap = Math.max(this.longestGap, seconds - this.duration);
    this.latest = time;
    return (this.duration = seconds);
  }

  private addResponse(web: WebSurvey, key: number, version: number, marks: number): void {
    if (web.countsAsPass(key, marks)) {
      this.passes++;
      this.emit(PASS, key);
      return;
    }
    if (this.changeDetector?.observe(this.row, key, version, (marks & DATED) !== 0)) this.emit(UPDATE, key);
    this.emit(REQUEST, key);
  }

  private addWrite(action: number, key: number, isFill: boolean): void {
    if (isFill) this.fills++;
    else if (this.writes === 'reads') this.emit(REQUEST, key);
    else if (this.writes !== 'ignore') {
      if (action === SET || action === FILL) this.changingSets++;
      this.changeDetector?.forget(key);
      this.emit(UPDATE, key);
    }
  }

  private emit(kind: number, key: number): void {
    const { batch, eventKeys, rowKeys } = this;
    if (eventKeys !== undefined && rowKeys !== undefined && eventKeys[key] === 0) {
      rowKeys[batch.keyLimit] = key;
      eventKeys[key] = batch.keyLimit + 1;
    }
    const number = eventKeys === undefined ? key : eventKeys[key] - 1;
    if (number === batch.keyLimit) batch.keyLimit++;
    batch.keys[batch.length] = number;
    batch.kinds[batch.length++] = kind;
    if (kind === UPDATE) this.updates++;
    else this.requests++;
  }
}
