// The caches that a user asks about, from options to checked values.
import { InputError } from '../base/errors.ts';
import { formatCount } from '../base/format.ts';
import { parseCount, parseList, parseSize, type Quantity, type Size } from '../base/quantities.ts';
import { type FreshnessSpec, hasTtl, parseFreshness } from '../freshness/spec.ts';
import { type PolicySpec, parsePolicy } from '../policy/catalog.ts';
import type { Configuration } from '../replay/configuration.ts';
import type { Columns } from '../workload/batch.ts';

const MOST_CONFIGURATIONS = 100_000;
const MOST_INSTANCES = 1024;

/** Each list is one value, an array, or text with commas. */
export interface ConfigurationOptions {
  readonly policy?: string | readonly string[];
  /** For one cache, in entries (`5000`, `10k`) or bytes (`64MiB`). */
  readonly size?: Quantity | readonly Quantity[];
  readonly freshness?: string | readonly string[];
  /** The number of caches that share the requests at random. Default: 1. */
  readonly instances?: Quantity;
  /** Requests left uncounted. Default: none on a trace, enough on a synthetic workload. */
  readonly warmup?: Quantity;
}

/** Undefined where the user gave none. */
export interface Choices {
  readonly policies: readonly PolicySpec[] | undefined;
  readonly sizes: readonly Size[] | undefined;
  readonly schemes: readonly FreshnessSpec[] | undefined;
  readonly instances: number;
  readonly warmup: number | undefined;
}

export function parseChoices({ policy, size, freshness, instances, warmup }: ConfigurationOptions): Choices {
  const each = <Item extends Quantity, Parsed>(
    value: Item | readonly Item[] | undefined,
    flag: string,
    parse: (item: Item | string, flag: string) => Parsed,
  ): Parsed[] | undefined =>
    value === undefined ? undefined : parseList(value, flag).map((item) => parse(item, flag));
  const choices = {
    policies: each(policy, '--policy', parsePolicy),
    sizes: each<Quantity, Size>(size, '--size', parseSize),
    schemes: each(freshness, '--freshness', parseFreshness),
    instances: parseCount(instances ?? 1, '--instances', 1, MOST_INSTANCES),
    warmup: warmup === undefined ? undefined : parseCount(warmup, '--warmup', 0),
  };
  const count = (choices.policies?.length ?? 1) * (choices.sizes?.length ?? 1) * (choices.schemes?.length ?? 1);
  if (count > MOST_CONFIGURATIONS) {
    const limit = formatCount(MOST_CONFIGURATIONS);
    throw new InputError(
      `These lists make ${formatCount(count)} configurations, over the limit of ${limit}; split them.`,
    );
  }
  return choices;
}

/** Every combination, in the order typed. A list that was left out is `lru`, 1,000 entries or `none`. */
export function combinations({ policies, sizes, schemes }: Choices): Configuration[] {
  return (policies ?? [parsePolicy('lru', '--policy')]).flatMap((policy) =>
    (sizes ?? [parseSize(1000, '--size')]).flatMap((size) =>
      (schemes ?? [parseFreshness('none', '--freshness')]).map((freshness) => ({ policy, size, freshness })),
    ),
  );
}

/** Refuses a size or a scheme that needs a column which the workload lacks. */
export function checkColumns({ sizes, schemes }: Choices, columns: Columns): void {
  if (!columns.sizes && sizes?.some(({ unit }) => unit === 'bytes')) {
    throw new InputError('--size is in bytes, but this workload has no object sizes; give it in entries, such as 10k.');
  }
  for (const { text, ttl } of schemes?.filter(hasTtl) ?? []) {
    if (ttl === 'given' && !columns.ttls) {
      throw new InputError(`${text} needs each key's own TTL, and this workload has none; give one, such as 60s.`);
    }
    if (!columns.times && (ttl === 'given' || ttl.unit === 'seconds')) {
      throw new InputError(`${text} needs times, and this trace has none; add --rate, or give a TTL such as 500req.`);
    }
  }
}
