// How a column's times are written, judged from its name and its first values.

import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import type { DateOrder, ReadOptions, TimeUnit } from '../options.ts';
import { EPOCH_FROM, EPOCH_TO } from '../trace.ts';
import { DAY, parseCalendarTime, possibleOrders, unorderedDate } from './calendar.ts';
import { mostly, unitOf } from './names.ts';
import { type DecimalMark, decimalMarkOf, isNumber, numberOf } from './numbers.ts';
import { epochDigits, type TimeSpelling } from './time-reader.ts';

const UNITS = {
  s: { digits: 0, words: 'seconds' },
  ms: { digits: 3, words: 'milliseconds' },
  us: { digits: 6, words: 'microseconds' },
  ns: { digits: 9, words: 'nanoseconds' },
};
/** Days count from the start of a spreadsheet's calendar, which is 25,569 of them before 1970. */
const LONG_UNITS = {
  min: { seconds: 60, origin: 0, words: 'minutes' },
  h: { seconds: 3600, origin: 0, words: 'hours' },
  days: { seconds: DAY, origin: 25_569, words: 'days' },
};
/** From 1949 to 2108, in the steps of 100 ns since 1601 that Windows and the MSR Cambridge traces count. */
const WINDOWS_TICKS = [1.1e17, 1.6e17];
/** From 2000 to 2050, in a spreadsheet's days. */
const SPREADSHEET_DAYS = [36_526, 54_789];

export interface TimeColumn {
  readonly spelling: TimeSpelling;
  readonly words: string;
  /** Whether nothing but habit says that its numbers are seconds. */
  readonly unitAssumed?: boolean;
  readonly warning?: string;
}

export interface TimeSample {
  /** The file's name, and the column's. */
  readonly file: string;
  readonly name: string;
  readonly delimiter: string | undefined;
  readonly values: readonly string[];
  /** Shows all the file's values to `visit`, until it returns true. */
  scan(visit: (value: string) => boolean): Promise<void>;
}

export function isCalendarTime(text: string): boolean {
  return (!isNumber(text) || /^(19|20)\d{12}$/.test(text)) && possibleOrders(text).length > 0;
}

export function isEpochTime(value: number): boolean {
  const seconds = value / 10 ** epochDigits(Math.floor(Math.log10(value)) + 1);
  return seconds >= EPOCH_FROM && seconds <= EPOCH_TO;
}

function inUnit(unit: TimeUnit, mark: DecimalMark): TimeColumn {
  if (unit === 'min' || unit === 'h' || unit === 'days')
    return { spelling: { kind: 'long', mark, ...LONG_UNITS[unit] }, words: LONG_UNITS[unit].words };
  return { spelling: { kind: 'count', mark, digits: UNITS[unit].digits }, words: UNITS[unit].words };
}

function numberColumn({ file, name, delimiter, values }: TimeSample, given: TimeUnit | undefined): TimeColumn {
  const mark = decimalMarkOf(values, delimiter, `${file}, column ${quote(name)}`);
  if (given) return inUnit(given, mark);
  const numbers = values.map((value) => numberOf(value, mark)).filter(Number.isFinite);
  const median = numbers.sort((a, b) => a - b)[numbers.length >> 1] ?? 0;
  const unit = unitOf(name);
  // nginx's `$msec` is epoch seconds, and no count of seconds is as large as an epoch time in a finer unit.
  const isMisnamed = isEpochTime(median) && (/(^|\.)msec$/i.test(name) || (unit === 's' && median > EPOCH_TO));
  if (unit && !isMisnamed) return inUnit(unit, mark);
  const within = ([from, to]: number[]): boolean => median >= from && median <= to;
  if (isEpochTime(median)) {
    if (mostly(values, (value) => /^\d[.,]?\d{0,5}e/i.test(value))) {
      throw new InputError(
        `${file}: times such as ${quote(values[0])} have lost their last digits; export them in full.`,
      );
    }
    const digits = epochDigits(Math.floor(Math.log10(median)) + 1);
    return { spelling: { kind: 'epoch', mark }, words: `epoch ${Object.values(UNITS)[digits / 3].words}` };
  }
  if (within(WINDOWS_TICKS)) return { spelling: { kind: 'count', mark, digits: 7 }, words: 'Windows ticks' };
  const mayBeDays = within(SPREADSHEET_DAYS) && mostly(values, (value) => /[.,]\d{5}/.test(value), 0.5);
  if (mayBeDays || median > EPOCH_TO) {
    const units = mayBeDays ? "s, or days for a spreadsheet's dates" : 's, ms, us or ns';
    throw new InputError(
      `${file}: the unit of times such as ${quote(values[0])} is unclear; give ${named('timeUnit')} ${units}.`,
    );
  }
  return { ...inUnit('s', mark), unitAssumed: true };
}

/** Looks through the file for a date that has a day past the 12th. */
async function calendarColumn(
  { file, values, scan }: TimeSample,
  { dateOrder, merging }: ReadOptions,
): Promise<TimeColumn> {
  const column = (order: DateOrder, words: string): TimeColumn => ({ spelling: { kind: 'calendar', order }, words });
  if (!values.some(unorderedDate)) {
    const dated = values.some((value) => parseCalendarTime(value, 'dmy')?.hasDate);
    return column('dmy', dated ? 'dates' : 'clock times');
  }
  let order = dateOrder;
  const dates = new Set<string>();
  const decides = (value: string): boolean => {
    const date = unorderedDate(value);
    const orders = date === undefined || dates.has(date) ? [] : possibleOrders(date);
    if (orders.length === 1) order = orders[0];
    if (orders.length === 2) dates.add(date as string);
    return order !== undefined;
  };
  if (!order) await scan(decides);
  if (order) return column(order, `dates, ${order === 'dmy' ? 'day' : 'month'} first`);
  const doubt = `${quote([...dates][0])} may put the day or the month first`;
  if (dates.size > 1 || merging) throw new InputError(`${file}: ${doubt}; give ${named('dateOrder')} dmy or mdy.`);
  const warning = `${doubt}. It is the only date, so no interval depends on that; --date-order mdy reads it month first.`;
  return { ...column('dmy', 'dates, day first'), warning };
}

export async function readTimeColumn(sample: TimeSample, options: ReadOptions): Promise<TimeColumn> {
  const isCalendar = options.timeUnit === undefined && mostly(sample.values, isCalendarTime, 0.5);
  return isCalendar ? calendarColumn(sample, options) : numberColumn(sample, options.timeUnit);
}
