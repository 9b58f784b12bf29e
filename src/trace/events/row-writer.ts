import { COLON, find, hasAt, QUESTION_MARK, SLASH, spanIs } from '../bytes/ascii.ts';
import { decode, spellings } from '../bytes/encoding.ts';
import { GROUP, type IdTable } from '../keys/id-table.ts';
import { KeyTable } from '../keys/key-table.ts';
import type { ReadOptions } from '../options.ts';
import { EPOCH_FROM } from '../trace.ts';
import { ACTION_MASK, EXPIRE, FILL, HIT, isWrite, MISS, OTHER_RESPONSE, SET } from './actions.ts';
import { Challenges } from './challenges.ts';
import { OriginTimesByKey } from './origin-times.ts';
import { BLOCK_ROWS } from './row-sorter.ts';
import { ABSENT, NO_TTL, type RowShape, Rows } from './rows.ts';
import { Visitors } from './visitors.ts';

/** Large blocks serve only sorting and `markEarlyFills`. Small ones stay in the processor's cache. */
const ORDERED_BLOCK_ROWS = 2 ** 13;

/** Where the path begins in a whole URL, or `start` in any other key. */
function pathStart(bytes: Buffer, start: number, end: number): number {
  const slash = find(bytes, SLASH, start, end);
  const isUrl = slash > start && bytes[slash - 1] === COLON && bytes[slash + 1] === SLASH;
  return isUrl ? find(bytes, SLASH, slash + 2, end) : start;
}

/** Where every format puts what it parses. Set the time, size and TTL, then add the key. */
export class RowWriter {
  size = 0;
  ttl = NO_TTL;
  client = 0;
  marks = 0;
  /** The seconds that the origin took, or -1. */
  originTime = -1;
  readonly originTimes = { count: 0, sum: 0 };
  readonly timesByKey: OriginTimesByKey | undefined;
  readonly challenges = new Challenges();
  readonly visitors = new Visitors();
  /** Rows that `--key-prefix` left out. */
  filtered = 0;
  /** Whether a row lacks a size or a TTL that a later one may give. */
  hasGaps = false;
  hasSets = false;
  manyHosts = false;
  /** Whether a row gave a TTL that there is no column for. */
  lostTtls = false;
  rows = 0;
  /** The whole seconds from which times are counted. */
  origin = Number.NaN;
  readonly keys: KeyTable;
  private readonly filters: boolean;
  private time = 0;
  /** Added to times, so that a recording that starts again from 0 follows the one before. */
  private shift = 0;
  private restarted = false;
  private fileStart = 0;
  private sawMiss = false;
  private firstHost: Buffer | undefined;
  private readonly shape: RowShape;
  /** Returns whether the rows are still in order. */
  private readonly take: (block: Rows) => boolean;
  private blockRows = BLOCK_ROWS;
  private readonly block: Rows;
  private readonly dropQuery: boolean;
  private readonly prefixes: readonly Buffer[];
  private joined = Buffer.alloc(0);
  private hostLength = 0;

  constructor(shape: RowShape, take: RowWriter['take'], ids: IdTable, { dropQuery, keyPrefix, value }: ReadOptions) {
    this.shape = shape;
    this.take = take;
    this.keys = new KeyTable(ids);
    this.block = new Rows(shape, BLOCK_ROWS);
    this.dropQuery = dropQuery;
    this.timesByKey = value && new OriginTimesByKey();
    this.prefixes = keyPrefix.flatMap(spellings);
    this.filters = keyPrefix.length > 0;
  }

  setTime({ seconds, nanoseconds }: { seconds: number; nanoseconds: number }): void {
    if (Number.isNaN(this.origin)) this.origin = seconds;
    const time = (seconds - this.origin) * 1e9 + nanoseconds;
    if (this.restarted)
      this.shift = seconds < EPOCH_FROM && time + this.shift < this.time ? this.time + this.origin * 1e9 : this.shift;
    this.restarted = false;
    this.time = time + this.shift;
  }

  /** Marks the start of a recording, whose clock may begin again. */
  restart(): void {
    this.restarted = this.rows > this.fileStart;
  }

  add(tag: number, bytes: Buffer, start: number, keyEnd: number): void {
    const end = this.dropQuery ? find(bytes, QUESTION_MARK, start, keyEnd) : keyEnd;
    if (this.filters && !this.wanted(bytes, start, end)) {
      this.filtered++;
      return;
    }
    this.keys.enqueue(bytes, start, end);
    this.addRow(tag);
  }

  /** `add`, for a key that is a field of the scanner's, from `words[field]` on. */
  addScanned(tag: number, bytes: Buffer, words: Int32Array, field: number): void {
    if (this.dropQuery || this.filters) this.add(tag, bytes, words[field], words[field + 1]);
    else {
      this.keys.enqueueScanned(words, field);
      this.addRow(tag);
    }
  }

  private addRow(tag: number): void {
    const { block, shape, keys } = this;
    const at = block.end++ * shape.stride;
    block.words[at * 2 + 1] = tag;
    if (shape.time !== ABSENT) block.values[at + shape.time] = this.time;
    if (shape.size !== ABSENT && (block.values[at + shape.size] = this.size) === 0) this.hasGaps = true;
    if (shape.ttl !== ABSENT && (block.values[at + shape.ttl] = this.ttl) === NO_TTL) this.hasGaps = true;
    if (shape.ttl === ABSENT && this.ttl > 0 && this.ttl < Number.POSITIVE_INFINITY) this.lostTtls = true;
    const action = tag & ACTION_MASK;
    if (shape.detail !== ABSENT) {
      block.words[(at + shape.detail) * 2] = this.client;
      block.words[(at + shape.detail) * 2 + 1] = this.marks;
      if (this.originTime >= 0 && !isWrite(action)) {
        this.timesByKey?.note(keys.queued - 1, this.originTime);
        this.originTimes.count++;
        this.originTimes.sum += this.originTime;
      }
    } else if (action === MISS) this.sawMiss = true;
    if (action === OTHER_RESPONSE) this.hasGaps = true;
    if (action === SET || action === FILL || action === EXPIRE) this.hasSets = true;
    this.rows++;
    if (keys.queued === GROUP) this.resolveKeys();
    if (block.end === this.blockRows) this.flush();
  }

