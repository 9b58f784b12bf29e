import { InputError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { isBinary, refuseContainer } from './bytes/encoding.ts';
import { type Input, openInput } from './bytes/input.ts';
import { looksLikeOracle, oracleTrace } from './formats/oracle-general.ts';
import type { ParsedTraceOptions, ReadOptions } from './options.ts';
import type { Trace } from './trace.ts';

function isOracle(input: Input, { format }: ReadOptions): boolean {
  refuseContainer(input);
  if (format !== undefined) return format === 'oracleGeneral';
  if (!isBinary(input.head)) return false;
  if (looksLikeOracle(input.head)) return true;
  throw new InputError(`${input.name}: this is binary, and not oracleGeneral; convert it to CSV, or give --format.`);
}

/** Recognises the files' format and columns. Their events are read when the batches are. */
export async function openTrace(paths: readonly string[], options: ParsedTraceOptions): Promise<Trace> {
  const settings = { ...options, merging: paths.length > 1 };
  const repeated = paths.find((path, index) => paths.indexOf(path) !== index);
  if (repeated !== undefined) throw new InputError(`${quote(repeated)} is given twice; give each file once.`);
  const opened: { path: string; input: Input }[] = [];
  for (const path of paths) opened.push({ path, input: await openInput(path) });
  // A log that has just been rotated is empty.
  const inputs = opened
    .filter(({ input }) => input.head.length > 0)
    .map((file) => ({ ...file, isOracle: isOracle(file.input, settings) }));
  if (inputs.length === 0) throw new InputError(`${opened[0].input.name}: it is empty; give a trace with requests.`);
  const [{ path, input, isOracle: isBinaryTrace }] = inputs;
  if (inputs.length === 1 && isBinaryTrace && settings.keyPrefix.length === 0) return oracleTrace(path, input);
  const { sortedTrace } = await import('./sorted-trace.ts');
  return sortedTrace(inputs, settings);
}
