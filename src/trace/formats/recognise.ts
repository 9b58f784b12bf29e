import { InputError } from '../../base/errors.ts';
import { LF } from '../bytes/ascii.ts';
import { firstBytes } from '../bytes/chunks.ts';
import { decode, textChunks } from '../bytes/encoding.ts';
import { HEAD_BYTES, type Input } from '../bytes/input.ts';
import { LONGEST_LINE, refuseLongLine } from '../bytes/lines.ts';
import { mostly } from '../fields/names.ts';
import type { Format, ReadOptions } from '../options.ts';
import type { Table } from '../tables/table.ts';
import { tableFormat } from '../tables/table-format.ts';
import { arcFormat, looksLikeArc } from './arc.ts';
import type { FileFormat } from './format.ts';
import { jsonTable } from './json-lines.ts';
import { ownTable, VERSION_LINE } from './own.ts';
import { MONITOR_LINE, redisFormat } from './redis.ts';
import { sheetTable } from './sheets.ts';
import { ACCESS_LINE, accessTable, SQUID_LINE, squidTable, W3C_FIELDS, w3cTable } from './web-logs.ts';

const SAMPLE_LINES = 200;
/** Patterns see only this much of a line, which bounds their time. */
const SAMPLE_LINE_LENGTH = 4096;
/** A log with this share of its lines in a format is in it. If the rest are bad, the message then says so. */
const TELLING_SHARE = 0.3;

/** The whole lines at the start of the text: those in `HEAD_BYTES`, or more where lines are very long. */
async function readHead(input: Input, length = HEAD_BYTES): Promise<Buffer> {
  const start = await firstBytes(textChunks(input), length);
  if (start.length < length) return Buffer.concat([start, Buffer.of(LF)]);
  const whole = start.lastIndexOf(LF) + 1;
  if (whole > length / 2) return start.subarray(0, whole);
  if (length <= LONGEST_LINE) return readHead(input, LONGEST_LINE * 2);
  return refuseLongLine(input.name, start.filter((byte) => byte === LF).length + 1);
}

function formatOf(file: string, text: string, lines: readonly string[]): Format | undefined {
  const fit = (pattern: RegExp): boolean => mostly(lines, (line) => pattern.test(line), TELLING_SHARE);
  if (VERSION_LINE.test(text)) return 'unstale';
  if (W3C_FIELDS.test(text) && /cs-uri/i.test(text)) return 'w3c';
  if (fit(/^\{\s*"/) || /^(\[\s*)?\{\s*"|^\[\s*("|\d+\s*,)/.test(lines.slice(0, 3).join(''))) return 'jsonl';
  if (/^<(\?xml|!doctype|html)/i.test(lines[0] ?? ''))
    throw new InputError(`${file}: this is XML or HTML, not a trace.`);
  if (fit(MONITOR_LINE)) return 'redis';
  if (fit(SQUID_LINE)) return 'squid';
  if (fit(ACCESS_LINE)) return 'access';
  return looksLikeArc(lines) ? 'arc' : undefined;
}

export async function recogniseText(input: Input, settings: ReadOptions): Promise<FileFormat> {
  const file = input.name;
  const head = await readHead(input);
  const text = decode(head);
  const lines = text
    .split('\n')
    .map((line) => line.trim().slice(0, SAMPLE_LINE_LENGTH))
    .filter((line) => line !== '' && line[0] !== '#')
    .slice(0, SAMPLE_LINES);
  const format = settings.format ?? formatOf(file, text, lines);
  if (format === 'redis' || format === 'arc') {
    if (settings.columns.size > 0)
      throw new InputError(`--columns does not apply to ${file}, which is ${format}; leave it out, or give --format.`);
    return format === 'redis' ? redisFormat(input, text) : arcFormat(input);
  }
  const tables: Partial<Record<Format, () => Table>> = {
    unstale: () => ownTable(file, text),
    w3c: () => w3cTable(file, text, lines),
    jsonl: () => jsonTable(file, head),
    squid: squidTable,
    access: () => accessTable(lines, settings),
  };
  const table = tables[format ?? 'csv']?.() ?? sheetTable(file, head, lines, settings);
  return tableFormat(input, head, table, settings);
}
