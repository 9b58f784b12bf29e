// The options that `Cache` and `createCache` share.
import { InputError } from '../base/errors.ts';
import { parseSize, type Quantity } from '../base/quantities.ts';
import { listed, quote } from '../base/text.ts';
import { parseFreshness } from '../freshness/spec.ts';
import { parsePolicy } from '../policy/catalog.ts';
import type { Layout } from './copies.ts';

export interface LayoutOptions {
  /** In entries (`5000`, `'10k'`) or, with `sizeOf`, in bytes (`'64MiB'`). Default: 10,000 entries. */
  readonly size?: Quantity;
  /** Which entry goes when the cache is full. Default: `'lru'`. */
  readonly policy?: Parameters<typeof parsePolicy>[0];
}

/** The type that each option must have, or `parsed` where a parser checks it. */
export type OptionTypes = Readonly<Record<string, 'parsed' | 'function' | 'boolean' | 'string' | 'object'>>;

/** A misspelt option would otherwise be a setting that silently does nothing. */
export function checkOptions(options: object, types: OptionTypes, owner: string): void {
  if (typeof options !== 'object' || options === null) {
    throw new InputError(`${owner} takes an object of options, not ${quote(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(types, name)) {
      throw new InputError(`${owner} has no option ${quote(name)}; it takes ${listed(Object.keys(types), 'and')}.`);
    }
    if (types[name] !== 'parsed' && (typeof value !== types[name] || value === null)) {
      throw new InputError(`${name}: ${quote(value)} is not of type ${types[name]}.`);
    }
  }
}

export function parseLayout(options: LayoutOptions & { readonly sizeOf?: unknown }, freshness: string): Layout {
  const size = parseSize(options.size ?? 10_000, 'size');
  if (size.unit === 'bytes' && !options.sizeOf) {
    throw new InputError('A size in bytes needs sizeOf, a function that returns the bytes of a value.');
  }
  const policy = parsePolicy(options.policy ?? 'lru', 'policy');
  if (policy.isLimit) {
    throw new InputError(`policy: ${policy.name} needs knowledge that no real cache has; use another, such as s3fifo.`);
  }
  return { size, policy: policy.create, scheme: parseFreshness(freshness, 'freshness') };
}

/** The weight of a value for which `sizeOf` returned this. */
export function checkedBytes(bytes: number): number {
  if (Number.isFinite(bytes) && bytes >= 0) return Math.max(1, Math.ceil(bytes));
  throw new InputError(`sizeOf returned ${quote(bytes)}; it must return a number of bytes from 0 up.`);
}
