// What every format's reader shares: its limits, its counts, and the loop over records.

import { InputError } from '../base/errors.ts';
import { formatBytes, formatCount, formatPercent } from '../base/format.ts';
import { forShell, named } from '../base/spelling.ts';
import { quote } from '../base/text.ts';
import { find, LF } from './bytes/ascii.ts';
import { decode } from './bytes/encoding.ts';
import { type LineReader, UNFINISHED } from './bytes/lines.ts';
import type { Format } from './formats/formats.ts';
import type { ReadOptions } from './options.ts';
import type { SkippedLine } from './trace.ts';

/** How many operations one line may stand for. */
export const MOST_REPEATS = 100_000;
export const LONGEST_KEY = 2 ** 16;
export const KEY_TOO_LONG = `has a key longer than the limit of ${formatBytes(LONGEST_KEY)}`;
const MOST_SKIPPED_SHARE = 0.1;
/** A short file may lose this many lines whatever their share, if most are read. */
const ALWAYS_SKIPPABLE = 3;
const SKIPS_SHOWN = 5;
const SKIPPED_BYTES_SHOWN = 120;

/** What became of a file's records. */
export class RecordCounts {
  records = 0;
  ignored = 0;
  skipped = 0;
  /** Whether other programs write to the file too, so that any share of its lines may be in other formats. */
  expectsOthers = false;
  readonly firstSkipped: SkippedLine[] = [];
  /** What was found on the way, a sentence each. */
  readonly warnings = new Set<string>();
  /** Why the first was skipped, with both spellings of any option, for an error. */
  private firstReason = '';

  skip(line: number, reason: string, bytes: Buffer, start: number): void {
    if (++this.skipped > SKIPS_SHOWN) return;
    const text = decode(bytes.subarray(start, find(bytes, LF, start, start + SKIPPED_BYTES_SHOWN)));
    this.firstReason ||= reason;
    this.firstSkipped.push({ line, reason: forShell(reason), text: text.trimEnd() });
  }

  refuseIfMostlyBad(name: string, format: string): void {
    const { records, skipped } = this;
    if (this.expectsOthers && skipped < records) return;
    if (skipped <= records * MOST_SKIPPED_SHARE || (skipped <= ALWAYS_SKIPPABLE && skipped * 2 < records)) return;
    const [{ line, text }] = this.firstSkipped;
    const share = `${formatCount(skipped)} of ${formatCount(records)} lines cannot be read as ${format}`;
    const first = `Line ${formatCount(line)} ${this.firstReason}: ${quote(text)}`;
    const limit = formatPercent(MOST_SKIPPED_SHARE, 0);
    const isWebLog = format === 'access' || format === 'custom';
    const fix = isWebLog
      ? `Give the server's own format string as ${named('logFormat')}`
      : `Check ${named('format')} and ${named('columns')}`;
    throw new InputError(`${name}: ${share}, and the limit is ${limit}. ${first}. ${fix}.`);
  }
}

/** A reader that takes one record at a time. */
export abstract class RecordReader implements LineReader {
  line = 1;

  read(bytes: Buffer, limit: number, last: boolean): number {
    let at = 0;
    while (at < limit) {
      const next = this.record(bytes, at, limit, last);
      if (next === UNFINISHED) break;
      at = next;
      this.line++;
    }
    return at;
  }

  /** Returns the position after the record, or `UNFINISHED`. */
  protected abstract record(bytes: Buffer, start: number, limit: number, last: boolean): number;
}

/** For a format whose records have no columns to choose from. */
export function refuseColumns(file: string, format: Format, { columns }: ReadOptions): void {
  if (columns.size === 0) return;
  const fix = `leave it out, or give ${named('format')}`;
  throw new InputError(`${named('columns')} does not apply to ${file}, which is ${format}; ${fix}.`);
}
