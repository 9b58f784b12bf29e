// What a thread does with a piece.
import { BACKSLASH, HASH, LF } from '../bytes/ascii.ts';
import { JsonSplitter } from '../tables/json-splitter.ts';
import { PairSplitter } from '../tables/pair-splitter.ts';
import { Cells, MOST_CELLS, type Splitter, type SplitterRecipe } from '../tables/table.ts';
import { TemplateSplitter } from '../tables/template.ts';
import { functionsOf, type Kernel, type KernelFunctions } from './kernel.ts';
import { PLAN_BYTES, RECORD_NEXT, RECORD_SCANNED } from './layout.ts';
import type { ScanPlan } from './plan.ts';
import { OUTPUT_BYTES, RING_BYTES, type Work } from './ring.ts';

/** A piece's output is room for the cells of one line, and then the lines' records. */
export const CELLS_BYTES = MOST_CELLS * 8;
/** No record is longer than the plan. The lines that find no room go to the plain reader. */
const LAST_RECORD = OUTPUT_BYTES - PLAN_BYTES;
/** Where the ids of an oracleGeneral trace are kept. */
export const ORACLE_TABLE = RING_BYTES;

/** Plain data, so that it can be sent to another thread. */
export interface Job {
  readonly kernel: Kernel;
  readonly plan: ScanPlan | 'oracleGeneral';
}

/** Writes a record for each line from `start` up to `limit`, as far as there is room, and returns their end. */
type Scan = (start: number, limit: number, cells: number, records: number, recordLimit: number) => number;

function splitterOf(recipe: SplitterRecipe): Splitter | undefined {
  if (recipe.name === 'template') return new TemplateSplitter(recipe.template);
  if (recipe.name === 'json') return new JsonSplitter(recipe.root, [...recipe.names], 0);
  return recipe.name === 'pairs' ? new PairSplitter(recipe.marks, [...recipe.labels], false) : undefined;
}

/** For the formats that the kernel cannot split itself. */
function scanWith(splitter: Splitter, { describe }: KernelFunctions, bytes: Buffer, plan: ScanPlan): Scan {
  const words = new Int32Array(bytes.buffer);
  const columns = Int32Array.from(plan.cells, ({ column }) => column);
  const split = new Cells();
  return (start, limit, cells, records, recordLimit) => {
    const lines = bytes.subarray(0, limit);
    let backslash = 0;
    let record = records;
    for (let at = start; at < limit && record < recordLimit; record += plan.recordWords * 4) {
      if (backslash < at) backslash = lines.indexOf(BACKSLASH, at) >>> 0;
      const next = lines.indexOf(LF, at) + 1;
      split.problem = undefined;
      split.count = 0;
      // A splitter resolves escapes in place, which would spoil the line for the plain reader.
      if (backslash >= next && bytes[at] !== HASH) splitter.split(bytes, at, limit, false, split);
      for (const column of columns) {
        words[(cells >> 2) + column * 2] = split.starts[column];
        words[(cells >> 2) + column * 2 + 1] = split.ends[column];
      }
      const isUsual = split.count === plan.columns && split.problem === undefined;
      words[(record >> 2) + RECORD_SCANNED] = isUsual ? describe(cells, split.count, record) : 0;
      words[(record >> 2) + RECORD_NEXT] = at = next;
    }
    return record;
  };
}

/** The start and end of a piece's whole lines. Its first may have begun in the piece before. */
export function wholeLines(bytes: Buffer, start: number, end: number): [start: number, end: number] {
  const content = bytes.subarray(start, end);
  return [start + content.indexOf(LF) + 1, start + content.lastIndexOf(LF) + 1];
}

export function workOf({ kernel, plan }: Job): Work {
  const functions = functionsOf(kernel);
  if (plan === 'oracleGeneral') return { inTurn: true, run: functions.decodeOracle.bind(undefined, ORACLE_TABLE) };
  const bytes = Buffer.from(kernel.memory.buffer);
  const splitter = splitterOf(plan.recipe);
  const scan: Scan = splitter
    ? scanWith(splitter, functions, bytes, plan)
    : functions.scan.bind(undefined, Number(plan.recipe.name === 'access'));
  return {
    inTurn: false,
    run: (start, end, output) =>
      scan(...wholeLines(bytes, start, end), output, output + CELLS_BYTES, output + LAST_RECORD),
  };
}
