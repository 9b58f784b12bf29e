// The output of Redis's MONITOR: 1700000000.123456 [0 127.0.0.1:50412] "SET" "key" "value" "EX" "60"

import { withRoom } from '../../base/arrays.ts';
import {
  BACKSLASH,
  closingQuote,
  find,
  HASH,
  isDigit,
  LF,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  skipPadding,
  wholeNumber,
} from '../bytes/ascii.ts';
import { firstBytes } from '../bytes/chunks.ts';
import { textChunks } from '../bytes/encoding.ts';
import { feedLines } from '../bytes/lines.ts';
import { ACTION_BITS, CHANGE, FILL, IGNORED, SET } from '../events/actions.ts';
import type { RowWriter } from '../events/row-writer.ts';
import { NO_TTL } from '../events/rows.ts';
import { hashSpan, hashVersion } from '../fields/hashes.ts';
import { Vocabulary } from '../fields/operations.ts';
import { createTimeReader } from '../fields/time-reader.ts';
import type { ReadOptions } from '../options.ts';
import { type RecordCounts, RecordReader, refuseColumns } from '../records.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import type { FileParser } from './format.ts';
import { type RedisCommand, redisCommand } from './redis-commands.ts';

const MONITOR_LINE = /^\+?\d+\.\d+ (\[\d+ \S+\] |\(db \d+\) )?"/;

const GIVES_TTL = /"(p?setex|p?expire(at)?|[ep]x(at)?)" "/i;
const GIVES_SIZE = /\] "(m?set(nx)?|p?setex)" "/i;
const SEARCHED_BYTES = 2 ** 24;
const PLUS = 43;
const LETTER_X = 120;
const ESCAPES = new Map([...'nrtab'].map((letter, index) => [letter.charCodeAt(0), '\n\r\t\x07\b'.charCodeAt(index)]));
const FLUSHED = 'it has a FLUSHDB, FLUSHALL or SWAPDB, which is not replayed.';

/** Rewrites an argument's escapes in place, and returns its new end. */
function resolveEscapes(bytes: Buffer, start: number, end: number): number {
  let to = find(bytes, BACKSLASH, start, end);
  for (let from = to; from < end; from++) {
    if (bytes[from] !== BACKSLASH) bytes[to++] = bytes[from];
    else if (bytes[++from] !== LETTER_X) bytes[to++] = ESCAPES.get(bytes[from]) ?? bytes[from];
    else {
      bytes[to++] = Number.parseInt(bytes.toString('latin1', from + 1, from + 3), 16);
      from += 2;
    }
  }
  return to;
}

function unescapedLength(bytes: Buffer, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at++, length++) if (bytes[at] === BACKSLASH) at += bytes[at + 1] === LETTER_X ? 3 : 1;
  return length;
}

class MonitorReader extends RecordReader {
  private readonly writer: RowWriter;
  private readonly counts: RecordCounts;
  private readonly times = createTimeReader({ kind: 'count', mark: '.', digits: 0 });
  private readonly commands = new Vocabulary(redisCommand);
  private readonly optionWords = new Vocabulary((word) => word.toLowerCase());
  /** The start and the end of each word, the command being the first. */
  private bounds = new Int32Array(64);
  private words = 0;
  private database = 0;

  constructor(writer: RowWriter, counts: RecordCounts) {
    super();
    this.writer = writer;
    this.counts = counts;
  }

  protected record(bytes: Buffer, lineStart: number): number {
    const end = bytes.indexOf(LF, lineStart);
    const start = skipPadding(bytes, bytes[lineStart] === PLUS ? lineStart + 1 : lineStart);
    const isReply = !isDigit(bytes[start]) && /^(OK)?\s*$/.test(bytes.toString('latin1', start, end));
    if (isReply || bytes[start] === HASH) return end + 1;
    this.counts.records++;
    const timeEnd = find(bytes, SPACE, start, end);
    if (timeEnd < end && this.times.read(bytes, start, timeEnd) && this.split(bytes, timeEnd + 1, end)) this.run(bytes);
    else this.counts.skip(this.line, 'is not a time and a quoted command', bytes, lineStart);
    return end + 1;
  }

