// Numbers with units, as people type them. Each parser takes the name of the flag or option, for its message.
import { InputError } from './errors.ts';
import { quote } from './text.ts';

/** A number, or its spelling with a unit: `10k`, `5 min`, `64MiB`, `1%`. */
export type Quantity = number | string;

export interface Size {
  readonly amount: number;
  readonly unit: 'entries' | 'bytes';
}

export interface Ttl {
  readonly amount: number;
  readonly unit: 'seconds' | 'requests';
}

type Units = ReadonlyMap<string, number>;

function units(spellings: Record<string, number>): Units {
  return new Map(Object.entries(spellings).flatMap(([names, scale]) => names.split(',').map((name) => [name, scale])));
}

const MULTIPLES = units({ '': 1, k: 1e3, m: 1e6, g: 1e9, bn: 1e9 });
const SHARES = units({ '': 1, '%': 0.01 });
const ENTRIES = units({ 'entry,entries,items,keys': 1, 'k entries': 1e3, 'm entries': 1e6 });
const REQUESTS = units({ 'req,reqs,request,requests': 1, kreq: 1e3, mreq: 1e6 });
const SECONDS = units({
  'us,µs': 1e-6,
  'ms,msec,millisecond,milliseconds': 1e-3,
  ',s,sec,secs,second,seconds': 1,
  'm,min,mins,minute,minutes': 60,
  'h,hr,hrs,hour,hours': 3600,
  'd,day,days': 86_400,
  'w,week,weeks': 604_800,
  'y,year,years': 31_536_000,
});
const BYTES = units({
  'b,byte,bytes': 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  tb: 1e12,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
  tib: 2 ** 40,
});

