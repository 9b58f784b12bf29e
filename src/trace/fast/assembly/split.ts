// Splits the lines that have a format's usual shape, to the cells that `DelimitedSplitter` and `AccessSplitter` give.
// Each function returns the number of cells, or `UNUSUAL` for a line that it leaves to those.
import { BEFORE, BETWEEN, HOST, REQUEST, STATUS, TIME, WIDTH } from '../../formats/access-columns';
import { byteAt, CR, find, findInWord, isDigit, LF, QUOTE, SPACE, TAB, wordStart } from './bytes';

export const UNUSUAL = 0;
const DASH: u8 = 45;
const SLASH: u8 = 47;
const COLON: u8 = 58;
const EQUALS: u8 = 61;
const OPEN_BRACKET: u8 = 91;
const BACKSLASH: u8 = 92;
const CLOSE_BRACKET: u8 = 93;

/** A place within the line that was last split, from which to look for its end. */
export let reached = 0;

function setCell(cells: i32, column: i32, start: i32, end: i32): void {
  store<i32>(cells + column * 8, start);
  store<i32>(cells + column * 8, end, 4);
}

export function splitDelimited(start: i32, cells: i32, delimiter: u8, width: i32, columns: i32): i32 {
  const padding = delimiter === TAB ? SPACE : TAB;
  let count = 0;
  let at = start;
  do {
    if (count === width) return UNUSUAL;
    while (byteAt(at) === SPACE || byteAt(at) === padding) at++;
    const from = at;
    if (byteAt(from) === QUOTE) {
      at = find(from + 1, QUOTE);
      if (byteAt(at) === LF) return UNUSUAL;
      setCell(cells, count++, from + 1, at++);
      if (byteAt(at) === CR) at++;
      if (byteAt(at) !== delimiter && byteAt(at) !== LF) return UNUSUAL;
    } else {
      let end = (at = find(from, delimiter));
      while (end > from && byteAt(end - 1) <= SPACE) end--;
      setCell(cells, count++, from, end);
    }
  } while (byteAt(at++) !== LF);
  reached = at - 1;
  for (let column = count; column < columns; column++) setCell(cells, column, 0, 0);
  return count;
}

/** The position of the quote that ends a string, or 0 if there is none. An odd run of backslashes escapes one. */
function closingQuote(start: i32): i32 {
  let close = start - 1;
  let run = 0;
  do {
    close = find(close + 1, QUOTE);
    if (byteAt(close) !== QUOTE) return 0;
    for (run = 0; byteAt(close - run - 1) === BACKSLASH; ) run++;
  } while (run & 1);
  return close;
}

function splitBefore(start: i32, end: i32, cells: i32): void {
  let at = end;
  for (let column = BEFORE; column < BETWEEN; column++) {
    while (at > start && byteAt(at - 1) <= SPACE) at--;
    const last = at;
    if (at > start) at = wordStart(at);
    const quoted = i32(last - at > 1 && byteAt(at) === QUOTE && byteAt(last - 1) === QUOTE);
    setCell(cells, column, at + quoted, last - quoted);
  }
  setCell(cells, HOST, start, min(end, findInWord(start, COLON)));
}

/** Whether the fields from the status on are as usual, each after one space. */
function splitAfter(start: i32, cells: i32, width: i32): bool {
  let at = start;
  let column = STATUS;
  for (; column < width && byteAt(at) === SPACE && byteAt(at + 1) > SPACE; column++) {
    let from = ++at;
    if (byteAt(from) !== QUOTE) {
      at = findInWord(from, EQUALS);
      // `max-age=60` is a value, and `rt=0.1` a label and a value.
      if (byteAt(at) === EQUALS && findInWord(from, DASH) > at) from = ++at;
    }
    if (byteAt(from) === QUOTE) {
      at = closingQuote(from + 1);
      if (at === 0) return false;
      setCell(cells, column, from + 1, at++);
    } else setCell(cells, column, from, (at = findInWord(at, SPACE)));
  }
  reached = at;
  if (column < width && byteAt(at + i32(byteAt(at) === CR)) !== LF) return false;
  for (; column < width; column++) setCell(cells, column, 0, 0);
  return true;
}

/** The cells between the time and the request are never set, as a usual line has none. */
export function splitAccess(start: i32, cells: i32, width: i32): i32 {
  const open = find(start, OPEN_BRACKET);
  if (byteAt(open) === LF || !isDigit(byteAt(open + 1))) return UNUSUAL;
  const isCommon = byteAt(open + 3) === SLASH && byteAt(open + 7) === SLASH;
  if (!isCommon && (byteAt(open + 5) !== DASH || byteAt(open + 8) !== DASH)) return UNUSUAL;
  const close = find(open, CLOSE_BRACKET);
  if (byteAt(close) === LF || byteAt(close + 1) !== SPACE || byteAt(close + 2) !== QUOTE) return UNUSUAL;
  const end = closingQuote(close + 3);
  if (end === 0 || byteAt(end + 1) !== SPACE || !isDigit(byteAt(end + 2))) return UNUSUAL;
  setCell(cells, TIME, open + 1, close);
  setCell(cells, REQUEST, close + 3, end);
  splitBefore(start, open, cells);
  return splitAfter(end + 1, cells, width) ? WIDTH : UNUSUAL;
}
