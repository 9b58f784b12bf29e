import { COMMA, DOT, find, hasAt, isDigit, spanIs, wholeNumber, ZERO } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import type { DateOrder } from '../options.ts';
import { EPOCH_FROM, EPOCH_TO } from '../trace.ts';
import { DAY, parseCalendarTime } from './calendar.ts';
import { hashSpan } from './hashes.ts';
import { type DecimalMark, numberOf } from './numbers.ts';

const REMEMBERED_MINUTES = 2 ** 12;
const POWERS_OF_TEN = Int32Array.from({ length: 10 }, (_, power) => 10 ** power);

export type TimeSpelling =
  | { readonly kind: 'calendar'; readonly order: DateOrder }
  | { readonly kind: 'epoch'; readonly mark: DecimalMark }
  /** A count from `origin` of a unit that is this many seconds. */
  | { readonly kind: 'long'; readonly mark: DecimalMark; readonly seconds: number; readonly origin: number }
  /** A count of which the last `digits` are parts of a second. */
  | { readonly kind: 'count'; readonly mark: DecimalMark; readonly digits: number };

/** Reads times in place. The two parts are kept apart, as one double cannot hold an epoch's nanoseconds. */
export interface TimeReader {
  seconds: number;
  nanoseconds: number;
  /** Whether the span is a time. */
  read(bytes: Buffer, start: number, end: number): boolean;
  /** The whole numbers that are simply seconds, and so can be used with no reading. */
  readonly plainFrom: number;
  readonly plainTo: number;
}

/** How many digits of an epoch time with this many in all are parts of a second. */
export function epochDigits(length: number): number {
  return length < 12 ? 0 : length < 15 ? 3 : length < 18 ? 6 : 9;
}

class NumberTimes implements TimeReader {
  seconds = 0;
  nanoseconds = 0;
  readonly plainFrom: number;
  readonly plainTo: number;
  private readonly spelling: Exclude<TimeSpelling, { kind: 'calendar' }>;
  private readonly mark: number;
  private readonly isEpoch: boolean;
  private readonly isLong: boolean;
  private readonly digits: number;

  constructor(spelling: NumberTimes['spelling']) {
    this.spelling = spelling;
    this.mark = spelling.mark.charCodeAt(0);
    this.isEpoch = spelling.kind === 'epoch';
    this.isLong = spelling.kind === 'long';
    this.digits = spelling.kind === 'count' ? spelling.digits : 0;
    this.plainFrom = this.isEpoch ? EPOCH_FROM : 0;
    this.plainTo = this.isLong || this.digits > 0 ? 0 : EPOCH_TO;
  }

  read(bytes: Buffer, start: number, end: number): boolean {
    const read =
      (!this.isLong && this.readPlain(bytes, start, end)) || this.readSpelled(decode(bytes.subarray(start, end)));
    // A stray 0 among epoch times would stretch the trace over decades.
    return read && (!this.isEpoch || (this.seconds > EPOCH_FROM / 2 && this.seconds < EPOCH_TO * 2));
  }

  private readPlain(bytes: Buffer, start: number, end: number): boolean {
    const point = find(bytes, this.mark, start, end);
    const digits = this.isEpoch ? epochDigits(point - start) : this.digits;
    const split = Math.max(start, point - digits);
    const seconds = split === start && point > start ? 0 : wholeNumber(bytes, start, split);
    if (seconds < 0 || point - start > 20) return false;
    let fraction = 0;
    let places = digits - (point - split);
    for (let at = split; at < end; at++) {
      if (at === point) continue;
      if (!isDigit(bytes[at])) return false;
      if (places === 9) continue;
      fraction = (Math.imul(fraction, 10) + bytes[at] - ZERO) | 0;
      places++;
    }
    this.seconds = seconds;
    this.nanoseconds = fraction * POWERS_OF_TEN[9 - places];
    return true;
  }

  private readSpelled(text: string): boolean {
    const { spelling } = this;
    const value = numberOf(text, spelling.mark);
    const digits = this.isEpoch ? epochDigits(Math.floor(Math.log10(value)) + 1) : this.digits;
    const seconds = spelling.kind === 'long' ? (value - spelling.origin) * spelling.seconds : value / 10 ** digits;
    // The digits beyond these are the double's own error.
    const step = this.isLong ? 1e6 : Math.abs(seconds) > 1e6 ? 1e3 : 1;
    this.seconds = Math.floor(seconds);
    this.nanoseconds = Math.round(((seconds - this.seconds) * 1e9) / step) * step;
    return Math.abs(seconds) < 1e20;
  }
}

