// Which format a file is in: the one that the caller named, or else the first in the table to recognise it.
import { InputError } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { listed } from '../base/text.ts';
import { isBinary, refuseContainer } from './bytes/encoding.ts';
import type { Input } from './bytes/input.ts';
import type { BinaryFormat, TextFormat } from './formats/format.ts';
import { FORMATS, type Format } from './formats/formats.ts';
import type { ReadOptions } from './options.ts';
import type { TextSample } from './sample.ts';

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
  refuseContainer(input);
  if (options.format === undefined && !isBinary(input.head)) return undefined;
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

export async function textFormatOf(sample: TextSample, options: ReadOptions): Promise<TextFormat> {
  // The last row recognises any text.
  return (await choose<TextFormat>(TEXT_ROWS, options.format, ({ recognises }) =>
    recognises(sample, options),
  )) as TextFormat;
}
