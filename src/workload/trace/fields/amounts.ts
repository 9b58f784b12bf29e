// Sizes, TTLs and ETags, read in place where they are plain and from their text where they are not.
import { bytesOf, secondsOf } from '../../../base/quantities.ts';
import { BACKSLASH, DASH, QUOTE, SLASH, wholeNumber } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import { ACTION_BITS } from '../events/actions.ts';
import { type DecimalMark, isBlank, isNumber, plainDigits, wholeMarkOf } from './numbers.ts';

export const BLANK = -1;
export const UNREADABLE = -2;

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
  if (isAbsent(text)) return BLANK;
  const size = bytesOf(plainDigits(text, wholeMarkOf(text))) ?? UNREADABLE;
  const rounded = isNumber(text) ? size : Math.round(size);
  return Number.isSafeInteger(rounded) ? rounded : UNREADABLE;
}

/** Seconds, `BLANK` or `UNREADABLE`. A bare number is in `unit`. */
export function readTtl(bytes: Buffer, start: number, end: number, mark: DecimalMark, unit: string): number {
  const plain = unit === 's' ? wholeNumber(bytes, start, end) : -1;
  if (plain >= 0) return plain;
  if (start === end) return BLANK;
  const text = decode(bytes.subarray(start, end));
  if (/^(inf|infinity|never|forever)$/i.test(text)) return Number.POSITIVE_INFINITY;
  return isAbsent(text) ? BLANK : (secondsOf(plainDigits(text, mark) + (isNumber(text) ? unit : '')) ?? UNREADABLE);
}

/** A hash that fits a row's tag, or 0 for a blank. Quotes and the `W/` that a compressing proxy adds do not count. */
export function hashEtag(bytes: Buffer, start: number, end: number): number {
  if (isBlankSpan(bytes, start, end)) return 0;
  let hash = 0x811c9dc5;
  for (let at = end - start > 2 && bytes[start + 1] === SLASH ? start + 2 : start; at < end; at++) {
    if (bytes[at] !== QUOTE && bytes[at] !== BACKSLASH) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  }
  return (hash ^ (hash >>> 16)) & (2 ** (30 - ACTION_BITS) - 1) || 1;
}
