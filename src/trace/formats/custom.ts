// A log in the format that `--log-format` gives.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { parseLogFormat } from '../tables/log-format.ts';
import { templateParser } from '../tables/template-parser.ts';
import type { FileParser } from './format.ts';

export function recognises(_sample: TextSample, { logFormat }: ReadOptions): boolean {
  return logFormat !== undefined;
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  if (options.logFormat === undefined)
    throw new InputError(`${named('format', 'custom')} needs ${named('logFormat')}, the server's own format string.`);
  return templateParser(sample, options, parseLogFormat(options.logFormat), { format: 'custom' });
}
