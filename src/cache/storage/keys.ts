import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';

/** `7` and `'7'` are the same key. */
export type CacheKey = string | number | bigint;

/** The text by which every instance knows a key. */
export function keyText(key: CacheKey): string {
  if (typeof key === 'string') return key;
  if (typeof key === 'bigint' || Number.isFinite(key)) return String(key);
  throw new InputError(
    `A key must be a string or a number, not ${typeof key === 'object' ? 'an object' : quote(key)}.`,
  );
}

export const isTexts = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');
