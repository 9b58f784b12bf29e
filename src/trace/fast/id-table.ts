import { checkKeyCount, type IdTable } from '../keys/id-table.ts';
import { createKernel, functionsOf } from './kernel.ts';
import { GROUP, TABLE_NEWCOMERS, TABLE_WORDS } from './layout.ts';

// Bytes: a group's ids, their numbers, and the table.
const NUMBERS = GROUP * 8;
const TABLE = NUMBERS + GROUP * 4;

/** The kernel's table, or undefined if that cannot run. */
export function createFastIdTable(): IdTable | undefined {
  const kernel = createKernel(TABLE + TABLE_WORDS * 4);
  if (!kernel) return undefined;
  const { numberIds } = functionsOf(kernel);
  const { buffer } = kernel.memory;
  const table = {
    size: 0,
    group: new Int32Array(buffer, 0, GROUP * 2),
    numbers: new Int32Array(buffer, NUMBERS, GROUP),
    newcomers: new Int32Array(buffer, TABLE + TABLE_NEWCOMERS * 4, GROUP),
    number(count: number): void {
      table.size = checkKeyCount(numberIds(TABLE, 0, 8, count, NUMBERS));
    },
  };
  return table;
}
