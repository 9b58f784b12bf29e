// The caches that a user asks about.

import { InputError } from '../base/errors.ts';
import { formatCount } from '../base/format.ts';
import { countFrom, listOf, underHeading } from '../base/options.ts';
import { parseList, parseSize, type Size } from '../base/quantities.ts';
import { named } from '../base/spelling.ts';
import { FRESHNESS_FORMS, type FreshnessSpec, parseFreshness, timerOf } from '../freshness/spec.ts';
import { ALL_NAMES, type GivenPolicyOption, type PolicySpec, parsePolicy } from '../policy/catalog.ts';
import { numbered } from '../policy/user-code.ts';
import { openModule } from '../trace/option-files/module-file.ts';
import type { Columns } from '../workload/batch.ts';

const MOST_INSTANCES = 1024;

/** What every option that takes a list has. */
export const LIST = { value: 'list', repeat: 'commas', heading: 'Caches (lists take commas)' } as const;

/** Like `listOf`, for items that may also be objects or classes. */
export function itemsOf<Item>(value: Item | readonly Item[], name: string): (Item | string)[] {
  return parseList(value as string, name);
}

export function parsePolicies(value: GivenPolicyOption | readonly GivenPolicyOption[], name: string): PolicySpec[] {
  const policies = itemsOf(value, name).map((item) => parsePolicy(item, name, openModule));
  return numbered(policies, ({ own }) => own !== undefined && own.module === undefined);
}

export function orOwnModule(names: readonly string[]): string {
  return `${names.join(', ')}, or your own ./module.mjs`;
}

export const CONFIGURATION_OPTIONS = underHeading(LIST.heading, {
  /** A name, your own class or its module's path: one, an array, or text with commas. */
  policy: {
    ...LIST,
    parse: parsePolicies,
    default: 'lru',
    help: orOwnModule(ALL_NAMES),
  },
  /** For one cache, in entries (`5000`, `10k`) or bytes (`64MiB`). One, an array, or text with commas. */
  size: { ...LIST, parse: listOf(parseSize), default: 1000, help: 'entries (5000, 10k) or bytes (64MiB) in one cache' },
  /** One scheme, an array, or text with commas. */
  freshness: {
    ...LIST,
    parse: listOf(parseFreshness),
    default: 'none',
    help: `${FRESHNESS_FORMS}; T is 60s or 500req`,
  },
  /** The number of caches that share the requests at random. Default: 1. */
  instances: {
    parse: countFrom(1, MOST_INSTANCES),
    default: 1,
    value: 'count',
    help: 'caches that share the requests at random',
  },
  /** Requests left uncounted. Default: none on a trace, enough on a synthetic workload. */
  warmup: {
    parse: countFrom(0),
    value: 'count',
    help: 'requests left uncounted (default: none on a trace, enough otherwise)',
  },
});

/** Refuses lists that make more than `most` of these things between them. */
export function checkCombinations(lengths: readonly number[], things: string, most = 100_000): void {
  const count = lengths.reduce((product, length) => product * length, 1);
  if (count <= most) return;
  throw new InputError(
    `These lists make ${formatCount(count)} ${things}, over the limit of ${formatCount(most)}; split them.`,
  );
}

export function refusePerKeyOfTrace(turnover: number | undefined): never {
  const cause = turnover === undefined ? 'the trace' : named('turnover');
  throw new InputError(`${named('perKey')} needs the known ranks of a synthetic workload; leave out it or ${cause}.`);
}

export function checkSizes(sizes: readonly Size[], columns: Columns, option = 'size'): void {
  if (columns.sizes || sizes.every(({ unit }) => unit === 'entries')) return;
  throw new InputError(
    `${named(option)} is in bytes, but this workload has no object sizes; give it in entries, such as 10k.`,
  );
}

export function refuseNoValues(needy: string): never {
  throw new InputError(
    `${needy} needs each object's value; give a catalog with a value column, or a log with ${named('value', 'origin-time')}.`,
  );
}

export function refuseGivenTtls(scheme: string): never {
  throw new InputError(`${scheme} needs each key's own TTL, and this workload has none; give one, such as 60s.`);
}

/** Refuses a size or a scheme that needs a column which the workload lacks. */
export function checkColumns(sizes: readonly Size[], schemes: readonly FreshnessSpec[], columns: Columns): void {
  checkSizes(sizes, columns);
  for (const scheme of schemes) {
    const [text, ttl] = [scheme.text, timerOf(scheme)?.ttl];
    if (ttl === undefined) continue;
    if (ttl === 'given' && !columns.ttls) refuseGivenTtls(text);
    if (!columns.times && (ttl === 'given' || ttl.unit === 'seconds')) {
      throw new InputError(
        `${text} needs times, and this trace has none; add ${named('rate')}, or give a TTL such as 500req.`,
      );
    }
  }
}
