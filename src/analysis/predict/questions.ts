// What a user asks of `predict`, one query for each row.
import { InputError } from '../../base/errors.ts';
import type { Size } from '../../base/quantities.ts';
import { named } from '../../base/spelling.ts';
import { type FreshnessSpec, hasTtl } from '../../freshness/spec.ts';
import type { Query } from '../../model/traffic-model.ts';
import { checkCombinations } from '../configurations.ts';
import { type ParsedPredictOptions, parseAutoScheme } from './options.ts';

const AUTO_TTLS = ['ttl-miss:auto', 'ttl-request:auto', 'ttl-periodic:auto'];

/** The options, once they have been checked against one another. */
export interface Questions extends ParsedPredictOptions {
  readonly freshness: FreshnessSpec[];
  readonly maxStale: number;
}

export function hasAutoTtl(spec: FreshnessSpec): boolean {
  return hasTtl(spec) && spec.ttl !== 'given' && spec.ttl.amount === Number.POSITIVE_INFINITY;
}

/** The query with its TTL set to this many seconds. */
export function withTtl(query: Query, amount: number): Query {
  const { freshness } = query;
  return hasTtl(freshness) ? { ...query, freshness: { ...freshness, ttl: { amount, unit: 'seconds' } } } : query;
}

function schemesOf({ freshness, maxStale }: ParsedPredictOptions): FreshnessSpec[] {
  const schemes = freshness ?? (maxStale === undefined ? ['none'] : AUTO_TTLS).map((text) => parseAutoScheme(text));
  const auto = schemes.find(hasAutoTtl);
  if (auto && maxStale === undefined) {
    throw new InputError(
      `${auto.text} is the longest TTL within a budget of stale reads; add one, as in ${named('maxStale', '1%')}.`,
    );
  }
  if (!auto && maxStale !== undefined) {
    throw new InputError(
      `${named('maxStale')} chooses a TTL that is left as auto; add one, as in ${named('freshness', 'ttl-miss:auto')}.`,
    );
  }
  return schemes;
}

export function questionsOf(options: ParsedPredictOptions): Questions {
  const { curve, given } = options;
  if (curve !== undefined && 'size' in given) {
    throw new InputError(
      `${named('curve')} chooses the sizes itself; leave out ${named('size')} or ${named('curve')}.`,
    );
  }
  return { ...options, freshness: schemesOf(options), maxStale: options.maxStale ?? 0 };
}

/** Sizes from 1 to `keys`, evenly spaced on a logarithmic scale as far as whole numbers allow. */
export function spreadSizes(keys: number, points: number): Size[] {
  const amounts = [1];
  for (let last = 1; last < keys; amounts.push(last)) {
    last = Math.max(last + 1, Math.round(last * (keys / last) ** (1 / (points - amounts.length))));
  }
  return amounts.map((amount) => ({ amount, unit: 'entries' }));
}

/** Every combination, in the order typed. */
export function queriesOf(questions: Questions, keys: number): Query[] {
  const { policy: policies, freshness: schemes, instances, model, curve, perKey, fetchTime } = questions;
  const sizes = curve ? spreadSizes(keys, curve) : questions.size;
  checkCombinations([policies.length, sizes.length, schemes.length, Math.max(1, perKey)], 'rows');
  return policies.flatMap((policy) =>
    sizes.flatMap((size) => schemes.map((freshness) => ({ policy, size, freshness, instances, model, fetchTime }))),
  );
}
