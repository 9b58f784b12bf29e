// XML or HTML, such as the error page that a failed download leaves in a log's place.
import { InputError } from '../../base/errors.ts';
import type { TextSample } from '../sample.ts';

export function recognises({ lines }: TextSample): boolean {
  return /^<(\?xml|!doctype|html)/i.test(lines[0] ?? '');
}

export function open({ input }: TextSample): never {
  throw new InputError(`${input.name}: this is XML or HTML, not a trace.`);
}
