// Turns lines into the records that `layout.ts` describes. It gives no cell a meaning and keeps nothing between lines,
// so any thread can take any piece.
import { LONGEST_BLANK } from '../../tables/blanks';
import {
  AS_ADDRESS,
  AS_ADDRESS_AND_PORT,
  AS_EPOCH,
  AS_KEY,
  AS_KIND,
  AS_PRESENCE,
  AS_REQUEST,
  AS_SECONDS,
  AS_SIZE,
  AS_TEXT,
  FIELD_WORDS,
  PLAN_CELLS,
  PLAN_COLUMNS,
  PLAN_DELIMITER,
  PLAN_RECORD_BYTES,
  PLAN_TREATMENTS,
  PLAN_WIDTH,
  RECORD_FIELDS,
  RECORD_KIND,
  RECORD_NEXT,
  RECORD_SCANNED,
} from '../layout';
import { byteAt, find, isDigit, LF, SPACE, wholeNumber } from './bytes';
import { fingerprint, hashSpan, withCell } from './hashes';
import { reached, splitAccess, splitDelimited, UNUSUAL } from './split';

const HASH: u8 = 35;
const SECONDS_DIGITS = 10;
const DOT: u8 = 46;
const COLON: u8 = 58;
/** ` HTTP/`, as little-endian bytes. */
const PROTOCOL: u64 = 0x2f5054544820;

function planned(word: i32): i32 {
  return load<i32>(word * 4);
}

/** The seconds in the low word and the nanoseconds in the high one, or -1. */
function timeIn(start: i32, end: i32, isEpoch: bool): i64 {
  let point = min(end, start < end ? find(start, DOT) : end);
  let fraction = point + 1;
  if (isEpoch && point === end && end - start > SECONDS_DIGITS && (end - start - SECONDS_DIGITS) % 3 === 0)
    point = fraction = start + SECONDS_DIGITS;
  const seconds = wholeNumber(start, point);
  if (point - start > SECONDS_DIGITS || seconds >> 32 !== 0 || end - fraction > 9) return -1;
  if (point === end) return seconds;
  let nanoseconds = wholeNumber(fraction, end);
  for (let digits = end - fraction; digits < 9; digits++) nanoseconds *= 10;
  return nanoseconds < 0 ? -1 : (nanoseconds << 32) | seconds;
}

function isSurelyFilled(start: i32, end: i32): bool {
  return end - start > LONGEST_BLANK || (end - start > 2 && isDigit(byteAt(end - 1)));
}

/** Fills a record from a line's cells, and returns whether it could. */
export function describe(cells: i32, count: i32, record: i32): bool {
  let kind = u64(count);
  let field = record + RECORD_FIELDS * 4;
  const last = PLAN_TREATMENTS + planned(PLAN_CELLS) * 2;
  for (let word = PLAN_TREATMENTS; word < last; word += 2) {
    let start = load<i32>(cells + planned(word) * 8);
    let end = load<i32>(cells + planned(word) * 8, 4);
    const treatment = planned(word + 1);
    if (treatment >= AS_KIND) {
      const isPresent = treatment === AS_PRESENCE && isSurelyFilled(start, end);
      kind = isPresent ? ~withCell(kind, start, start) : withCell(kind, start, end);
      continue;
    }
    if (treatment === AS_REQUEST) {
      const space = start < end ? find(start, SPACE) : end;
      if (space >= end) return false;
      kind = withCell(kind, start, space);
      start = space + 1;
      let lastSpace = end - 1;
      while (byteAt(lastSpace) !== SPACE) lastSpace--;
      if (lastSpace > space && load<u64>(lastSpace) << 16 === PROTOCOL << 16) end = lastSpace;
    }
    if (treatment === AS_KEY || treatment === AS_REQUEST) store<u64>(field, fingerprint(start, end), 8);
    else if (treatment === AS_TEXT) store<u64>(field, withCell(0, start, end), 8);
    else if (treatment === AS_SECONDS || treatment === AS_EPOCH)
      store<i64>(field, timeIn(start, end, treatment === AS_EPOCH), 8);
    else if (treatment === AS_SIZE) {
      const size = max<i64>(wholeNumber(start, end), 0);
      if (size === 0) kind = ~withCell(kind, start, end);
      store<f64>(field, f64(size), 8);
    } else if (treatment === AS_ADDRESS || treatment === AS_ADDRESS_AND_PORT) {
      if (treatment === AS_ADDRESS_AND_PORT) while (end > start && byteAt(--end) !== COLON);
      store<i32>(field, hashSpan(start, end), 8);
    }
    store<i32>(field, start);
    store<i32>(field, end, 4);
    field += FIELD_WORDS * 4;
  }
  store<u64>(record, kind, RECORD_KIND * 4);
  return true;
}

/** Scans the lines from `start` up to `limit`, as far as there is room, and returns the end of their records. */
export function scan(isAccessLog: bool, start: i32, limit: i32, cells: i32, records: i32, recordLimit: i32): i32 {
  const delimiter = u8(planned(PLAN_DELIMITER));
  const width = planned(PLAN_WIDTH);
  let record = records;
  for (let at = start; at < limit && record < recordLimit; record += planned(PLAN_RECORD_BYTES)) {
    let count = UNUSUAL;
    if (byteAt(at) !== HASH) {
      count = isAccessLog
        ? splitAccess(at, cells, width)
        : splitDelimited(at, cells, delimiter, width, planned(PLAN_COLUMNS));
    }
    if (count !== UNUSUAL) at = reached;
    at = (byteAt(at) === LF ? at : find(at, LF)) + 1;
    store<i32>(record, at, RECORD_NEXT * 4);
    store<i32>(record, i32(count !== UNUSUAL && describe(cells, count, record)), RECORD_SCANNED * 4);
  }
  return record;
}