const NUMBER_AND_UNIT = /^((?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*(\D*)$/;

const PLAIN_NUMBER = /^\d{1,20}(\.\d{1,20})?(e-\d{1,2})?$/;

const LONGEST_QUANTITY = 100;
/** Thousands, where that is the only reading: `10 000` and `1,000,000`. */
const GROUPS = /^\d{1,3}(?:(?:\s\d{3})+|(?:,\d{3}){2,})(?!\d)/;
/** A decimal comma, where that is the only reading: `0,125` and `1,5`. */
const DECIMAL_COMMA = /(?<=^0),|(?<=^\d+),(?!\d{3}(?!\d))(?=\d)/;

function normalised(value: Quantity): string {
  const text = String(value).trim().toLowerCase();
  if (text.length > LONGEST_QUANTITY) return '';
  return text
    .replace(/^\+/, '')
    .replace(GROUPS, (digits) => digits.replace(/\D/g, ''))
    .replace(DECIMAL_COMMA, '.');
}

/** The value in base units, or undefined unless it is a finite number from 0 up with one of these units. */
function measure(value: Quantity, known: Units): number | undefined {
  // A catalog may hold a million of these.
  if (typeof value === 'string' && PLAIN_NUMBER.test(value) && known.get('') === 1) return Number(value);
  const match = NUMBER_AND_UNIT.exec(normalised(value));
  const scale = match ? known.get(match[2]) : undefined;
  if (!match || scale === undefined) return undefined;
  const amount = Number(match[1].replaceAll('_', ''));
  // Rounding drops the product's binary error: 1.1k is 1100, not 1100.0000000000002.
  const scaled = scale === 1 ? amount : Number((amount * scale).toPrecision(15));
  return Number.isFinite(scaled) ? scaled : undefined;
}

function refuse(name: string, value: Quantity, expected: string): never {
  if (/^[1-9]\d{0,2},\d{3}\D*$/.test(normalised(value))) {
    throw new InputError(
      `${name}: the comma in ${quote(value)} may mark thousands or decimals; write a point or no mark.`,
    );
  }
  throw new InputError(`${name}: ${quote(value)} is not ${expected}.`);
}

export function parseNumber(value: Quantity, name: string): number {
  return measure(value, MULTIPLES) ?? refuse(name, value, 'a number from 0 up, such as 0.8 or 10k');
}

export function parsePositive(value: Quantity, name: string): number {
  return measure(value, MULTIPLES) || refuse(name, value, 'a number above 0, such as 20 or 10k');
}

export function parseCount(value: Quantity, name: string, least = 1, most = Number.MAX_SAFE_INTEGER): number {
  const count = measure(value, MULTIPLES);
  if (count !== undefined && Number.isInteger(count) && count >= least && count <= most) return count;
  const range = most === Number.MAX_SAFE_INTEGER ? 'up' : `to ${most.toLocaleString('en-US')}`;
  return refuse(name, value, `a whole number from ${least} ${range}`);
}

/** A share from 0 to 1: `0.01`, `1%` or `1/16`. */
export function parseRatio(value: Quantity, name: string): number {
  const fraction = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(String(value));
  const ratio = fraction ? Number(fraction[1]) / Number(fraction[2]) : measure(value, SHARES);
  return ratio !== undefined && ratio <= 1 ? ratio : refuse(name, value, 'a ratio from 0 to 1, such as 0.01 or 1%');
}

/** As `parseDuration`, but undefined in place of an error. */
export function secondsOf(value: Quantity): number | undefined {
  const text = normalised(value);
  if (!/^([\d.]+ ?[a-z]+ ?){2,}$/.test(text)) return measure(value, SECONDS);
  // Several parts add up: 1h30m.
  const parts = text.split(/(?<=[a-z]) ?(?=\d)/).map((part) => measure(part, SECONDS) ?? Number.NaN);
  return measure(value, SECONDS) ?? (parts.reduce((sum, part) => sum + part) || undefined);
}

/** As `parseBytes`, but undefined in place of an error. */
export function bytesOf(value: Quantity): number | undefined {
  return measure(value, BYTES) ?? measure(value, MULTIPLES);
}

/** Seconds. A bare number is seconds too. */
export function parseDuration(value: Quantity, name: string): number {
  return secondsOf(value) ?? refuse(name, value, 'a duration, such as 500ms, 60s, 5m, 2h or 1d');
}

export function parseTtl(value: Quantity, name: string): Ttl {
  const requests = measure(value, REQUESTS);
  if (requests !== undefined && Number.isInteger(requests)) return { amount: requests, unit: 'requests' };
  const seconds = secondsOf(value);
  if (seconds !== undefined) return { amount: seconds, unit: 'seconds' };
  return refuse(name, value, 'a TTL: give a duration (500ms, 60s, 5m, 2h, 1d) or a whole number of requests (500req)');
}

/** Bytes. A bare number is bytes too. */
export function parseBytes(value: Quantity, name: string): number {
  return bytesOf(value) ?? refuse(name, value, 'a size, such as 512 or 4KiB');
}

export function parseSize(value: Quantity, name: string): Size {
  const entries = measure(value, MULTIPLES) ?? measure(value, ENTRIES);
  if (entries && Number.isSafeInteger(entries)) return { amount: entries, unit: 'entries' };
  const bytes = Math.floor(measure(value, BYTES) ?? 0);
  if (bytes && Number.isSafeInteger(bytes)) return { amount: bytes, unit: 'bytes' };
  return refuse(name, value, 'a size: give a whole number of entries (5000, 10k) or bytes (64MiB), above 0');
}

/** The items of an option that takes one value, an array, or text with commas. */
export function parseList<Item extends Quantity>(value: Item | readonly Item[], name: string): (Item | string)[] {
  const given = (Array.isArray(value) ? value : [value]) as Item[];
  const items = given.flatMap((item): (Item | string)[] =>
    typeof item === 'string' ? item.split(',').map((part) => part.trim()) : [item],
  );
  const filled = items.filter((item) => item !== '');
  if (filled.length === 0) throw new InputError(`${name} is empty: give a value, or several with commas.`);
  const grouped = given.find((item) => /\d,0\d\d\b/.test(String(item)));
  if (grouped !== undefined) {
    throw new InputError(`${name}: commas separate the values in ${quote(grouped)}; write thousands as 10k or 10_000.`);
  }
  return filled;
}

/** One of a fixed set of words, in any letter case. */
export function parseChoice<Word extends string>(value: string, name: string, words: readonly Word[]): Word {
  const word = words.find((candidate) => candidate.toLowerCase() === String(value).trim().toLowerCase());
  return word ?? refuse(name, value, `one of ${words.join(', ')}`);
}
