// The format that `generate` and the live cache's recorder write.
import { InputError } from '../../base/errors.ts';
import { find, isDigit, LF } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import { RenamingSplitter } from '../tables/delimited.ts';
import type { Cells, Table } from '../tables/table.ts';

const VERSION = 1;
const NAMES = ['time', 'op', 'key', 'size', 'ttl'];
const THINNED =
  'it holds only the first update after each request, so pushes and the origin load of renew are undercounted.';

/** A spreadsheet may save it with another delimiter. */
const HEADER_DELIMITER = /^[" ]*time[" ]*([,;\t])/im;

export const VERSION_LINE = /^#\s*unstale trace, version (\d+)/im;

/** A recorder that restarts writes its header again, perhaps with other columns. */
class OwnSplitter extends RenamingSplitter {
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

export function ownTable(file: string, head: string): Table {
  const checkVersion = (text: string): boolean => {
    const version = VERSION_LINE.exec(text)?.[1];
    if (version === undefined || Number(version) <= VERSION) return version !== undefined;
    throw new InputError(
      `${file}: it is a trace of version ${version}, and this release reads up to ${VERSION}; upgrade unstale.`,
    );
  };
  checkVersion(head);
  const delimiter = HEADER_DELIMITER.exec(head)?.[1] ?? ',';
  return {
    format: 'unstale',
    names: NAMES,
    roles: { time: 0, op: 1, key: 2, size: 3, ttl: 4 },
    delimiter,
    createSplitter: () => new OwnSplitter(delimiter, NAMES),
    note(comment, writer, counts) {
      if (checkVersion(comment)) writer.restart();
      if (/^#\s*updates:\s*thinned/i.test(comment)) counts.warnings.add(THINNED);
    },
  };
}
