// The W3C extended log format, which IIS and CloudFront write.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { mostly } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { RenamingSplitter } from '../tables/delimited.ts';
import { tableParser } from '../tables/table-parser.ts';
import type { FileParser } from './format.ts';

const W3C_FIELDS = /^#\s*Fields:(.*)/im;

function w3cNames(text: string): string[] | undefined {
  return W3C_FIELDS.exec(text)?.[1].trim().split(/\s+/);
}

/** IIS lists its fields again at each restart, and they may have changed. */
class W3cSplitter extends RenamingSplitter {
  comment(text: string): void {
    const names = w3cNames(text);
    if (names) this.rename(names);
  }
}

export function recognises({ text }: TextSample): boolean {
  return W3C_FIELDS.test(text) && /cs-uri/i.test(text);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const names = w3cNames(sample.text);
  if (!names) {
    const fix = `put it back, or use ${named('format', 'tsv')}`;
    throw new InputError(`${sample.input.name}: a W3C log needs its "#Fields:" line; ${fix}.`);
  }
  const delimiter = mostly(sample.lines, (line) => line.includes('\t'), 0.5) ? '\t' : ' ';
  const createSplitter = (): W3cSplitter => new W3cSplitter(delimiter, names);
  return tableParser(sample, options, { format: 'w3c', names, delimiter, hasDirectives: true, createSplitter });
}
