// Starts the WebAssembly scanner on a thread.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { BACKSLASH, HASH, LF } from '../bytes/ascii.ts';
import { Cells, type Splitter, type SplitterRecipe } from '../tables/table.ts';
import { RECORD_NEXT, RECORD_SCANNED } from './layout.ts';
import { type ScanPlan, writePlan } from './plan.ts';

/** The part of the global that is used here. Node's types leave it out. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Memory: new (size: { initial: number; maximum: number; shared: true }) => Scanner['memory'];
  Instance: new (module: object, imports: object) => { readonly exports: Exports };
};

interface Exports {
  scan(isAccessLog: number, ...args: Parameters<Scan>): number;
  describe(cells: number, count: number, record: number): number;
}

const PAGE_BYTES = 2 ** 16;

/** What threads share. */
export interface Scanner {
  readonly module: object;
  readonly memory: { readonly buffer: SharedArrayBuffer };
  readonly plan: ScanPlan;
}

/** Writes a record for each line from `start` up to `limit`, as far as there is room, and returns their end. */
export type Scan = (start: number, limit: number, cells: number, records: number, recordLimit: number) => number;

/** Undefined where WebAssembly cannot run: under `--jitless` or `ulimit -v`, or on a processor with no SIMD. */
export function createScanner(plan: ScanPlan, bytes: number): Scanner | undefined {
  try {
    const module = new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve('#scanner')));
    const pages = Math.ceil(bytes / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    writePlan(plan, new Int32Array(memory.buffer));
    return { module, memory, plan };
  } catch {
    return undefined;
  }
}

async function splitterOf(recipe: SplitterRecipe): Promise<Splitter | undefined> {
  if (recipe.name === 'template') return new (await import('../tables/template.ts')).TemplateSplitter(recipe.template);
  if (recipe.name === 'json')
    return new (await import('../tables/json-splitter.ts')).JsonSplitter(recipe.root, [...recipe.names], 0);
  if (recipe.name === 'pairs')
    return new (await import('../tables/pair-splitter.ts')).PairSplitter(recipe.marks, [...recipe.labels], false);
  return undefined;
}

/** For the formats that the scanner cannot split itself. */
function scanWith(splitter: Splitter, { describe }: Exports, { memory, plan }: Scanner): Scan {
  const bytes = Buffer.from(memory.buffer);
  const words = new Int32Array(memory.buffer);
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

export async function startScanner(scanner: Scanner): Promise<Scan> {
  const { module, memory, plan } = scanner;
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const splitter = await splitterOf(plan.recipe);
  if (splitter) return scanWith(splitter, exports, scanner);
  return exports.scan.bind(undefined, Number(plan.recipe.name === 'access'));
}
