import { InputError } from '../base/errors.ts';
import type { KeyClass } from './traffic.ts';
import type { UpdateInterval } from './update-interval.ts';

/** The classes in a `--catalog` file. One that names no update interval takes `defaultUpdates`. */
export async function readCatalog(_path: string, _defaultUpdates: UpdateInterval | undefined): Promise<KeyClass[]> {
  throw new InputError('--catalog is not supported yet.');
}
