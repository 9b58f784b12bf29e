// The Common and Combined access logs of Apache and nginx.

import {
  CLOSE_BRACKET,
  COLON,
  closingQuote,
  DASH,
  find,
  isDigit,
  LF,
  OPEN_BRACKET,
  QUOTE,
  SLASH,
  SPACE,
  skipPadding,
} from '../bytes/ascii.ts';
import { mostly } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import type { Cells, Splitter } from '../tables/table.ts';
import { tableParser } from '../tables/table-parser.ts';
import type { FileParser } from './format.ts';

const ACCESS_LINE = /\[(\d\d\/[A-Za-z]{3}\/\d{4}|\d{4}-\d\d-\d\d)[^\]]{0,40}\] .*?" +(\d{3}|-)( |$)/;

const ACCESS_NAMES = ['host', 'time', 'request', 'status', 'size'];
const [HOST, TIME, REQUEST, STATUS] = [0, 1, 2, 3];
const EXTRA_NAMES = Array.from({ length: 16 }, (_, index) => `extra${index + 1}`);
/** Apache's vhost_combined: a host name, and then the three fields that Common begins with. */
const VIRTUAL_HOST = /^[a-z][\w-]*(\.[\w-]+)+(:\d+)? [\da-f.:]+ \S+ \S+ \[/i;

/** Other fields may have brackets too: an IPv6 address, or a process id from syslog. */
function opensTime(bytes: Buffer, at: number): boolean {
  const isCommon = bytes[at + 3] === SLASH && bytes[at + 7] === SLASH;
  return isDigit(bytes[at + 1]) && (isCommon || (bytes[at + 5] === DASH && bytes[at + 8] === DASH));
}

/** Finds the bracketed time, and after it the quoted field that a status follows, wherever they are in the line. */
class AccessSplitter implements Splitter {
  private readonly width: number;
  private readonly needsHost: boolean;

  constructor(width: number, needsHost: boolean) {
    this.width = width;
    this.needsHost = needsHost;
  }

  split(bytes: Buffer, start: number, _limit: number, _last: boolean, cells: Cells): number {
    const end = bytes.indexOf(LF, start);
    let open = find(bytes, OPEN_BRACKET, start, end);
    while (open < end && !opensTime(bytes, open)) open = find(bytes, OPEN_BRACKET, open + 1, end);
    let at = find(bytes, CLOSE_BRACKET, open, end);
    cells.set(TIME, open + 1, at);
    if (this.needsHost) cells.set(HOST, start, find(bytes, COLON, start, find(bytes, SPACE, start, end)));
    cells.count = 0;
    while (at < end && cells.count === 0) {
      const quote = find(bytes, QUOTE, at + 1, end);
      at = closingQuote(bytes, quote + 1, end);
      if (at === end) break;
      const next = skipPadding(bytes, at + 1);
      if (next === at + 1 || !(isDigit(bytes[next]) || bytes[next] === DASH)) continue;
      cells.set(REQUEST, quote + 1, at);
      this.splitRest(bytes, next, end, cells);
    }
    if (cells.count === 0 && skipPadding(bytes, start) < end) cells.problem = 'has no [time] "request" status';
    return end + 1;
  }

  private splitRest(bytes: Buffer, start: number, end: number, cells: Cells): void {
    let column = STATUS;
    for (let at = start; at < end && column < this.width; at = skipPadding(bytes, at)) {
      const from = at;
      if (bytes[at] === QUOTE) {
        at = closingQuote(bytes, from + 1, end);
        cells.set(column++, from + 1, at);
        if (at < end) at++;
      } else {
        do at++;
        while (at < end && bytes[at] > SPACE);
        cells.set(column++, from, at);
      }
    }
    cells.count = column;
  }
}

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, ACCESS_LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const { columns } = options;
  const names = columns.size > 0 ? [...ACCESS_NAMES, ...EXTRA_NAMES] : ACCESS_NAMES;
  const host = mostly(sample.lines, (line) => VIRTUAL_HOST.test(line)) ? HOST : undefined;
  return tableParser(sample, options, {
    format: 'access',
    names,
    roles: { host, time: TIME, key: REQUEST, status: STATUS, size: STATUS + 1 },
    // A fair share of them can be garbage, so their values do not decide.
    holdsRequestLines: (column) => column === 'request',
    createSplitter: () => new AccessSplitter(names.length, host !== undefined || columns.size > 0),
  });
}
