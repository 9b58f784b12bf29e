// The innermost loops of reading a long trace, in AssemblyScript, which the build compiles to WebAssembly. Each has a
// plain counterpart in TypeScript that gives the same results, and that reads short traces. Addresses are in bytes.
export { numberIds } from './id-table';
export { describe, scan } from './lines';
export { decodeOracle } from './oracle-general';