  /** Adds a row whose key is in three spans of `bytes`, each a start and an end: its host, path and query. `mark` follows a host that no slash does. */
  addUrl(tag: number, bytes: Buffer, spans: Int32Array, mark: number): void {
    this.firstHost ??= Buffer.from(bytes.subarray(spans[0], spans[1]));
    this.manyHosts ||= !spanIs(bytes, spans[0], spans[1], this.firstHost);
    const length = this.join(bytes, spans, mark);
    this.add(tag, this.joined, 0, length);
    this.hostLength = 0;
  }

  /** Notes that a URL, in spans as for `addUrl`, was answered with 401 or 403. That makes no row, and no key. */
  addChallenge(bytes: Buffer, spans: Int32Array, status: number, visitor: number): void {
    const length = this.join(bytes, spans, SLASH);
    this.hostLength = 0;
    const end = this.dropQuery ? find(this.joined, QUESTION_MARK, 0, length) : length;
    this.challenges.add(this.joined, end, status, visitor);
  }

  /** Puts a key together in `joined`, and returns its length. */
  private join(bytes: Buffer, spans: Int32Array, mark: number): number {
    const joined = this.room(spans[1] - spans[0] + spans[3] - spans[2] + spans[5] - spans[4] + 2);
    // Without a mark between them, device 1's block 23 would be device 12's block 3.
    const marked = spans[0] < spans[1] && bytes[spans[2]] !== SLASH;
    let length = 0;
    for (let span = 0; span < 6; span += 2) {
      const start = spans[span];
      const end = spans[span + 1];
      if (span === 2 && marked) joined[length++] = mark;
      if (span === 4 && start < end && bytes[start] !== QUESTION_MARK) joined[length++] = QUESTION_MARK;
      for (let at = start; at < end; at++) joined[length++] = bytes[at];
    }
    this.hostLength = spans[1] - spans[0] + Number(marked && mark !== SLASH);
    return length;
  }

  /** Adds a row whose key belongs to a numbered database. Keys of all but the first begin with its name: `db1:`. */
  addInDatabase(tag: number, database: number, bytes: Buffer, start: number, end: number): void {
    if (database === 0) this.add(tag, bytes, start, end);
    else {
      const name = `db${database}:`;
      const joined = this.room(name.length + end - start);
      this.hostLength = joined.write(name, 'latin1');
      this.add(tag, joined, 0, name.length + bytes.copy(joined, name.length, start, end));
      this.hostLength = 0;
    }
  }

  endFile(): void {
    this.flush();
    this.client = this.marks = 0;
    this.originTime = -1;
    this.shift = 0;
    this.restarted = false;
    this.fileStart = this.rows;
  }

  private flush(): void {
    this.resolveKeys();
    if (this.sawMiss) this.markEarlyFills();
    const isInOrder = this.block.end > 0 && this.take(this.block);
    this.blockRows = isInOrder && !this.sawMiss ? ORDERED_BLOCK_ROWS : BLOCK_ROWS;
    this.block.end = 0;
  }

  /** A host that every key shares is left out. */
  keyName(key: number): string {
    const bytes = this.keys.bytesOf(key);
    const { firstHost } = this;
    const shared = firstHost && !this.manyHosts && hasAt(bytes, 0, firstHost);
    if (!shared || firstHost.length === 0) return decode(bytes);
    return decode(bytes.subarray(firstHost.length + Number(bytes[firstHost.length] === COLON)));
  }

  /** A buffer in which to put a key together. */
  private room(length: number): Buffer {
    if (this.joined.length < length) this.joined = Buffer.alloc(length * 2);
    return this.joined;
  }

  private wanted(bytes: Buffer, start: number, end: number): boolean {
    const path = pathStart(bytes, start + this.hostLength, end);
    for (const prefix of this.prefixes) {
      if (start + prefix.length <= end && hasAt(bytes, start, prefix)) return true;
      if (path + prefix.length <= end && hasAt(bytes, path, prefix)) return true;
    }
    return false;
  }

  /** Numbers the keys that are waiting, after which their bytes may change. */
  resolveKeys(): void {
    const { keys, block } = this;
    const { queued, resolved } = keys;
    const step = this.shape.stride * 2;
    keys.resolve();
    this.timesByKey?.resolve(resolved, queued, keys.size);
    for (let index = 0; index < queued; index++) block.words[(block.end - queued + index) * step] = resolved[index];
  }

  /** Meta's traces list a fill just before the miss that caused it, at the same time. */
  private markEarlyFills(): void {
    const { stride, time } = this.shape;
    const { words, values, end } = this.block;
    if (time === ABSENT) return;
    for (let next = (end - 1) * stride, at = next - stride; at >= 0; next = at, at -= stride) {
      const answersMiss = words[at * 2 + 1] === SET && words[next * 2 + 1] === MISS;
      if (!answersMiss || words[at * 2] !== words[next * 2] || values[at + time] !== values[next + time]) continue;
      words[at * 2 + 1] = FILL;
      words[next * 2 + 1] = HIT;
    }
  }
}
