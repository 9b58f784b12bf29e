/** A flag, option or file that cannot be used. The message is one line that names the cause and the fix. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}
