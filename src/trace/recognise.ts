// Which format a file is in: the one that the caller named, or else the first in the table to recognise it.
import { InputError } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { listed } from '../base/text.ts';
import { isBinary, isParquet, refuseContainer } from './bytes/encoding.ts';
import type { Input } from './bytes/input.ts';
import type { BinaryFormat, FileParser, TextFormat } from './formats/format.ts';
import { FORMATS, type Format } from './formats/formats.ts';
import type { ReadOptions } from './options.ts';
import { sampleText, type TextSample } from './sample.ts';
import { asJsonLines } from './wrappers/json-records.ts';
import { unwrap } from './wrappers/unwrap.ts';

const BINARY_ROWS = FORMATS.filter(({ kind }) => kind === 'binary');
const TEXT_ROWS = FORMATS.filter(({ kind }) => kind === 'text');

async function choose<Module>(
  rows: typeof FORMATS,
  given: Format | undefined,
  recognises: (format: Module) => boolean,
): Promise<Module | undefined> {
  if (given !== undefined) return rows.find(({ name }) => name === given)?.load() as Promise<Module> | undefined;
  for (const row of rows) {
    const format = (await row.load()) as Module;
    if (recognises(format)) return format;
  }
  return undefined;
}

/** Undefined for a file that is to be read as text. */
export async function binaryFormatOf(input: Input, options: ReadOptions): Promise<BinaryFormat | undefined> {
  if (!isParquet(input.head)) refuseContainer(input);
  if (options.format === undefined && !isBinary(input.head) && !isParquet(input.head)) return undefined;
  const format = await choose<BinaryFormat>(BINARY_ROWS, options.format, ({ recognises }) => recognises(input));
  if (format || options.format !== undefined) return format;
  const known = listed(
    BINARY_ROWS.flatMap(({ name }) => name ?? []),
    'or',
  );
  throw new InputError(
    `${input.name}: this is binary, and not ${known}; convert it to CSV, or give ${named('format')}.`,
  );
}

async function openText(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const given = options.logFormat === undefined ? options.format : 'custom';
  const format = await choose<TextFormat>(TEXT_ROWS, given, ({ recognises }) => recognises(sample, options));
  // The last row recognises any text.
  return (format as TextFormat).open(sample, options);
}

/** The parser of a text file, or of the log that is wrapped in it. */
export async function textParser(input: Input, options: ReadOptions): Promise<FileParser> {
  const whole = await sampleText(input);
  if (options.format === 'keys') return openText(whole, options);
  const sample = await asJsonLines(whole);
  // Columns that the caller has chosen may be the envelope's own.
  const inner = options.columns.has('key') && options.format !== undefined ? undefined : await unwrap(sample);
  if (!inner) return openText(sample, options);
  const parser = await openText(inner.sample, options);
  return {
    ...parser,
    wrappers: inner.wrappers,
    warnings: [...inner.warnings, ...(parser.warnings ?? [])],
    async *parse(writer, counts) {
      counts.expectsOthers = true;
      yield* parser.parse(writer, counts);
      counts.records += inner.leftOut();
      counts.ignored += inner.leftOut();
    },
  };
}
