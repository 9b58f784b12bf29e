// What a column's name and first values suggest.
import { listed, quote } from '../../base/text.ts';
import { parseCalendarTime } from '../fields/calendar.ts';
import { mostly, rankOf } from '../fields/names.ts';
import { isBlank, isNumber, numberOf } from '../fields/numbers.ts';
import { isCalendarTime, isEpochTime } from '../fields/time-column.ts';

export interface Column {
  readonly index: number;
  readonly name: string;
  /** Its name, or else its number from 1. */
  readonly label: string;
  /** Its first values that are not blank. */
  readonly values: readonly string[];
  /** Its first cells, one for each row. */
  readonly cells: readonly string[];
}

/** Judging a column takes only this many values. */
const ENOUGH_VALUES = 200;
const COLUMNS_LISTED = 12;
/** In nested fields, these hold look-alikes: the request's own length, a proxy's status, a visitor's id. */
export const ELSEWHERE =
  /(^|\.)(req(uest)?[._]?(headers|body)|upstream|tls|user|client|source|agent|log|trace|span)\./i;

export const isRequestLine = (value: string): boolean => /^[A-Z]+ (\/|\*|\w+:\/\/)/.test(value);
export const holdsUrls = ({ values }: Column): boolean =>
  mostly(values, (value) => /^(\/|\w+:\/\/)/.test(value) || isRequestLine(value));
export const holdsNumbers = ({ values }: Column): boolean => mostly(values, isNumber);
export const distinctValues = ({ values }: Column): number => new Set(values).size;

export function columnsOf(names: readonly string[], rows: readonly (readonly string[])[]): Column[] {
  return names.map((name, index) => {
    const values: string[] = [];
    for (let row = 0; row < rows.length && values.length < ENOUGH_VALUES; row++) {
      const cell = rows[row][index];
      if (cell && cell !== name && !isBlank(cell)) values.push(cell);
    }
    const cells = rows.slice(0, ENOUGH_VALUES).map((row) => row[index] ?? '');
    return { index, name, label: name || String(index + 1), values, cells };
  });
}

/** A nested field goes by its whole path or, a little less readily, by its last parts. */
export function nameRank({ name }: Column, usual: readonly string[]): number {
  const whole = rankOf(name, usual);
  if (whole >= 0 || !name.includes('.') || ELSEWHERE.test(name)) return whole;
  const parts = name.split('.');
  for (let from = 1; from < parts.length; from++) {
    const rank = rankOf(parts.slice(from).join('.'), usual);
    if (rank >= 0) return rank + 0.5;
  }
  return -1;
}

/** Those that have values and one of these names, the likeliest first. */
export function columnsNamed(columns: readonly Column[], usual: readonly string[]): Column[] {
  return columns
    .map((column) => ({ column, rank: column.values.length > 0 ? nameRank(column, usual) : -1 }))
    .filter(({ rank }) => rank >= 0)
    .sort((a, b) => a.rank - b.rank)
    .map(({ column }) => column);
}

function numbersIn({ values }: Column): number[] {
  return values.map((value) => numberOf(value, /,\d*$/.test(value) ? ',' : '.'));
}

export function runsOneWay(column: Column): boolean {
  const steps = numbersIn(column).map((value, index, all) => Math.sign(value - all[index - 1]));
  const [up, down] = [1, -1].map((direction) => steps.filter((step) => step === direction).length);
  return holdsNumbers(column) && up + down > 0 && Math.min(up, down) <= (up + down) * 0.1;
}

/** Dates, or epoch times. Large ids can look like the second, but they spread over years. */
export function holdsMoments(column: Column): boolean {
  if (mostly(column.values, isCalendarTime)) return true;
  const numbers = numbersIn(column).filter(isEpochTime);
  return numbers.length > column.values.length * 0.8 && Math.max(...numbers) < Math.min(...numbers) * 1.02;
}

export function listOf(columns: readonly Column[], conjunction: 'and' | 'or'): string {
  const labels = columns.slice(0, COLUMNS_LISTED).map(({ name, label }) => (name ? quote(name) : label));
  return listed(columns.length > COLUMNS_LISTED ? [...labels, 'more'] : labels, conjunction);
}

/** Whether it holds only dates, or only clock times. */
export function lacks(part: 'hasDate' | 'hasClock', { values }: Column): boolean {
  return mostly(
    values,
    (value) => (parseCalendarTime(value, 'dmy') ?? parseCalendarTime(value, 'mdy'))?.[part] === false,
  );
}

/** Whether the first column repeats, and the second has one number for each of its values, as a key has a size. */
export function goesWith(first: Column, second: Column): boolean {
  const pairs = new Set(first.values.map((value, row) => `${value} ${second.values[row]}`));
  const aligned = first.values.length === second.values.length;
  return aligned && holdsNumbers(second) && pairs.size === distinctValues(first) && pairs.size < first.values.length;
}
