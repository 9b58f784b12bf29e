import { InputError } from '../base/errors.ts';
import { oneOf, oneOrMore, type Parsed, type Parser, parseSwitch, parseText, underHeading } from '../base/options.ts';
import { parseChoice } from '../base/quantities.ts';
import { quote } from '../base/text.ts';
import { ROLE_SYNONYMS, ROLES, type Role } from './fields/role.ts';
import { FORMAT_NAMES, FORMATS } from './formats/formats.ts';

export const WRITES = ['updates', 'reads', 'ignore'] as const;
export const TIME_UNITS = ['s', 'ms', 'us', 'ns', 'min', 'h', 'days'] as const;
export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];

const OP_MEANINGS = ['read', 'write', 'set', 'ignore'] as const;
type OpMeaning = (typeof OP_MEANINGS)[number];
type Pairs<Value> = string | Readonly<Record<string, Value>>;

function wordOrSynonym<Word extends string>(
  words: readonly Word[],
  entries: readonly { readonly name: Word | undefined; readonly synonyms: readonly string[] }[],
): Parser<string, Word> {
  return (value, name) => {
    const given = String(value).trim().toLowerCase();
    return entries.find(({ synonyms }) => synonyms.includes(given))?.name ?? parseChoice(value, name, words);
  };
}

function pairs(value: Pairs<string | number>, name: string, example: string): string[][] {
  if (typeof value !== 'string') {
    const isRecord = Object.prototype.toString.call(value) === '[object Object]';
    if (!isRecord && !(value instanceof Map))
      throw new InputError(
        `${name}: ${quote(value)} is not a list of pairs; write them as ${example}, or as an object.`,
      );
    return (value instanceof Map ? [...value] : Object.entries(value)).map((pair) => pair.map(String));
  }
  return value.split(',').map((pair) => {
    const sides = pair.split('=').map((side) => side.trim());
    if (sides.length === 2 && sides[0] && sides[1]) return sides;
    throw new InputError(`${name}: ${quote(pair)} is not a pair; write them as ${example}.`);
  });
}

function parseColumns(value: Pairs<string | number>, name: string): ReadonlyMap<Role, string> {
  const parseRole = wordOrSynonym(ROLES, ROLE_SYNONYMS);
  return new Map(pairs(value, name, 'key=url,time=3').map(([role, column]) => [parseRole(role, name), column]));
}

/** By code, in lower case. */
function parseOps(value: Pairs<string>, name: string): ReadonlyMap<string, OpMeaning> {
  const given = pairs(value, name, '0=read,1=write');
  return new Map(given.map(([code, meaning]) => [code.toLowerCase(), parseChoice(meaning, name, OP_MEANINGS)]));
}

export const TRACE_OPTIONS = underHeading('Reading a trace (by default, its content decides)', {
  /** The format's name, in place of the one recognised. */
  format: { parse: wordOrSynonym(FORMAT_NAMES, FORMATS), value: 'name', help: FORMAT_NAMES.join(', ') },
  /** An nginx `log_format` or Apache `LogFormat` string, as it stands in the server's configuration. */
  logFormat: { parse: parseText, value: 'text', help: 'an nginx log_format or Apache LogFormat, pasted as it is' },
  /** Which column holds what, by name or by number from 1: `key=url,time=3,size=none`. */
  columns: {
    parse: parseColumns,
    default: {},
    value: 'pairs',
    help: `by name or number, as in key=url,time=3,size=none: ${ROLES.join(', ')}`,
    repeat: 'commas',
  },
  /** What a trace's own operation codes mean: `0=read,1=write`. */
  ops: {
    parse: parseOps,
    default: {},
    value: 'pairs',
    help: 'what its own operation codes mean, as in 0=read,1=write; also set and ignore',
    repeat: 'commas',
  },
  /** `updates`, `reads` or `ignore`. By default a write is an update unless it fills the cache after a miss. */
  writes: {
    parse: oneOf(WRITES),
    value: 'meaning',
    help: `${WRITES.join(', ')} (default: updates, unless they fill the cache after a miss)`,
  },
  /** The unit of times that are numbers: `s`, `ms`, `us`, `ns`, `min`, `h` or `days`. */
  timeUnit: {
    parse: oneOf(TIME_UNITS),
    value: 'unit',
    help: `for times that are numbers: ${TIME_UNITS.join(', ')}`,
  },
  /** `dmy` or `mdy`, for dates such as 01/02/2024. */
  dateOrder: { parse: oneOf(DATE_ORDERS), value: 'order', help: 'dmy or mdy, for dates such as 01/02/2024' },
  /** Takes every response to be the same for everybody, whatever the log says of it. */
  shareAll: {
    parse: parseSwitch,
    default: false,
    help: 'let the cache keep responses that the log shows to be private',
  },
  /** `origin-time` gives each object a value: the mean time that the origin took for it. */
  value: {
    parse: oneOf(['origin-time'] as const),
    value: 'source',
    help: 'origin-time: a miss costs the mean time that the origin took for its key',
  },
  /** Ends each key before its `?`. */
  dropQuery: { parse: parseSwitch, default: false, help: 'end each key before its "?"' },
  /** Keeps only the keys that start with this, or with one of these. */
  keyPrefix: {
    parse: oneOrMore((prefix: string) => String(prefix)),
    default: [],
    value: 'text',
    help: 'keep only the keys that start with this; may be given again',
    repeat: 'array',
  },
});

export type ParsedTraceOptions = Parsed<typeof TRACE_OPTIONS>;

/** What every reader is told. */
export interface ReadOptions extends ParsedTraceOptions {
  /** Whether there are several files, whose times must agree. */
  readonly merging: boolean;
  /** The most threads to read on. */
  readonly threads: number;
}
