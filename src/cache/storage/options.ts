// The options that `Cache` and `createCache` share.

import { InputError } from '../../base/errors.ts';
import type { Given, OptionTable, Parsed } from '../../base/options.ts';
import { parseSize } from '../../base/quantities.ts';
import { quote } from '../../base/text.ts';
import type { FreshnessSpec } from '../../freshness/spec.ts';
import { type GivenPolicyOption, type PolicySpec, parseRealPolicy } from '../../policy/catalog.ts';
import { openModule } from '../../trace/option-files/module-file.ts';
import type { StorageConfig } from './bounded-map.ts';

export function parseLivePolicy(value: GivenPolicyOption, name: string): PolicySpec {
  return parseRealPolicy(value, name, openModule);
}

export const STORAGE_OPTIONS = {
  /** In entries (`5000`, `'10k'`) or, with `sizeOf`, in bytes (`'64MiB'`). Default: 10,000 entries. */
  size: { parse: parseSize, default: 10_000 },
  /** Which entry goes when the cache is full: a name, or your own class or its module's path. Default: `'lru'`. */
  policy: { parse: parseLivePolicy, default: 'lru' },
} satisfies OptionTable;

// Extend this, since a table that is spread into another loses its comments in the published types.
export interface StorageOptions extends Given<typeof STORAGE_OPTIONS> {}

export function storageConfig(
  { size, policy, sizeOf }: Parsed<typeof STORAGE_OPTIONS> & { readonly sizeOf: unknown },
  scheme: FreshnessSpec,
): StorageConfig {
  if (size.unit === 'bytes' && !sizeOf) {
    throw new InputError('A size in bytes needs sizeOf, a function that returns the bytes of a value.');
  }
  return { size, policy: policy.create, loadPolicy: policy.own?.load, scheme };
}

/** The weight of a value for which `sizeOf` returned this. */
export function checkedBytes(bytes: number): number {
  if (Number.isFinite(bytes) && bytes >= 0) return Math.max(1, Math.ceil(bytes));
  throw new InputError(`sizeOf returned ${quote(bytes)}; it must return a number of bytes from 0 up.`);
}
