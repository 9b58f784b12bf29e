// How names and values are written into SQL.
import { createHash } from 'node:crypto';
import type { Source } from '../../../cache/coherence/watch.ts';

export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Means the same whatever `standard_conforming_strings` is. */
export function literal(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}

export const textArray = (texts: readonly string[]): string => `ARRAY[${texts.map(literal).join(', ')}]::text[]`;

/** Quotes code with a tag that does not occur in it, whatever names it holds. */
export function dollarQuoted(code: string): string {
  let tag = '$unstale$';
  for (let depth = 1; code.includes(tag.slice(0, -1)); depth++) tag = `$unstale${depth}$`;
  return `${tag}${code}\n${tag}`;
}

/** The same JSON in ASCII, which every server encoding can hold. */
export const inAscii = (json: string): string =>
  json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const digest = (...parts: readonly unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);

/** Names a source's triggers, its rows in `changes` and its notifications. Caches with one source share them. */
export const idOf = (schema: string, { table, columns }: Source): string => digest(schema, table, columns);

export const tableName = ({ table }: Source): string => table.map(identifier).join('.');

/** A function that runs with its owner's rights must not find objects by its caller's search path. */
export const AS_OWNER = 'SECURITY DEFINER SET search_path = pg_catalog, pg_temp';

/** The SQLSTATEs of our own errors. Running the set-up mends only the first. */
export const NOT_SET_UP = 'UN001';
export const UNUSABLE = 'UN002';
