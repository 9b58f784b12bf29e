// Access logs: Common and Combined, W3C extended, and Squid's own.
import { InputError } from '../../base/errors.ts';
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
import { DelimitedSplitter, RenamingSplitter } from '../tables/delimited.ts';
import type { Cells, Splitter, Table } from '../tables/table.ts';

export const ACCESS_LINE = /\[(\d\d\/[A-Za-z]{3}\/\d{4}|\d{4}-\d\d-\d\d)[^\]]{0,40}\] .*?" +(\d{3}|-)( |$)/;
export const SQUID_LINE = /^\d{9,10}\.\d+ +-?\d+ \S+ [A-Z_]+\/\d{3} \d+ \S+ \S+/;
export const W3C_FIELDS = /^#\s*Fields:(.*)/im;

const ACCESS_NAMES = ['host', 'time', 'request', 'status', 'size'];
const [HOST, TIME, REQUEST, STATUS] = [0, 1, 2, 3];
const EXTRA_NAMES = Array.from({ length: 16 }, (_, index) => `extra${index + 1}`);
/** Apache's vhost_combined: a host name, and then the three fields that Common begins with. */
const VIRTUAL_HOST = /^[a-z][\w-]*(\.[\w-]+)+(:\d+)? [\da-f.:]+ \S+ \S+ \[/i;
const SQUID_NAMES = ['time', 'elapsed', 'client', 'status', 'bytes', 'method', 'URL', 'user', 'peer', 'type'];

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

export function accessTable(lines: readonly string[], { columns }: ReadOptions): Table {
  const names = columns.size > 0 ? [...ACCESS_NAMES, ...EXTRA_NAMES] : ACCESS_NAMES;
  const host = mostly(lines, (line) => VIRTUAL_HOST.test(line)) ? HOST : undefined;
  return {
    format: 'access',
    names,
    roles: { host, time: TIME, key: REQUEST, status: STATUS, size: STATUS + 1 },
    createSplitter: () => new AccessSplitter(names.length, host !== undefined || columns.size > 0),
  };
}

export function squidTable(): Table {
  return {
    format: 'squid',
    names: SQUID_NAMES,
    roles: { time: 0, status: 3, size: 4, op: 5, key: 6 },
    sizesHaveHeaders: true,
    createSplitter: () => new DelimitedSplitter(' '),
  };
}

function w3cNames(text: string): string[] | undefined {
  return W3C_FIELDS.exec(text)?.[1].trim().split(/\s+/);
}

/** IIS lists its fields again at each restart, and they may have changed. */
class W3cSplitter extends RenamingSplitter {
  comment(text: string): void {
    const names = w3cNames(text);
    if (names) this.rename(names);
  }
}

export function w3cTable(file: string, head: string, lines: readonly string[]): Table {
  const names = w3cNames(head);
  if (!names) throw new InputError(`${file}: a W3C log needs its "#Fields:" line; put it back, or use --format tsv.`);
  const delimiter = mostly(lines, (line) => line.includes('\t'), 0.5) ? '\t' : ' ';
  return { format: 'w3c', names, delimiter, createSplitter: () => new W3cSplitter(delimiter, names) };
}
