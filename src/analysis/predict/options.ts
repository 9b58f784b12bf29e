// What a user asks of `predict`, from options to checked values.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { parseChoice, parseCount, parseList, parseRatio, type Quantity, type Size } from '../../base/quantities.ts';
import { type FreshnessSpec, hasTtl, parseFreshness } from '../../freshness/spec.ts';
import { DEFAULT_SAMPLE_KEYS } from '../../model/lru-curve.ts';
import { MODEL_NAMES, type ModelName } from '../../model/solvers.ts';
import type { Query } from '../../model/traffic-model.ts';
import { parsePolicy } from '../../policy/catalog.ts';
import type { WorkloadOptions } from '../../trace/source-options.ts';
import { type Choices, type ConfigurationOptions, parseChoices } from '../configurations.ts';

const MOST_ROWS = 100_000;
const LEAST_SAMPLE_KEYS = 100;
const AUTO_TTLS = 'ttl-miss:auto,ttl-request:auto,ttl-periodic:auto';

export interface PredictOptions extends WorkloadOptions, ConfigurationOptions {
  /** `paper` for the equations as published, or `che`, `fagin` or `detti`. Default: our own. */
  readonly model?: string;
  /** The share of requests that may be stale. It sets the TTL of `ttl-miss:auto` and its like. */
  readonly maxStale?: Quantity;
  /** In place of `size`: this many sizes, from one entry to all keys. */
  readonly curve?: Quantity;
  /** Also give the figures of this many of the most popular keys. */
  readonly perKey?: Quantity;
  /** The most keys of a trace that LRU's curve follows. With more, it follows a sample. Default: 1,000,000. */
  readonly sampleKeys?: Quantity;
  /** Also replay each configuration, and give the error. */
  readonly check?: boolean;
}

export interface Questions extends Omit<Choices, 'policies'> {
  /** With any settings. */
  readonly policyTexts: readonly string[];
  readonly schemes: readonly FreshnessSpec[];
  readonly model: ModelName;
  readonly maxStale: number;
  readonly curve: number | undefined;
  readonly perKey: number;
  readonly sampleKeys: number;
}

/** A TTL left as `auto` is endless until it is chosen. */
export function hasAutoTtl(spec: FreshnessSpec): boolean {
  return hasTtl(spec) && spec.ttl !== 'given' && spec.ttl.amount === Number.POSITIVE_INFINITY;
}

/** The query with its TTL set to this many seconds. */
export function withTtl(query: Query, amount: number): Query {
  const { freshness } = query;
  return hasTtl(freshness) ? { ...query, freshness: { ...freshness, ttl: { amount, unit: 'seconds' } } } : query;
}

function parseScheme(text: string): FreshnessSpec {
  const reset = /^(ttl-\w+)\s*:\s*auto$/i.exec(text)?.[1];
  const spec = parseFreshness(reset ? `${reset}:0s` : text, '--freshness');
  return reset && hasTtl(spec) ? { ...spec, text, ttl: { amount: Number.POSITIVE_INFINITY, unit: 'seconds' } } : spec;
}

function parseSchemes({ freshness, maxStale }: PredictOptions): FreshnessSpec[] {
  const schemes = parseList(freshness ?? (maxStale === undefined ? 'none' : AUTO_TTLS), '--freshness').map(parseScheme);
  const auto = schemes.find(hasAutoTtl);
  if (auto && maxStale === undefined) {
    throw new InputError(
      `${auto.text} is the longest TTL within a budget of stale reads; add one, as in --max-stale 1%.`,
    );
  }
  if (!auto && maxStale !== undefined) {
    throw new InputError('--max-stale chooses a TTL that is left as auto; add one, as in --freshness ttl-miss:auto.');
  }
  return schemes;
}

export function parseQuestions(options: PredictOptions): Questions {
  const { policy = 'lru', size, instances, warmup, curve } = options;
  if (curve !== undefined && size !== undefined) {
    throw new InputError('--curve chooses the sizes itself; leave out --size or --curve.');
  }
  const policyText = (text: string): string =>
    String(text).toLowerCase() === 'bound' ? 'bound' : parsePolicy(text, '--policy').text;
  const choices = parseChoices({ size, instances, warmup });
  const policyTexts = parseList(policy, '--policy').map(policyText);
  if (policyTexts.includes('bound') && choices.sizes?.some(({ unit }) => unit === 'bytes')) {
    throw new InputError('--policy bound holds only for entries of one size; give --size in entries, such as 10k.');
  }
  return {
    ...choices,
    policyTexts,
    schemes: parseSchemes(options),
    model: parseChoice(options.model ?? 'default', '--model', MODEL_NAMES),
    maxStale: parseRatio(options.maxStale ?? 0, '--max-stale'),
    curve: curve === undefined ? undefined : parseCount(curve, '--curve', 2, MOST_ROWS),
    perKey: parseCount(options.perKey ?? 0, '--per-key', 0, MOST_ROWS),
    sampleKeys: parseCount(options.sampleKeys ?? DEFAULT_SAMPLE_KEYS, '--sample-keys', LEAST_SAMPLE_KEYS),
  };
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
  const { policyTexts, schemes, instances, model, curve, perKey } = questions;
  const sizes = questions.sizes ?? (curve ? spreadSizes(keys, curve) : [{ amount: 1000, unit: 'entries' }]);
  const rows = policyTexts.length * sizes.length * schemes.length * Math.max(1, perKey);
  if (rows > MOST_ROWS) {
    throw new InputError(
      `These lists make ${formatCount(rows)} rows, over the limit of ${formatCount(MOST_ROWS)}; split them.`,
    );
  }
  return policyTexts.flatMap((policy) =>
    sizes.flatMap((size) => schemes.map((freshness) => ({ policy, size, freshness, instances, model }))),
  );
}
