// JSON Lines: an object for each request.
import { InputError } from '../../base/errors.ts';
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import { JsonField, JsonSplitter } from '../tables/json-splitter.ts';
import { MOST_CELLS, sampleRows } from '../tables/table.ts';
import { SAMPLE_ROWS, tableParser } from '../tables/table-parser.ts';
import type { FileParser } from './format.ts';

/** An object or an array, perhaps spread over several lines. */
const JSON_START = /^(\[\s*)?\{\s*"|^\[\s*("|\d+\s*,)/;

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, /^\{\s*"/) || JSON_START.test(sample.lines.slice(0, 3).join(''));
}

/** The columns are the fields in the file's first lines, named by their paths: `request.uri`. */
export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const { input, head } = sample;
  const root = new JsonField(Buffer.alloc(0), '');
  const names: string[] = [];
  const rows = sampleRows({ createSplitter: () => new JsonSplitter(root, names, MOST_CELLS) }, head, SAMPLE_ROWS);
  if (rows.length === 0) {
    throw new InputError(`${input.name}: it holds no whole JSON object; give one for each request.`);
  }
  return tableParser(sample, options, {
    format: 'jsonl',
    names,
    createSplitter: () => new JsonSplitter(root, names, 0),
  });
}
