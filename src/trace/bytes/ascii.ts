export const TAB = 9;
export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const HASH = 35;
export const COMMA = 44;
export const DASH = 45;
export const DOT = 46;
export const SLASH = 47;
export const ZERO = 48;
export const COLON = 58;
export const EQUALS = 61;
export const QUESTION_MARK = 63;
export const OPEN_BRACKET = 91;
export const BACKSLASH = 92;
export const CLOSE_BRACKET = 93;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

export function isPadding(byte: number): boolean {
  return byte === SPACE || byte === TAB || byte === CR;
}

export function skipPadding(bytes: Buffer, start: number): number {
  let at = start;
  while (isPadding(bytes[at])) at++;
  return at;
}

/** The position of this byte, or `end`. On short spans a loop beats the call into `Buffer.indexOf`. */
export function find(bytes: Buffer, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}

/** The position of the quote that ends a string with backslash escapes, or `end`. */
export function closingQuote(bytes: Buffer, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at;
    if (byte === BACKSLASH) at++;
  }
  return end;
}

export function hasAt(bytes: Buffer, start: number, expected: Uint8Array): boolean {
  for (let index = 0; index < expected.length; index++) if (bytes[start + index] !== expected[index]) return false;
  return true;
}

export function spanIs(bytes: Buffer, start: number, end: number, expected: Uint8Array): boolean {
  return end - start === expected.length && hasAt(bytes, start, expected);
}

/** The value of a run of digits, or -1 if it is anything else. */
export function wholeNumber(bytes: Buffer, start: number, end: number): number {
  // The last nine digits fit integer arithmetic, which is the faster.
  let high = 0;
  let low = 0;
  let at = start;
  for (; at < end - 9; at++) {
    if (!isDigit(bytes[at])) return -1;
    high = high * 10 + (bytes[at] - ZERO);
  }
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) return -1;
    low = (Math.imul(low, 10) + digit) | 0;
  }
  return start < end ? high * 1e9 + low : -1;
}
