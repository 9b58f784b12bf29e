// Every format that can be read. A format's file is loaded only when its turn comes, so a binary trace needs no text's.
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
  binary('parquet', () => import('./parquet.ts')),
  binary('oracleGeneral', () => import('./oracle-general.ts'), ['oracle']),
  text('custom', () => import('./custom.ts')),
  text('unstale', () => import('./unstale.ts')),
  text('w3c', () => import('./w3c.ts'), ['cloudfront', 'iis']),
  text('jsonl', () => import('./json-lines.ts'), ['json', 'ndjson']),
  // It is recognised only to be refused, so it has no name to ask for it by.
  text(undefined, () => import('./markup.ts')),
  text('redis', () => import('./redis.ts'), ['monitor']),
  text('squid', () => import('./squid.ts')),
  text('memcached', () => import('./memcached.ts')),
  text('elb', () => import('./elb.ts'), ['alb']),
  text('s3', () => import('./s3.ts')),
  text('haproxy', () => import('./haproxy.ts')),
  text('envoy', () => import('./envoy.ts'), ['istio']),
  text('proxyManager', () => import('./proxy-manager.ts'), ['npm']),
  text('ltsv', () => import('./ltsv.ts')),
  text('logfmt', () => import('./logfmt.ts'), ['heroku']),
  text('access', () => import('./access.ts'), ['common', 'combined', 'clf', 'apache', 'nginx']),
  text('arc', () => import('./arc.ts'), ['lis']),
  text('ibm', () => import('./ibm.ts')),
  // Its rows may differ in width, which would otherwise make each of them one key.
  text('spc', () => import('./spc.ts')),
  text('keys', () => import('./keys.ts'), ['txt', 'lines']),
  text('twitter', () => import('./twitter.ts')),
  text('meta', () => import('./meta.ts')),
  text('msr', () => import('./msr.ts')),
  text('alibaba', () => import('./alibaba.ts')),
  text('tencent', () => import('./tencent.ts')),
  text('wikimedia', () => import('./wikimedia.ts')),
  text('tsv', () => import('./tsv.ts')),
  text('csv', () => import('./csv.ts')),
];

export type Format = NonNullable<(typeof FORMATS)[number]['name']>;

export const FORMAT_NAMES: readonly Format[] = FORMATS.flatMap(({ name }) => name ?? []);
