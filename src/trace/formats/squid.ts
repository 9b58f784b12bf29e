// Squid's own access log.
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import { DelimitedSplitter } from '../tables/delimited.ts';
import { tableParser } from '../tables/table-parser.ts';
import type { FileParser } from './format.ts';

const SQUID_LINE = /^\d{9,10}\.\d+ +-?\d+ \S+ [A-Z_]+\/\d{3} \d+ \S+ \S+/;
const SQUID_NAMES = ['time', 'elapsed', 'client', 'status', 'bytes', 'method', 'URL', 'user', 'peer', 'type'];

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, SQUID_LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return tableParser(sample, options, {
    format: 'squid',
    names: SQUID_NAMES,
    roles: { time: 0, client: 2, status: 3, hit: 3, size: 4, op: 5, key: 6, user: 7, contentType: 9 },
    sizesHaveHeaders: true,
    createSplitter: () => new DelimitedSplitter(' '),
  });
}
