/** The bus could not be reached before the commit, so the commit was not run. It is safe to try again. */
export class BusUnavailableError extends Error {
  override readonly name: string = 'BusUnavailableError';
}

/**
 * The origin has changed, but the bus failed before every instance was known to have heard. The cache goes on
 * sending the invalidation, so the commit must not be repeated.
 */
export class UnconfirmedWriteError extends Error {
  override readonly name: string = 'UnconfirmedWriteError';
  /** What the commit returned. */
  readonly result: unknown;

  constructor(message: string, options: ErrorOptions & { readonly result?: unknown }) {
    super(message, options);
    this.result = options.result;
  }
}

/** A failed connection to a name with several addresses has a code and an empty message. */
export function reasonOf(error: unknown): string {
  const { message, code } = Object(error) as { message?: string; code?: string };
  return (message || code || String(error)).replace(/\.$/, '');
}
