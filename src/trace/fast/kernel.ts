// Loads the WebAssembly that `assembly/kernel.ts` compiles to.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAddressSpaceLimited } from '../bytes/threads.ts';

/** The part of the global that is used here. Node's types leave it out. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Memory: new (size: { initial: number; maximum: number; shared: true }) => Kernel['memory'];
  Instance: new (module: object, imports: object) => { readonly exports: KernelFunctions };
};

/** What threads share. */
export interface Kernel {
  readonly module: object;
  readonly memory: { readonly buffer: SharedArrayBuffer };
}

export interface KernelFunctions {
  scan(isAccessLog: number, start: number, limit: number, cells: number, records: number, recordLimit: number): number;
  describe(cells: number, count: number, record: number): number;
  numberIds(table: number, ids: number, step: number, count: number, numbers: number): number;
  decodeOracle(table: number, start: number, end: number, batch: number): number;
}

const PAGE_BYTES = 2 ** 16;
const MOST_PAGES = 2 ** 16;

let module: object | undefined;

/** Undefined where WebAssembly cannot run: under `--jitless` or `ulimit -v`, or on a processor with no SIMD. */
export function createKernel(bytes: number): Kernel | undefined {
  if (isAddressSpaceLimited()) return undefined;
  try {
    const memory = new WebAssembly.Memory({
      initial: Math.ceil(bytes / PAGE_BYTES),
      maximum: MOST_PAGES,
      shared: true,
    });
    module ??= new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve('#kernel')));
    return { module, memory };
  } catch {
    return undefined;
  }
}

/** Each thread needs its own. */
export function functionsOf({ module, memory }: Kernel): KernelFunctions {
  return new WebAssembly.Instance(module, { env: { memory } }).exports;
}
