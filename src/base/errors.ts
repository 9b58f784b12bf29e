import { forProgram } from './spelling.ts';

const wordings = new WeakMap<Error, string>();

/** A flag, option or file that cannot be used. The message is one line that names the cause and the fix. */
export class InputError extends Error {
  override readonly name: string = 'InputError';

  constructor(message = '', options?: { readonly cause?: unknown }) {
    super(forProgram(message), options);
    wordings.set(this, message);
  }
}

/** The message with both spellings of each option that it names, to pass on in another error or to show in a shell. */
export function wordingOf(error: Error): string {
  return wordings.get(error) ?? error.message;
}
