import { byteAt } from './bytes';

const GOLDEN: i32 = 0x9e3779b1;
const GOLDEN_2: i32 = GOLDEN * GOLDEN;
const GOLDEN_4: i32 = GOLDEN_2 * GOLDEN_2;
export const PRIME_1: u64 = (u64(0x9e3779b1) << 32) | 0x85ebca87;
export const PRIME_2: u64 = (u64(0xc2b2ae3d) << 32) | 0x27d4eb4f;

function mix(words: v128): v128 {
  let bits = i32x4.mul(v128.xor(words, i32x4.shr_u(words, 16)), i32x4.splat(0x85ebca6b));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(bits, i32x4.shr_u(bits, 16));
}

/** As in `keys/fingerprint.ts`. The low half is in the low 32 bits. Words of zero add nothing, so the bytes past the end are masked to zero. */
export function fingerprint(start: i32, end: i32): u64 {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  let factors = i32x4(GOLDEN, GOLDEN_2, GOLDEN_2 * GOLDEN, GOLDEN_4);
  let lows = i32x4.splat(0);
  let highs = lows;
  for (let at = start; at < end; at += 16) {
    const words = v128.and(v128.load(at), i8x16.gt_s(i8x16.splat(i8(min(end - at, 16))), places));
    const picked = mix(i32x4.mul(words, factors));
    lows = i32x4.add(lows, picked);
    highs = i32x4.add(highs, mix(picked));
    factors = i32x4.mul(factors, i32x4.splat(GOLDEN_4));
  }
  const pairs = i32x4.add(v128.shuffle<i32>(lows, highs, 0, 4, 1, 5), v128.shuffle<i32>(lows, highs, 2, 6, 3, 7));
  const sums = i32x4.add(pairs, v128.shuffle<i64>(pairs, pairs, 1, 0));
  return i64x2.extract_lane(i32x4.add(sums, i32x4.splat(end - start)), 0);
}

/** One round of Collet's xxHash64. */
function absorb(hash: u64, word: u64): u64 {
  return rotl<u64>(hash + word * PRIME_2, 31) * PRIME_1;
}

/** Adds a cell to a hash of 64 bits. It is quicker than `fingerprint`, as no JavaScript needs to match it. */
export function withCell(hash: u64, start: i32, end: i32): u64 {
  let sum = hash + u64(end - start);
  let at = start;
  for (; at + 8 <= end; at += 8) sum = absorb(sum, load<u64>(at));
  sum = absorb(sum, load<u64>(at) & ~(~u64(0) << (u64(end - at) * 8)));
  return sum ^ (sum >> 32);
}

/** As in `fields/hashes.ts`. */
export function hashSpan(start: i32, end: i32): i32 {
  let hash: i32 = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = (hash ^ byteAt(at)) * 0x01000193;
  return hash ^ (hash >>> 15);
}
