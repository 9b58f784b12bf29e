// What the tables that number keys share. Their cells are pairs of a hash and a value, which is 0 in an empty pair.

import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { named } from '../../base/spelling.ts';

const MOST_KEYS = 100e6;
/** Below this many words a table grows fourfold, as growing costs more than the room. */
const SMALL_TABLE = 2 ** 22;
/** Keys are looked up this many at a time. */
export const GROUP = 256;

export function checkKeyCount(keys: number): void {
  if (keys <= MOST_KEYS) return;
  throw new InputError(
    `The trace has over ${formatCount(MOST_KEYS)} keys, the limit; narrow it with ${named('keyPrefix')}.`,
  );
}

/** Empty pairs for at least twice as many keys, with the old ones moved in. */
export function enlarged(old: Int32Array): Int32Array<ArrayBuffer> {
  // Writing first spares each fresh page the extra fault that a first read would cost.
  const cells = new Int32Array(old.length * (old.length < SMALL_TABLE ? 4 : 2)).fill(0);
  const mask = cells.length - 2;
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    let at = old[from] & mask;
    while (cells[at + 1] !== 0) at = (at + 2) & mask;
    cells[at] = old[from];
    cells[at + 1] = old[from + 1];
  }
  return cells;
}

function twoRounds(value: number, factor: number): number {
  let bits = Math.imul(value ^ (value >>> 16), factor);
  bits = Math.imul(bits ^ (bits >>> 16), factor);
  return bits ^ (bits >>> 16);
}

/** A hash that `unscrambled` undoes, as the two factors are inverses modulo 2^32. */
export function scrambled(value: number): number {
  return twoRounds(value, 0x45d9f3b);
}

export function unscrambled(hash: number): number {
  return twoRounds(hash, 0x119de1f3);
}
