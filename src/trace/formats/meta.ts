// Meta's key-value traces from CacheLib.

import { plainName } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { sheetOf } from '../tables/trace-sheet.ts';
import { openSheet } from './csv.ts';
import type { FileParser } from './format.ts';

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  const names = sheetOf(sample, options).names.map(plainName);
  return names.includes('opcount') && names.includes('keysize');
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return openSheet('meta', sample, options);
}
