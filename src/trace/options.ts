import { InputError } from '../base/errors.ts';
import { parseChoice } from '../base/quantities.ts';
import { quote } from '../base/text.ts';

/** How to read a trace, where its content does not tell. */
export interface TraceOptions {
  /** The format's name, in place of the one recognised. */
  readonly format?: string;
  /** Which column holds what, by name or by number from 1: `key=url,time=3,size=none`. */
  readonly columns?: string | Readonly<Record<string, string | number>>;
  /** What a trace's own operation codes mean: `0=read,1=write`. */
  readonly ops?: string | Readonly<Record<string, string>>;
  /** `updates`, `reads` or `ignore`. By default a write is an update unless it fills the cache after a miss. */
  readonly writes?: string;
  /** The unit of times that are numbers: `s`, `ms`, `us`, `ns`, `min`, `h` or `days`. */
  readonly timeUnit?: string;
  /** `dmy` or `mdy`, for dates such as 01/02/2024. */
  readonly dateOrder?: string;
  /** Ends each key before its `?`. */
  readonly dropQuery?: boolean;
  /** Keeps only the keys that start with this, or with one of these. */
  readonly keyPrefix?: string | readonly string[];
}

export const FORMATS = [
  'access',
  'w3c',
  'squid',
  'jsonl',
  'csv',
  'tsv',
  'redis',
  'twitter',
  'meta',
  'oracleGeneral',
  'arc',
  'keys',
  'unstale',
] as const;
export type Format = (typeof FORMATS)[number];

/** What a column can hold. */
export const ROLES = [
  'key',
  'time',
  'date',
  'op',
  'status',
  'size',
  'keySize',
  'ttl',
  'etag',
  'host',
  'query',
  'count',
  'hit',
] as const;
export type Role = (typeof ROLES)[number];

export const WRITES = ['updates', 'reads', 'ignore'] as const;
export const TIME_UNITS = ['s', 'ms', 'us', 'ns', 'min', 'h', 'days'] as const;
export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];

const OP_MEANINGS = ['read', 'write', 'set', 'ignore'] as const;
const SYNONYMS = new Map(
  Object.entries({
    common: 'access',
    combined: 'access',
    clf: 'access',
    apache: 'access',
    nginx: 'access',
    cloudfront: 'w3c',
    iis: 'w3c',
    json: 'jsonl',
    ndjson: 'jsonl',
    monitor: 'redis',
    oracle: 'oracleGeneral',
    lis: 'arc',
    txt: 'keys',
    lines: 'keys',
    url: 'key',
    method: 'op',
    timestamp: 'time',
  }),
);

/** `TraceOptions`, checked. */
export interface Settings {
  readonly format: Format | undefined;
  readonly columns: ReadonlyMap<Role, string>;
  /** By code, in lower case. */
  readonly ops: ReadonlyMap<string, (typeof OP_MEANINGS)[number]>;
  readonly writes: (typeof WRITES)[number] | undefined;
  readonly timeUnit: TimeUnit | undefined;
  readonly dateOrder: DateOrder | undefined;
  readonly dropQuery: boolean;
  readonly keyPrefixes: readonly string[];
  /** Whether there are several files, whose times must agree. */
  readonly merging: boolean;
}

function choice<Word extends string>(value: string, flag: string, words: readonly Word[]): Word {
  const meant = SYNONYMS.get(String(value).trim().toLowerCase());
  return words.find((word) => word === meant) ?? parseChoice(value, flag, words);
}

function pairs(value: TraceOptions['columns'] = {}, flag: string, example: string): string[][] {
  if (typeof value !== 'string') return Object.entries(value).map(([name, given]) => [name, String(given)]);
  return value.split(',').map((pair) => {
    const sides = pair.split('=').map((side) => side.trim());
    if (sides.length === 2 && sides[0] && sides[1]) return sides;
    throw new InputError(`${flag}: ${quote(pair)} is not a pair; write them as ${example}.`);
  });
}

export function parseSettings(options: TraceOptions, merging: boolean): Settings {
  const optional = <Word extends string>(value: string | undefined, flag: string, words: readonly Word[]) =>
    value === undefined ? undefined : choice(value, flag, words);
  const columns = pairs(options.columns, '--columns', 'key=url,time=3');
  const ops = pairs(options.ops, '--ops', '0=read,1=write');
  return {
    format: optional(options.format, '--format', FORMATS),
    columns: new Map(columns.map(([role, column]) => [choice(role, '--columns', ROLES), column])),
    ops: new Map(ops.map(([code, meaning]) => [code.toLowerCase(), choice(meaning, '--ops', OP_MEANINGS)])),
    writes: optional(options.writes, '--writes', WRITES),
    timeUnit: optional(options.timeUnit, '--time-unit', TIME_UNITS),
    dateOrder: optional(options.dateOrder, '--date-order', DATE_ORDERS),
    dropQuery: Boolean(options.dropQuery),
    keyPrefixes: [options.keyPrefix ?? []].flat().map(String),
    merging,
  };
}
