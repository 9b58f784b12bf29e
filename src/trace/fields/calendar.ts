// Dates and clock times in words and digits.
import type { DateOrder } from '../options.ts';

export const DAY = 86_400;

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const FILLER = /\([^()]*\)|\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|t)\b|\bat\b|@/g;
const CLOCK =
  /(?<!\d)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s?(?:([ap])\.?m\b\.?)?\s?(z\b|ut\b|utc|gmt|[a-z]{1,3}t\b)?\s?(?:([+-])(\d\d?):?(\d\d)?\b)?(?: [a-z]{3,4}$)?/;
const COMPACT = /^((?:19|20)\d{6})[t _-]?(\d\d)(\d\d)(\d\d)(?!\d)/;
/** Hours east of UTC, for zones whose name changes with the season. Any other name shifts all times alike. */
const ZONES = new Map(
  Object.entries({
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, bst: 1, west: 1 },
    ...{ cet: 1, cest: 2, eet: 2, eest: 3, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
  }),
);
export const LONGEST_TIME = 100;
/** For dates with no year: a leap year, so that every day exists. */
const SOME_YEAR = 2000;

export interface CalendarTime {
  /** Since 1970, or since midnight if there is no date. With no zone, it is taken as UTC. */
  readonly seconds: number;
  readonly nanoseconds: number;
  readonly hasDate: boolean;
  readonly hasClock: boolean;
  /** Where the two digits of its seconds are in the text, or -1. */
  readonly secondsAt: number;
}

function dayStart(year: number, month: number, day: number): number {
  const date = new Date(Date.UTC(year < 70 ? 2000 + year : year, month - 1, day));
  const exists = year < 10_000 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / 1000 : Number.NaN;
}

function dateSeconds(text: string, order: DateOrder): number {
  const parts = /^((?:19|20)\d\d)(\d\d)(\d\d)$/.exec(text)?.slice(1) ?? text.split(/[\s,./:-]+/);
  const words = parts.filter((part) => !/^\d{1,4}$/.test(part));
  const [first, second, third] = parts.filter((part) => !words.includes(part)).map(Number);
  // Programs write year 1 for a time that was never set.
  if (parts.some((part) => /^0\d{3}$/.test(part))) return Number.NaN;
  if (words.length === 0 && parts.length === 3) {
    if (parts[0].length === 4) return dayStart(first, second, third);
    return order === 'dmy' || text.includes('.') ? dayStart(third, second, first) : dayStart(third, first, second);
  }
  if (words.length !== 1 || parts.length > 3 || !/^[a-z]{3,9}$/.test(words[0])) return Number.NaN;
  const month = MONTHS.indexOf(words[0].slice(0, 3)) + 1;
  return first > 31 ? dayStart(first, month, second) : dayStart(second ?? SOME_YEAR, month, first);
}

function clockSeconds([, hours, minutes, seconds = '0', , half, zone, sign, ...offset]: RegExpExecArray): number {
  if (Number(hours) > (half ? 12 : 24) || Number(minutes) > 59 || Number(seconds) > 60) return Number.NaN;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const east = sign
    ? Number(`${sign}1`) * (Number(offset[0]) * 60 + Number(offset[1] ?? 0))
    : (ZONES.get(zone) ?? 0) * 60;
  return (hour * 60 + Number(minutes) - east) * 60 + Number(seconds);
}

export function parseCalendarTime(typed: string, order: DateOrder): CalendarTime | undefined {
  if (typed.length > LONGEST_TIME) return undefined;
  const text = typed.toLowerCase().replace(COMPACT, '$1 $2:$3:$4');
  const clock = CLOCK.exec(text);
  const date = text
    .replace(CLOCK, ' ')
    .replace(FILLER, ' ')
    .replace(/^[\s,[]+|[\s,:_\]-]+$/g, '');
  const seconds = (date ? dateSeconds(date, order) : 0) + (clock ? clockSeconds(clock) : 0);
  if (Number.isNaN(seconds) || !(date || clock)) return undefined;
  return {
    seconds,
    nanoseconds: Number((clock?.[4] ?? '').padEnd(9, '0').slice(0, 9)),
    hasDate: date !== '',
    hasClock: clock !== null,
    secondsAt: clock?.[3] && text.length === typed.length ? clock.index + clock[1].length + 4 : -1,
  };
}

/** The orders in which this is a time. */
export function possibleOrders(text: string): DateOrder[] {
  return (['dmy', 'mdy'] as const).filter((order) => parseCalendarTime(text, order));
}

/** The date at the start of a time, if it is of the kind that may put the day or the month first. */
export function unorderedDate(text: string): string | undefined {
  return /(?<![\d:/-])\d\d?[/-]\d\d?[/-]\d{2,4}/.exec(text)?.[0];
}
