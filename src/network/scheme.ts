import { InputError } from '../base/errors.ts';
import { parseCount, parseTtl } from '../base/quantities.ts';
import { quote } from '../base/text.ts';

export const SCHEME_FORMS = 'none, ttl-miss:T, reactive, remove, pior-paper:N, pior:N or pior:auto';

/** How a network keeps its copies fresh. */
export type Scheme = { /** As it was typed. */ readonly text: string } & (
  | { readonly name: 'none' | 'reactive' | 'remove' }
  /** `given` takes each key's own TTL from the trace or the catalog. */
  | { readonly name: 'ttl-miss'; readonly seconds: number | 'given' }
  | { readonly name: 'pior-paper' | 'pior'; readonly published: number | 'auto' }
);

/** Whether routers serve under leases, and origins wait for their receipts. */
export function usesLeases({ name }: Scheme): boolean {
  return name === 'pior' || name === 'remove';
}

function parseSeconds(argument: string, option: string): number | 'given' {
  if (argument === 'given') return argument;
  const { amount, unit } = parseTtl(argument, `${option} ttl-miss`);
  if (unit === 'seconds') return amount;
  throw new InputError(`${option}: NDN's FreshnessPeriod is a time, so give ttl-miss a duration, such as 30s.`);
}

export function parseScheme(value: string, option: string): Scheme {
  const text = String(value).trim();
  const [name, ...rest] = text.split(':').map((part) => part.trim().toLowerCase());
  const argument = rest.join(':');
  if ((name === 'none' || name === 'reactive' || name === 'remove') && rest.length === 0) return { text, name };
  if (name === 'ttl-miss') {
    if (!argument) throw new InputError(`${option}: ttl-miss needs a TTL, as in ttl-miss:30s.`);
    return { text, name, seconds: parseSeconds(argument, option) };
  }
  if (name === 'pior' && argument === 'auto') return { text, name, published: argument };
  if (name === 'pior' || name === 'pior-paper') {
    if (!argument || argument === 'auto') {
      throw new InputError(
        `${option}: give ${name} the number of keys to publish, as in ${name}:100, or use pior:auto.`,
      );
    }
    return { text, name, published: parseCount(argument, `${option} ${name}`, 0, 1e8) };
  }
  throw new InputError(`${option}: ${quote(value)} is not a freshness scheme for a network; use ${SCHEME_FORMS}.`);
}
