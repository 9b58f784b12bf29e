// The tables whose changes the origin itself announces.
import { InputError } from '../../base/errors.ts';
import { type Given, type OptionTable, oneOrMore, parseOptions } from '../../base/options.ts';
import { quote } from '../../base/text.ts';

/** A table, and the columns that name what a change of a row invalidates. */
export interface Source {
  /** The table's name, after its schema's if that was given. */
  readonly table: readonly string[];
  readonly columns: readonly string[];
}

export interface Watch extends Source {
  readonly names: 'keys' | 'tags';
  readonly prefix: string;
}

export function parseName(value: string, name: string): string {
  if (typeof value === 'string' && /^[^\0\p{Cs}]+$/u.test(value)) return value;
  throw new InputError(`${name}: ${quote(value)} is not a name.`);
}

/** Splits text at each separator that is not between double quotes. */
export function splitNames(text: string, separator: '.' | ',' | ':'): string[] {
  const parts = [''];
  for (const [piece] of text.matchAll(/"[^"]*"|./gs)) {
    if (piece === separator) parts.push('');
    else parts[parts.length - 1] += piece;
  }
  return parts;
}

export const unquoted = (name: string): string =>
  /^".*"$/s.test(name) ? name.slice(1, -1).replaceAll('""', '"') : name;

export function parseTable(value: string, name: string): string[] {
  const parts = splitNames(parseName(value, name), '.').map(unquoted);
  if (parts.length <= 2 && !parts.includes('')) return parts;
  throw new InputError(
    `${name}: ${quote(value)} is neither table nor schema.table. Put a name with a dot in "quotes".`,
  );
}

function parseColumns(value: string | readonly string[], name: string): string[] {
  const columns = oneOrMore(parseName)(value, name);
  if (columns.length > 0) return columns;
  throw new InputError(`${name}: give at least one column.`);
}

const OPTIONS = {
  /** Such as `'users'` or `'shop.users'`, in the case that the database has it. */
  table: { parse: parseTable, required: true },
  /** The column that holds the cache's key. The values of several are joined with `:`. Give this or `tag`. */
  key: { parse: parseColumns },
  /** The column, or columns, that hold a tag to invalidate. */
  tag: { parse: parseColumns },
  /** Text that comes before the columns' values in the key or the tag. */
  prefix: { parse: (value: string, name: string): string => (value === '' ? value : parseName(value, name)) },
} satisfies OptionTable;

export interface WatchOptions extends Given<typeof OPTIONS> {}

export function parseWatch(value: WatchOptions): Watch {
  const { table, key, tag, prefix = '' } = parseOptions('watch', OPTIONS, value);
  const columns = key ?? tag;
  if (columns && !(key && tag)) return { table, columns, names: key ? 'keys' : 'tags', prefix };
  throw new InputError(`The watch on ${quote(value.table)} needs either key or tag, as in { table, key: 'id' }.`);
}
