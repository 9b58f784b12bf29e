// Every format that can be read. A format's file is loaded only when its turn comes, which keeps start-up short.
import type { BinaryFormat, TextFormat } from './format.ts';

export interface FormatRow<Name extends string | undefined> {
  readonly kind: 'text' | 'binary';
  readonly name: Name;
  readonly synonyms: readonly string[];
  /** Untyped here, since the public type `Format` comes from the rows and must not bring Node's types with it. */
  load(): Promise<unknown>;
}

function rowOf<Module>(kind: 'text' | 'binary') {
  return <Name extends string | undefined>(
    name: Name,
    load: () => Promise<Module>,
    synonyms: readonly string[] = [],
  ): FormatRow<Name> => ({ kind, name, synonyms, load });
}

const text = rowOf<TextFormat>('text');
const binary = rowOf<BinaryFormat>('binary');

/** In order of recognition: the first that recognises a file reads it, so the surest signs come first. */
export const FORMATS = [
  binary('oracleGeneral', () => import('./oracle-general.ts'), ['oracle']),
  text('unstale', () => import('./unstale.ts')),
  text('w3c', () => import('./w3c.ts'), ['cloudfront', 'iis']),
  text('jsonl', () => import('./json-lines.ts'), ['json', 'ndjson']),
  // It is recognised only to be refused, so it has no name to ask for it by.
  text(undefined, () => import('./markup.ts')),
  text('redis', () => import('./redis.ts'), ['monitor']),
  text('squid', () => import('./squid.ts')),
  text('access', () => import('./access.ts'), ['common', 'combined', 'clf', 'apache', 'nginx']),
  text('arc', () => import('./arc.ts'), ['lis']),
  text('keys', () => import('./keys.ts'), ['txt', 'lines']),
  text('twitter', () => import('./twitter.ts')),
  text('meta', () => import('./meta.ts')),
  text('tsv', () => import('./tsv.ts')),
  text('csv', () => import('./csv.ts')),
];

export type Format = NonNullable<(typeof FORMATS)[number]['name']>;

export const FORMAT_NAMES: readonly Format[] = FORMATS.flatMap(({ name }) => name ?? []);
