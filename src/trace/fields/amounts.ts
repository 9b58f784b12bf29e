// Sizes and TTLs, read in place where they are plain and from their text where they are not.
import { bytesOf, secondsOf } from '../../base/quantities.ts';
import { DASH, wholeNumber } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import { type DecimalMark, isBlank, isNumber, plainDigits, wholeMarkOf } from './numbers.ts';

export const BLANK = -1;
export const UNREADABLE = -2;

export const FOR_EVER_WORD = /^(inf|infinity|∞|never|none|for ?ever)$/i;

/** Bytes, from `1,024` or `1.5 KiB`. A bare number with a fraction is something else, such as a duration. */
export function sizeOf(text: string): number | undefined {
  const size = bytesOf(plainDigits(text, wholeMarkOf(text))) ?? Number.NaN;
  const rounded = isNumber(text) ? size : Math.round(size);
  return Number.isSafeInteger(rounded) ? rounded : undefined;
}

/** Seconds, from `5 min`, `1:30:00`, or a bare number in `unit`. */
export function durationOf(text: string, mark: DecimalMark, unit: string): number | undefined {
  const clock = /^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$/.exec(text);
  if (clock) return Number(clock[1]) * 3600 + Number(clock[2]) * 60 + Number(clock[3]);
  const plain = plainDigits(text, mark);
  return secondsOf(/\d\.?$/.test(plain) ? plain + unit : plain);
}

export function isBlankSpan(bytes: Buffer, start: number, end: number): boolean {
  return start === end || (end - start === 1 && bytes[start] === DASH);
}

/** Logs write -1 for "none". */
function isAbsent(text: string): boolean {
  return isBlank(text) || (text[0] === '-' && isNumber(text));
}

/** A whole number of bytes, `BLANK` or `UNREADABLE`. */
export function readSize(bytes: Buffer, start: number, end: number): number {
  const plain = wholeNumber(bytes, start, end);
  if (plain >= 0) return plain <= Number.MAX_SAFE_INTEGER ? plain : UNREADABLE;
  if (isBlankSpan(bytes, start, end)) return BLANK;
  const text = decode(bytes.subarray(start, end));
  return isAbsent(text) ? BLANK : (sizeOf(text) ?? UNREADABLE);
}

/** Seconds, `BLANK` or `UNREADABLE`. A bare number is in `unit`. */
export function readTtl(bytes: Buffer, start: number, end: number, mark: DecimalMark, unit: string): number {
  const plain = unit === 's' ? wholeNumber(bytes, start, end) : -1;
  if (plain >= 0) return plain;
  if (start === end) return BLANK;
  const text = decode(bytes.subarray(start, end));
  if (isAbsent(text)) return BLANK;
  return FOR_EVER_WORD.test(text) ? Number.POSITIVE_INFINITY : (durationOf(text, mark, unit) ?? UNREADABLE);
}
