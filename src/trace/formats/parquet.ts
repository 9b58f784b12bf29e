// Parquet, as Athena and CloudFront write it. Its rows are read as lines of JSON, one row group at a time.
import { InputError } from '../../base/errors.ts';
import { isParquet } from '../bytes/encoding.ts';
import { derivedInput, type Input } from '../bytes/input.ts';
import { Scratch } from '../bytes/scratch.ts';
import type { ReadOptions } from '../options.ts';
import { sampleText } from '../sample.ts';
import type { FileParser } from './format.ts';

export function recognises({ head }: Input): boolean {
  return isParquet(head);
}

export async function open(input: Input, options: ReadOptions): Promise<FileParser> {
  const { open: openJsonLines } = await import('./json-lines.ts');
  const { parquetLines } = await import('./parquet-rows.ts');
  // Parquet is read from its end, which a pipe or an archive does not allow, so it is first set aside.
  const file = new Scratch();
  for await (const chunk of input.chunks()) file.write(chunk);
  const rows = await derivedInput(input, () => parquetLines(input.name, file));
  if (rows.head.length === 0)
    throw new InputError(`${input.name}: it has no rows of data; give a trace with requests.`);
  return { ...(await openJsonLines(await sampleText(rows), options)), format: 'parquet' };
}
