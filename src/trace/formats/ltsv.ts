// Labelled tab-separated values: `name:value`.
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import { pairParser } from '../tables/pairs.ts';
import type { FileParser } from './format.ts';

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, /^([a-z_][\w.-]*:(?!\/\/)[^\t]*\t){2}[a-z_][\w.-]*:/i);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return pairParser('ltsv', sample, options);
}
