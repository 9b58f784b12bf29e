import { InputError } from '../../base/errors.ts';
import type { Workload } from '../workload.ts';
import type { TraceOptions } from './options.ts';

/** Recognises the files' format and columns. Their events are read when the batches are. */
export async function openTrace(_paths: readonly string[], _options: TraceOptions): Promise<Workload> {
  throw new InputError('Trace files are not supported yet.');
}