  private split(bytes: Buffer, start: number, end: number): boolean {
    const hasDatabase = bytes[start] === OPEN_BRACKET;
    this.database = hasDatabase ? wholeNumber(bytes, start + 1, find(bytes, SPACE, start, end)) : 0;
    this.words = 0;
    const command = find(bytes, QUOTE, start, end);
    this.writer.client = hashSpan(bytes, start, command);
    for (let at = command; at < end; this.words++) {
      const close = closingQuote(bytes, at + 1, end);
      if (bytes[at] !== QUOTE || close === end) return false;
      if (this.words * 2 === this.bounds.length) this.bounds = withRoom(this.bounds, this.words * 2 + 2);
      this.bounds[this.words * 2] = at + 1;
      this.bounds[this.words * 2 + 1] = close;
      at = skipPadding(bytes, close + 1);
    }
    return this.words > 0;
  }

  private run(bytes: Buffer): void {
    const { bounds, words, writer } = this;
    const command = this.commands.read(bytes, bounds[0], bounds[1]);
    if (command.flushes) this.counts.warnings.add(FLUSHED);
    if (command.action === IGNORED || words < 2) {
      this.counts.ignored++;
      return;
    }
    writer.setTime(this.times);
    const action = this.applyOptions(bytes, command);
    for (let word = 1; word < words; word += command.keyStep || words) {
      const value = word - 1 + command.valueAt;
      const hasValue = command.valueAt > 0 && value < words;
      writer.size = hasValue ? unescapedLength(bytes, bounds[value * 2], bounds[value * 2 + 1]) : 0;
      this.add(action | (this.hashValue(bytes, action, hasValue ? value : 0) << ACTION_BITS), bytes, word);
    }
    if (command.second !== IGNORED && words > 2) this.add(command.second, bytes, 2);
  }

  /** Of the one word that is the value, or else of all that a set stores, such as the fields of a hash. */
  private hashValue(bytes: Buffer, action: number, word: number): number {
    const { bounds, words } = this;
    if (word > 0) return hashVersion(bytes, bounds[word * 2], bounds[word * 2 + 1]);
    return action === SET && words > 2 ? hashVersion(bytes, bounds[4], bounds[words * 2 - 1]) : 0;
  }

  /** Sets the TTL that the command gives, and returns its action. */
  private applyOptions(bytes: Buffer, { action, clearsTtl, ttlAt, ttlKind, optionsAt }: RedisCommand): number {
    const { bounds, words, writer } = this;
    let meant = action;
    writer.ttl = clearsTtl ? Number.POSITIVE_INFINITY : NO_TTL;
    if (ttlAt > 0) this.setTtl(bytes, ttlAt, ttlKind);
    for (let word = optionsAt || words; word < words; word++) {
      const option = this.optionWords.read(bytes, bounds[word * 2], bounds[word * 2 + 1]);
      if (option === 'nx') meant = FILL;
      else if (option === 'xx') meant = CHANGE;
      else if (option === 'keepttl') writer.ttl = NO_TTL;
      else if (/^[ep]x(at)?$/.test(option)) this.setTtl(bytes, ++word, option);
    }
    return meant;
  }

  private setTtl(bytes: Buffer, word: number, kind: string): void {
    const amount = word < this.words ? wholeNumber(bytes, this.bounds[word * 2], this.bounds[word * 2 + 1]) : -1;
    const seconds = kind[0] === 'p' ? amount / 1000 : amount;
    const now = kind.endsWith('at') ? this.times.seconds + this.times.nanoseconds / 1e9 : 0;
    this.writer.ttl = Math.max(0, seconds - now);
  }

  /** Each database has keys of its own. */
  private add(action: number, bytes: Buffer, word: number): void {
    const start = this.bounds[word * 2];
    const end = resolveEscapes(bytes, start, this.bounds[word * 2 + 1]);
    this.writer.addInDatabase(action, this.database, bytes, start, end);
  }
}

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, MONITOR_LINE);
}

export async function open({ input, text: head }: TextSample, options: ReadOptions): Promise<FileParser> {
  refuseColumns(input.name, 'redis', options);
  // A warm server may answer many reads before its first set.
  const text = GIVES_SIZE.test(head) ? head : (await firstBytes(textChunks(input), SEARCHED_BYTES)).toString('latin1');
  return {
    format: 'redis',
    columns: {},
    timeFormat: 'epoch seconds',
    has: { times: true, sizes: GIVES_SIZE.test(text), ttls: GIVES_TTL.test(text) },
    watchesCache: true,
    parse: (writer, counts) => feedLines(input.name, textChunks(input), new MonitorReader(writer, counts)),
  };
}
