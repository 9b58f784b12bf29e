// Text as editors and spreadsheets save it.
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../base/errors.ts';
import { after, type Chunks } from './chunks.ts';
import type { Input } from './input.ts';

/** Bytes 0x80 to 0x9f, where Windows-1252 departs from Latin-1. Node 20's decoder treats the two alike. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** What may be one letter of UTF-8, or else a byte that cannot start one. */
const LETTER_BYTES = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const MARK = Buffer.from('\ufeff');

const CONTAINERS: readonly (readonly [start: RegExp, kind: string])[] = [
  [/^504b0304/, 'a zip archive or a workbook; unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'an Excel workbook; save it as CSV'],
  [/^425a683.314159/, 'a bzip2 archive; pipe it in with bzcat'],
  [/^fd377a585a00/, 'an xz archive; pipe it in with xzcat'],
  [/^04224d18/, 'an LZ4 archive; pipe it in with lz4cat'],
  [/^5041523115/, 'a Parquet file; export it as CSV'],
  [/^1f8b08|^28b52ffd/, 'compressed twice; unpack it once'],
  [/^.{514}7573746172(00|202000)/, 'a tar archive; unpack it'],
  [/^fffe0000|^0000feff/, 'UTF-32 text; save it as UTF-8'],
];

function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (code) => WINDOWS_1252[code.charCodeAt(0) - 0x80]);
}

/** UTF-8 wherever it is valid as that, and Windows-1252 elsewhere. */
export function decode(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(LETTER_BYTES, (letter) => {
    const part = Buffer.from(letter, 'latin1');
    return isUtf8(part) ? part.toString() : fromWindows1252(letter);
  });
}

/** Whether bytes that are not UTF-8 stand beside some that are, or come in runs, as in no Western language. */
export function isOddlyEncoded(bytes: Buffer): boolean {
  return !isUtf8(bytes) && /[\xc2-\xdf][\x80-\xbf]|[\x80-\xff]{3}/.test(bytes.toString('latin1'));
}

/** The byte sequences that `decode` reads as this text. */
export function spellings(text: string): Buffer[] {
  const narrowed = [...text].map((letter) => {
    const special = WINDOWS_1252.indexOf(letter);
    return special < 0 ? letter.charCodeAt(0) : 0x80 + special;
  });
  const legacy = Buffer.from(narrowed);
  return isUtf8(legacy) || decode(legacy) !== text ? [Buffer.from(text)] : [Buffer.from(text), legacy];
}

/** Without a mark, UTF-16 shows in the zero that goes with each ASCII letter. */
function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const start = head.subarray(0, Math.min(head.length, 512) & ~1);
  const reads = (text: string): boolean =>
    !/[^\P{Cc}\t\r\n]/u.test(text) && (text[0] === '\ufeff' || text.replace(/[^\n -~]/g, '').length > text.length / 2);
  if (reads(start.toString('utf16le'))) return 'utf-16le';
  return reads(Buffer.from(start).swap16().toString('utf16le')) ? 'utf-16be' : undefined;
}

/** Whether it holds the control codes that text never has. A few are taken as damage to a text file. */
export function isBinary(head: Buffer): boolean {
  const start = head.subarray(0, 2 ** 14);
  return start.filter((byte) => byte < 9 || (byte > 13 && byte < 27)).length > start.length / 20 && !utf16Of(head);
}

export function isParquet(head: Buffer): boolean {
  return head.toString('latin1', 0, 5) === 'PAR1\x15';
}

export function refuseContainer({ name, head }: Input): void {
  const start = head.toString('hex', 0, 270);
  const kind = CONTAINERS.find(([pattern]) => pattern.test(start))?.[1];
  if (kind) throw new InputError(`${name}: this is ${kind}.`);
}

async function* fromUtf16(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

async function* withLineFeeds(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk.map((byte) => (byte === 13 ? 10 : byte)));
}

const isMarked = (head: Buffer): boolean => MARK.equals(head.subarray(0, MARK.length));
const hasBareReturns = (head: Buffer): boolean => head.includes('\r') && !head.includes('\n');

/** Whether `textChunks` leaves the content as it is. */
export function isPlainText(head: Buffer): boolean {
  return !utf16Of(head) && !isMarked(head) && !hasBareReturns(head);
}

/** The content with no byte-order mark, ASCII as single bytes, and lines that end in LF or CRLF. */
export function textChunks({ head, chunks }: Input): Chunks {
  const utf16 = utf16Of(head);
  const narrow = utf16 ? fromUtf16(chunks(), utf16) : chunks();
  const unmarked = isMarked(head) ? after(narrow, MARK.length) : narrow;
  return hasBareReturns(head) ? withLineFeeds(unmarked) : unmarked;
}