/** The text before and after the seconds in a time that was parsed in full, and the start of its minute. */
interface Minute {
  readonly before: Buffer;
  readonly after: Buffer;
  readonly start: number;
}

/** A small integer, which a `Map` finds fastest. */
const minuteHash = (bytes: Buffer, start: number, end: number): number => hashSpan(bytes, start, end) >> 2;

/** Most times differ from the one before only in their seconds, so only those are read, whatever the spelling. */
class CalendarTimes implements TimeReader {
  seconds = 0;
  nanoseconds = 0;
  readonly plainFrom = 0;
  readonly plainTo = 0;
  private readonly order: DateOrder;
  private latest: Minute | undefined;
  private latestStart = Number.NaN;
  /** By a hash of the text before the seconds. Late lines keep going back to earlier minutes. */
  private readonly minutes = new Map<number, Minute>();

  constructor(order: DateOrder) {
    this.order = order;
  }

  read(bytes: Buffer, start: number, end: number): boolean {
    const { latest } = this;
    if (latest !== undefined) {
      if (this.readSeconds(latest, bytes, start, end)) return true;
      const earlier = this.minutes.get(minuteHash(bytes, start, Math.min(end, start + latest.before.length)));
      if (earlier !== undefined && this.readSeconds(earlier, bytes, start, end)) {
        this.latest = earlier;
        this.latestStart = earlier.start;
        return true;
      }
    }
    return this.readWhole(bytes.subarray(start, end));
  }

  private readSeconds(minute: Minute, bytes: Buffer, start: number, end: number): boolean {
    const secondsAt = start + minute.before.length;
    if (secondsAt + 2 > end || !hasAt(bytes, start, minute.before)) return false;
    const seconds = wholeNumber(bytes, secondsAt, secondsAt + 2);
    this.seconds = minute.start + seconds;
    return (
      seconds >= 0 && seconds <= 60 && spanIs(bytes, this.readFraction(bytes, secondsAt + 2, end), end, minute.after)
    );
  }

  /** Returns where the fraction ends. */
  private readFraction(bytes: Buffer, start: number, end: number): number {
    this.nanoseconds = 0;
    if (start + 1 >= end || (bytes[start] !== DOT && bytes[start] !== COMMA) || !isDigit(bytes[start + 1]))
      return start;
    let at = start + 1;
    for (let power = 8; at < end && isDigit(bytes[at]); at++, power--) {
      if (power >= 0) this.nanoseconds += (bytes[at] - ZERO) * POWERS_OF_TEN[power];
    }
    return at;
  }

  private readWhole(bytes: Buffer): boolean {
    const text = decode(bytes);
    const time = parseCalendarTime(text, this.order);
    if (!time) return false;
    const { secondsAt, hasDate } = time;
    // A clock with no date is on the day that puts it nearest to the time before.
    const days = hasDate || Number.isNaN(this.latestStart) ? 0 : Math.round((this.latestStart - time.seconds) / DAY);
    this.latestStart = this.seconds = time.seconds + days * DAY;
    this.latest = undefined;
    if (secondsAt >= 0 && text.length === bytes.length) {
      this.latestStart -= wholeNumber(bytes, secondsAt, secondsAt + 2);
      const copy = Buffer.from(bytes);
      const after = copy.subarray(this.readFraction(bytes, secondsAt + 2, bytes.length));
      this.latest = { before: copy.subarray(0, secondsAt), after, start: this.latestStart };
      if (this.minutes.size === REMEMBERED_MINUTES) this.minutes.clear();
      if (hasDate) this.minutes.set(minuteHash(bytes, 0, secondsAt), this.latest);
    }
    this.nanoseconds = time.nanoseconds;
    return true;
  }
}

export function createTimeReader(spelling: TimeSpelling): TimeReader {
  return spelling.kind === 'calendar' ? new CalendarTimes(spelling.order) : new NumberTimes(spelling);
}
