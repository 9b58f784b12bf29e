// Splits a line of an access log around its bracketed time and its quoted request, wherever those are.
import {
  BACKSLASH,
  CLOSE_BRACKET,
  COLON,
  closingQuote,
  DASH,
  EQUALS,
  find,
  isDigit,
  LF,
  OPEN_BRACKET,
  QUOTE,
  SLASH,
  SPACE,
  skipPadding,
} from '../bytes/ascii.ts';
import type { Cells, Splitter, SplitterRecipe } from '../tables/table.ts';
import { BEFORE, BETWEEN, EXTRA, HOST, REQUEST, STATUS, TIME, WIDTH } from './access-columns.ts';

const numbered = (name: string, length: number): string[] =>
  Array.from({ length }, (_, index) => `${name}${index + 1}`);

export const ACCESS_NAMES = [
  ...['host', 'time', 'request', 'status', 'size'],
  ...numbered('extra', BEFORE - EXTRA),
  ...numbered('before', BETWEEN - BEFORE),
  ...numbered('between', WIDTH - BETWEEN),
];

/** Other fields may have brackets too: an IPv6 address, or a process id from syslog. */
function opensTime(bytes: Buffer, at: number): boolean {
  const isCommon = bytes[at + 3] === SLASH && bytes[at + 7] === SLASH;
  return isDigit(bytes[at + 1]) && (isCommon || (bytes[at + 5] === DASH && bytes[at + 8] === DASH));
}

function opensStatus(bytes: Buffer, at: number): boolean {
  if (bytes[at] === QUOTE) return isDigit(bytes[at + 1]) && bytes[at + 4] === QUOTE;
  return isDigit(bytes[at]) || bytes[at] === DASH;
}

/** Requests, referrers and user agents are long enough to repay the call into `indexOf`. */
function endOfQuoted(bytes: Buffer, start: number, end: number): number {
  if (bytes[start + 1] === QUOTE || bytes[end - 1] !== QUOTE) return closingQuote(bytes, start, end);
  const close = bytes.indexOf(QUOTE, start);
  return close < 0 || close > end || bytes[close - 1] === BACKSLASH ? closingQuote(bytes, start, end) : close;
}

export class AccessSplitter implements Splitter {
  private readonly width: number;
  private readonly labels: string[] | undefined;

  /** It splits the fields after the status up to `width`. `labels` takes the names of those written as `name=value`. */
  constructor(width: number, labels?: string[]) {
    this.width = width;
    this.labels = labels;
  }

  recipe(): SplitterRecipe {
    return { name: 'access', width: this.width };
  }

  split(bytes: Buffer, start: number, _limit: number, _last: boolean, cells: Cells): number {
    const end = bytes.indexOf(LF, start);
    let open = find(bytes, OPEN_BRACKET, start, end);
    while (open < end && !opensTime(bytes, open)) open = find(bytes, OPEN_BRACKET, open + 1, end);
    const close = find(bytes, CLOSE_BRACKET, open, end);
    cells.set(TIME, open + 1, close);
    cells.count = 0;
    for (let at = close; at < end && cells.count === 0; ) {
      const quote = find(bytes, QUOTE, at + 1, end);
      at = quote < end ? endOfQuoted(bytes, quote + 1, end) : end;
      if (at === end) break;
      const next = skipPadding(bytes, at + 1);
      if (next === at + 1 || !opensStatus(bytes, next)) continue;
      cells.set(REQUEST, quote + 1, at);
      this.splitBefore(bytes, start, open, cells);
      if (quote > close + 2 || cells.ends[BETWEEN] !== 0)
        this.splitFields(bytes, skipPadding(bytes, close + 1), quote, cells, BETWEEN, WIDTH);
      this.splitFields(bytes, next, end, cells, STATUS, this.width);
      cells.count = WIDTH;
    }
    if (cells.count === 0 && skipPadding(bytes, start) < end) cells.problem = 'has no [time] "request" status';
    return end + 1;
  }

  private splitBefore(bytes: Buffer, start: number, end: number, cells: Cells): void {
    let at = end;
    for (let column = BEFORE; column < BETWEEN; column++) {
      while (at > start && bytes[at - 1] <= SPACE) at--;
      const last = at;
      while (at > start && bytes[at - 1] > SPACE) at--;
      const quoted = Number(last - at > 1 && bytes[at] === QUOTE && bytes[last - 1] === QUOTE);
      cells.set(column, at + quoted, last - quoted);
    }
    at = start;
    while (at < end && bytes[at] > SPACE && bytes[at] !== COLON) at++;
    cells.set(HOST, start, at);
  }

  private splitFields(bytes: Buffer, start: number, end: number, cells: Cells, first: number, limit: number): void {
    let column = first;
    for (let at = start; at < end && column < limit; at = skipPadding(bytes, at), column++) {
      let from = at;
      while (at < end && bytes[at] > SPACE && bytes[at] !== EQUALS && bytes[from] !== QUOTE) at++;
      // `max-age=60` is a value, and `rt=0.1` a label and a value.
      if (bytes[at] === EQUALS && find(bytes, DASH, from, at) === at) {
        if (this.labels) this.labels[column] = bytes.toString('latin1', from, at);
        from = ++at;
      }
      if (bytes[from] === QUOTE) {
        at = endOfQuoted(bytes, from + 1, end);
        cells.set(column, from + 1, at);
        if (at < end) at++;
      } else {
        while (at < end && (bytes[at] > SPACE || at === start)) at++;
        cells.set(column, from, at);
        if (at === from && at < end) at++;
      }
    }
    for (; column < limit; column++) cells.set(column, 0, 0);
  }
}
