// Lines of `name=value`, as Heroku's router and many Go programs write.
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import { pairParser } from '../tables/pairs.ts';
import type { FileParser } from './format.ts';

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, /^([\w.@-]+=("(\\.|[^"\\])*"|[^\s"]*) +){2}[\w.@-]+=/);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return pairParser('logfmt', sample, options);
}
