// The format that `generate` and the live cache's recorder write.

import { InputError } from '../../base/errors.ts';
import { find, isDigit, LF } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { RenamingSplitter } from '../tables/delimited.ts';
import type { Cells } from '../tables/table.ts';
import { tableParser } from '../tables/table-parser.ts';
import { TRACE_VERSION } from '../version.ts';
import type { FileParser } from './format.ts';

const NAMES = ['time', 'op', 'key', 'size', 'ttl'];
const THINNED =
  'it holds only the first update after each request, so pushes and the origin load of renew are undercounted.';

/** A spreadsheet may save it with another delimiter. */
const HEADER_DELIMITER = /^[" ]*time[" ]*([,;\t])/im;

const VERSION_LINE = /^#\s*unstale trace, version (\d+)/im;

/** A recorder that restarts writes its header again, perhaps with other columns. */
class UnstaleSplitter extends RenamingSplitter {
  override split(bytes: Buffer, start: number, limit: number, last: boolean, cells: Cells): number {
    if (isDigit(bytes[start])) return super.split(bytes, start, limit, last, cells);
    const end = find(bytes, LF, start, limit);
    const names = decode(bytes.subarray(start, end))
      .toLowerCase()
      .split(/[,;\t]/)
      .map((name) => name.replaceAll('"', '').trim());
    if (names[0] !== 'time') return super.split(bytes, start, limit, last, cells);
    this.rename(names);
    cells.count = 0;
    return end + 1;
  }
}

export function recognises({ text }: TextSample): boolean {
  return VERSION_LINE.test(text);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const checkVersion = (text: string): boolean => {
    const version = VERSION_LINE.exec(text)?.[1];
    if (version === undefined || Number(version) <= TRACE_VERSION) return version !== undefined;
    throw new InputError(
      `${sample.input.name}: it is a trace of version ${version}, and this release reads up to ${TRACE_VERSION}; upgrade unstale.`,
    );
  };
  checkVersion(sample.text);
  const delimiter = HEADER_DELIMITER.exec(sample.text)?.[1] ?? ',';
  return tableParser(sample, options, {
    format: 'unstale',
    names: NAMES,
    roles: { time: 0, op: 1, key: 2, size: 3, ttl: 4 },
    delimiter,
    timeUnit: 's',
    hasOptionalColumns: true,
    zeroTtlExpires: true,
    holdsRequestLines: () => false,
    createSplitter: () => new UnstaleSplitter(delimiter, NAMES),
    note(comment, writer, counts) {
      if (checkVersion(comment)) writer.restart();
      if (/^#\s*updates:\s*thinned/i.test(comment)) counts.warnings.add(THINNED);
    },
  });
}
