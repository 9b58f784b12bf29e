import { InputError } from '../base/errors.ts';
import { parseText } from '../base/options.ts';
import { quote } from '../base/text.ts';

/** Like Node's own file functions, it takes a `file:` URL too. It does without `node:url`, which a page cannot load. */
export function parsePath(value: string, name: string): string {
  const given: unknown = value;
  if (!(given instanceof URL)) return parseText(value, name);
  if (given.protocol !== 'file:' || given.host !== '')
    throw new InputError(`${name}: ${quote(given.href)} is not a local file; download it, and give its path.`);
  // On Windows, the URL has a slash before the drive.
  return decodeURIComponent(given.pathname).replace(/^\/(?=[a-z]:\/)/i, '');
}
