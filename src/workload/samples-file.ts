import { InputError } from '../base/errors.ts';

/** The intervals in an `--updates file:PATH` file: seconds, ascending, with a mean above 0. */
export async function readSamples(_path: string): Promise<Float64Array> {
  throw new InputError('--updates file: is not supported yet.');
}
