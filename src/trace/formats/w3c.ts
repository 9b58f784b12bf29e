// The W3C extended log format, which IIS and CloudFront write.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { mostly } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import { RenamingSplitter } from '../tables/delimited.ts';
import { tableParser } from '../tables/table-parser.ts';
import type { FileParser } from './format.ts';

const W3C_FIELDS = /^#\s*Fields:(.*)/im;
/** The fields of CloudFront's standard log, whose header is lost when files are joined or searched. */
const CLOUDFRONT_NAMES = `date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer)
  cs(User-Agent) cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken
  x-forwarded-for ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version fle-status fle-encrypted-fields
  c-port time-to-first-byte x-edge-detailed-result-type sc-content-type sc-content-len sc-range-start sc-range-end`.split(
  /\s+/,
);
const CLOUDFRONT_LINE = /^\d{4}-\d\d-\d\d\s[\d:]{8}\s[A-Z]{3}[\w-]*\s\d+\s\S+\s[A-Z]+\s\S+\s\/\S*\s\d{3}\s/;

function cloudFrontNames(sample: TextSample): string[] | undefined {
  if (!linesMatch(sample, CLOUDFRONT_LINE)) return undefined;
  const width = Math.max(...sample.lines.map((line) => line.split(/\s/).length));
  return Array.from({ length: width }, (_, column) => CLOUDFRONT_NAMES[column] ?? '');
}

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

export function recognises(sample: TextSample): boolean {
  const { text, lines } = sample;
  if (W3C_FIELDS.test(text)) return /cs-uri/i.test(text);
  return CLOUDFRONT_LINE.test(lines[0] ?? '') && cloudFrontNames(sample) !== undefined;
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const names = w3cNames(sample.text) ?? cloudFrontNames(sample);
  if (!names) {
    const fix = `put it back, or use ${named('format', 'tsv')}`;
    throw new InputError(`${sample.input.name}: a W3C log needs its "#Fields:" line; ${fix}.`);
  }
  const delimiter = mostly(sample.lines, (line) => line.includes('\t'), 0.5) ? '\t' : ' ';
  const createSplitter = (): W3cSplitter => new W3cSplitter(delimiter, names);
  return tableParser(sample, options, { format: 'w3c', names, delimiter, hasDirectives: true, createSplitter });
}
