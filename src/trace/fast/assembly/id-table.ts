// The table of `keys/id-table.ts`. Its state is all in the memory, so that any one thread at a time can use it.
import { CELL_WORDS, GROUP, TABLE_BITS, TABLE_NEWCOMERS, TABLE_SIZE, TABLE_SPARE, TABLE_WORDS } from '../layout';
import { PRIME_1, PRIME_2 } from './hashes';

const CELL_BYTES: u32 = CELL_WORDS * 4;
const FIRST_BITS: u32 = 15;
/** Below 2 to this power cells a table grows fourfold, as growing costs more than the room. */
const SMALL_TABLE_BITS: u32 = 21;
const PAGE_BYTES: u32 = 4096;

function homeOf(id: u64, cells: u32, bits: u32): u32 {
  const spread = id * PRIME_1;
  return cells + u32(((spread ^ (spread >> 32)) * PRIME_2) >> (64 - bits)) * CELL_BYTES;
}

/** The cell that holds an id, or else the first that is empty or waits to be moved. */
function cellOf(id: u64, home: u32, cells: u32, bits: u32): u32 {
  let cell = home;
  while (load<u64>(cell) !== id && load<i32>(cell, 8) > 0) {
    cell += CELL_BYTES;
    if (cell === cells + (CELL_BYTES << bits)) cell = cells;
  }
  return cell;
}

function touch(home: u32): i32 {
  return load<i32>(load<u32>(home), 4);
}

/** WebAssembly cannot give memory back, so it grows in place. A negative number marks an id that is still to move. */
function grow(table: u32): void {
  const cells = table + TABLE_WORDS * 4;
  const oldBits = load<u32>(table, TABLE_BITS * 4);
  const bits = oldBits === 0 ? FIRST_BITS : oldBits + (oldBits < SMALL_TABLE_BITS ? 2 : 1);
  const oldEnd = oldBits === 0 ? cells : cells + (CELL_BYTES << oldBits);
  const end = cells + (CELL_BYTES << bits);
  memory.grow(max(0, i32(end >> 16) + 1 - memory.size()));
  // Writing first spares each fresh page the extra fault that a first read would cost.
  for (let page = oldEnd; page < end; page += PAGE_BYTES) store<i32>(page, 0);
  for (let from = cells; from < oldEnd; from += CELL_BYTES) store<i32>(from, -load<i32>(from, 8), 8);
  // Ids move towards the end, so from there they seldom land on one that has yet to move.
  for (let from = oldEnd - CELL_BYTES; from >= cells; from -= CELL_BYTES) {
    while (load<i32>(from, 8) < 0) {
      const id = load<u64>(from);
      const number = -load<i32>(from, 8);
      const cell = cellOf(id, homeOf(id, cells, bits), cells, bits);
      store<u64>(from, load<u64>(cell));
      store<i32>(from, load<i32>(cell, 8), 8);
      store<u64>(cell, id);
      store<i32>(cell, number, 8);
    }
  }
  store<u32>(table, bits, TABLE_BITS * 4);
}

/** Numbers up to `GROUP` ids that lie `step` bytes apart. Returns how many ids the table then holds. */
export function numberIds(table: u32, ids: u32, step: u32, count: u32, numbers: u32): u32 {
  const before = load<u32>(table, TABLE_SIZE * 4);
  if ((before + GROUP) * 4 > 3 << load<u32>(table, TABLE_BITS * 4)) grow(table);
  const bits = load<u32>(table, TABLE_BITS * 4);
  const cells = table + TABLE_WORDS * 4;
  const spare = table + TABLE_SPARE * 4;
  for (let index: u32 = 0; index < count; index++)
    store<u32>(spare + index * 4, homeOf(load<u64>(ids + index * step), cells, bits));
  // The table is too large for the processor's cache. No read here depends on another, so their waits overlap.
  let touched = 0;
  for (let at = spare; at < spare + count * 4; at += 16)
    touched ^= touch(at) ^ touch(at + 4) ^ touch(at + 8) ^ touch(at + 12);
  store<i32>(numbers, touched);
  // Most ids are in their first cell. The rest are listed, with no branch to mispredict.
  const listed = table + TABLE_NEWCOMERS * 4;
  let others: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const home = load<u32>(spare + index * 4);
    const number = load<i32>(home, 8) - 1;
    store<i32>(numbers + index * 4, number);
    store<u32>(listed + others * 4, index);
    others += u32(load<u64>(home) !== load<u64>(ids + index * step)) | u32(number < 0);
  }
  let size = before;
  for (let other: u32 = 0; other < others; other++) {
    const index = load<u32>(listed + other * 4);
    const id = load<u64>(ids + index * step);
    const cell = cellOf(id, load<u32>(spare + index * 4), cells, bits);
    if (load<i32>(cell, 8) === 0) {
      store<u32>(listed + (size - before) * 4, index);
      store<u64>(cell, id);
      store<u32>(cell, ++size, 8);
    }
    store<i32>(numbers + index * 4, load<i32>(cell, 8) - 1);
  }
  store<u32>(table, size, TABLE_SIZE * 4);
  return size;
}
