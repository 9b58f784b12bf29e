// Hashes that stand for a cell's text in a row.
import { BACKSLASH, hasAt, QUOTE, SLASH } from '../bytes/ascii.ts';
import { ACTION_BITS } from '../events/actions.ts';
import { isBlankSpan } from './amounts.ts';

/** A quote, as nginx and CloudFront escape it. */
const QUOTES = ['\\x22', '%22'].map((text) => Buffer.from(text));
/** What Apache, Caddy, Jetty and others add to the ETag of a compressed copy. */
const ENCODINGS = ['--gzip', '-gzip', ';gzip', '-br', '-zstd', '-deflate', '-df'].map((text) => Buffer.from(text));

/** FNV-1a. */
export function hashSpan(bytes: Buffer, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

/** Spreads the bits of a key's number, or of another hash. */
export function scrambled(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x45d9f3b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x45d9f3b);
  return bits ^ (bits >>> 16);
}

/** A hash that fits a row's tag, and is never 0. */
export function hashVersion(bytes: Buffer, start: number, end: number): number {
  return hashSpan(bytes, start, end) & (2 ** (30 - ACTION_BITS) - 1) || 1;
}

/** 0 for a blank. The weak and compressed forms of an ETag hash as the plain one does. */
export function hashEtag(bytes: Buffer, cellStart: number, cellEnd: number): number {
  if (isBlankSpan(bytes, cellStart, cellEnd)) return 0;
  let start = cellEnd - cellStart > 2 && bytes[cellStart + 1] === SLASH ? cellStart + 2 : cellStart;
  let end = cellEnd;
  for (const quote of QUOTES) {
    if (end - start < 2 * quote.length || !hasAt(bytes, start, quote)) continue;
    start += quote.length;
    if (hasAt(bytes, end - quote.length, quote)) end -= quote.length;
  }
  while (start < end && (bytes[start] === QUOTE || bytes[start] === BACKSLASH)) start++;
  while (start < end && (bytes[end - 1] === QUOTE || bytes[end - 1] === BACKSLASH)) end--;
  for (const suffix of ENCODINGS) {
    if (end - start > suffix.length && hasAt(bytes, end - suffix.length, suffix)) end -= suffix.length;
  }
  return start === end ? 0 : hashVersion(bytes, start, end);
}
