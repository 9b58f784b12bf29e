import { InputError } from '../../base/errors.ts';
import { isBinary, refuseContainer } from './bytes/encoding.ts';
import { type Input, openInput } from './bytes/input.ts';
import { looksLikeOracle, oracleTrace } from './formats/oracle-general.ts';
import { parseSettings, type Settings, type TraceOptions } from './options.ts';
import type { Trace } from './trace.ts';

function isOracle(input: Input, { format }: Settings): boolean {
  if (input.head.length === 0) throw new InputError(`${input.name}: it is empty; give a trace with requests.`);
  refuseContainer(input);
  if (format !== undefined) return format === 'oracleGeneral';
  if (!isBinary(input.head)) return false;
  if (looksLikeOracle(input.head)) return true;
  throw new InputError(`${input.name}: this is binary, and not oracleGeneral; convert it to CSV, or give --format.`);
}

/** Recognises the files' format and columns. Their events are read when the batches are. */
export async function openTrace(paths: readonly string[], options: TraceOptions): Promise<Trace> {
  const settings = parseSettings(options);
  const input = await openInput(paths[0]);
  if (isOracle(input, settings)) return oracleTrace(paths[0], input);
  throw new InputError('Text traces are not supported yet.');
}
