import { availableParallelism } from 'node:os';
import { InputError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { type Input, openInput } from './bytes/input.ts';
import type { ParsedTraceOptions, ReadOptions } from './options.ts';
import { binaryFormatOf } from './recognise.ts';
import type { TraceInput } from './sorted-trace.ts';
import type { Trace } from './trace.ts';

/** Recognises the files' format and columns. Their events are read when the batches are. */
export async function openTrace(
  paths: readonly string[],
  parsed: ParsedTraceOptions & { readonly threads?: number },
): Promise<Trace> {
  const options: ReadOptions = {
    ...parsed,
    merging: paths.length > 1,
    threads: parsed.threads ?? availableParallelism(),
  };
  const repeated = paths.find((path, index) => paths.indexOf(path) !== index);
  if (repeated !== undefined) throw new InputError(`${quote(repeated)} is given twice; give each file once.`);
  const opened: { path: string; input: Input }[] = [];
  for (const path of paths) opened.push({ path, input: await openInput(path, undefined, options.threads) });
  // A log that has just been rotated is empty.
  const filled = opened.filter(({ input }) => input.head.length > 0);
  if (filled.length === 0) throw new InputError(`${opened[0].input.name}: it is empty; give a trace with requests.`);
  const inputs: TraceInput[] = [];
  for (const file of filled) inputs.push({ ...file, binaryFormat: await binaryFormatOf(file.input, options) });
  const [{ path, input, binaryFormat }] = inputs;
  if (inputs.length === 1 && binaryFormat?.stream && options.keyPrefix.length === 0 && !options.value)
    return binaryFormat.stream(path, input, options);
  const { sortedTrace } = await import('./sorted-trace.ts');
  return sortedTrace(inputs, options);
}
