// Searches and numbers, 16 and 8 bytes at a time. They may read that far around a span, so each piece has margins.

export const TAB: u8 = 9;
export const LF: u8 = 10;
export const CR: u8 = 13;
export const SPACE: u8 = 32;
export const QUOTE: u8 = 34;

export function byteAt(at: i32): u8 {
  return load<u8>(at);
}

export function isDigit(byte: u8): bool {
  return u8(byte - 48) <= 9;
}

/** The position of the next such byte, or of the line's end. */
export function find(start: i32, byte: u8): i32 {
  const wanted = i8x16.splat(byte);
  const lineEnd = i8x16.splat(LF);
  let at = start;
  let found = 0;
  do {
    const block = v128.load(at);
    found = i8x16.bitmask(v128.or(i8x16.eq(block, wanted), i8x16.eq(block, lineEnd)));
    at += 16;
  } while (found === 0);
  return at - 16 + ctz(found);
}

/** The position of the next such byte, or of the next space or control code. */
export function findInWord(start: i32, byte: u8): i32 {
  let at = start;
  let found = 0;
  do {
    const block = v128.load(at);
    found = i8x16.bitmask(v128.or(i8x16.eq(block, i8x16.splat(byte)), i8x16.le_u(block, i8x16.splat(SPACE))));
    at += 16;
  } while (found === 0);
  return at - 16 + ctz(found);
}

/** The position after the last space or control code before `end`. A line feed comes before every scanned line. */
export function wordStart(end: i32): i32 {
  let at = end;
  let found = 0;
  do {
    at -= 16;
    found = i8x16.bitmask(i8x16.le_u(v128.load(at), i8x16.splat(SPACE)));
  } while (found === 0);
  return at + 32 - clz(found);
}

/** The value of the 1 to 8 digits before `end`, or -1. Neighbours are joined in pairs, then fours, then eights. */
function shortNumber(end: i32, length: i32): i64 {
  const skipped = u64(64 - length * 8);
  let digits = ((load<u64>(end - 8) ^ (u64(0x30303030) * 0x100000001)) >> skipped) << skipped;
  if ((((digits + u64(0x76767676) * 0x100000001) | digits) & (u64(0x80808080) * 0x100000001)) !== 0) return -1;
  digits = (digits * 10 + (digits >> 8)) & (u64(0x00ff00ff) * 0x100000001);
  digits = (digits * 100 + (digits >> 16)) & (u64(0x0000ffff) * 0x100000001);
  return i64((digits * 10000 + (digits >> 32)) & 0xffffffff);
}

/** The value of up to 15 digits, which a double holds exactly, or -1 for anything else. */
export function wholeNumber(start: i32, end: i32): i64 {
  const length = end - start;
  if (length < 1 || length > 15) return -1;
  if (length <= 8) return shortNumber(end, length);
  const high = shortNumber(end - 8, length - 8);
  const low = shortNumber(end, 8);
  return (high | low) < 0 ? -1 : high * 100000000 + low;
}
