// Values that tabs separate.
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { findTraceSheet, sheetOf } from '../tables/trace-sheet.ts';
import { openSheet } from './csv.ts';
import type { FileParser } from './format.ts';

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return sheetOf(sample, options).delimiter === '\t';
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return openSheet('tsv', sample, options, findTraceSheet(sample, options, ['\t']));
}
