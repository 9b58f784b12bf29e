import { countFrom, type Given, listOf, oneOf, type Parsed, parseSwitch, underHeading } from '../../base/options.ts';
import { parseRatio } from '../../base/quantities.ts';
import { type FreshnessSpec, hasTtl, parseFreshness } from '../../freshness/spec.ts';
import { DEFAULT_SAMPLE_KEYS } from '../../model/lru-curve.ts';
import { MODEL_NAMES } from '../../model/solvers.ts';
import { parsePolicy } from '../../policy/catalog.ts';
import { WORKLOAD_OPTIONS } from '../../trace/source-options.ts';
import { parseUpdates } from '../../trace/synthetic-options.ts';
import { CONFIGURATION_OPTIONS, LIST } from '../configurations.ts';
import { FETCH_TIME_OPTION } from '../fetch-time.ts';

const MOST_ROWS = 100_000;
const LEAST_SAMPLE_KEYS = 100;

/** A TTL left as `auto` is endless until it is chosen. */
export function parseAutoScheme(text: string, name?: string): FreshnessSpec {
  const reset = /^(ttl-\w+)\s*:\s*auto$/i.exec(text)?.[1];
  const spec = parseFreshness(reset ? `${reset}:0s` : text, name);
  return reset && hasTtl(spec) ? { ...spec, text, ttl: { amount: Number.POSITIVE_INFINITY, unit: 'seconds' } } : spec;
}

/** A model is known by its policy's name, with any settings. */
function parseModelledPolicy(text: string, name: string): string {
  return String(text).toLowerCase() === 'bound' ? 'bound' : parsePolicy(text, name).text;
}

const MODEL_OPTIONS = underHeading('Models', {
  /** `paper` for the equations as published, or `che`, `fagin` or `detti`. Default: our own. */
  model: {
    parse: oneOf(MODEL_NAMES),
    default: 'default',
    value: 'name',
    help: 'paper for the equations as published, che, fagin, detti, or default for our own',
  },
  /** The share of requests that may be stale. It sets the TTL of `ttl-miss:auto` and its like. */
  maxStale: {
    parse: parseRatio,
    value: 'ratio',
    help: 'gives ttl-miss:auto and its like the longest TTL within this share of stale reads',
  },
  /** A distribution in the forms of `updates`. Each reset draws its TTL from it, scaled so that the scheme's TTL is the mean. */
  ttlSpread: {
    parse: parseUpdates,
    value: 'interval',
    help: 'each TTL varies about its mean as this does, such as exp:1s or file:PATH',
  },
  /** In place of `size`: this many sizes, from one entry to all keys. */
  curve: {
    parse: countFrom(2, MOST_ROWS),
    value: 'points',
    help: 'in place of --size: this many sizes, from one entry to all keys',
  },
  /** Also give the figures of this many of the most popular keys. */
  perKey: {
    parse: countFrom(0, MOST_ROWS),
    default: 0,
    value: 'count',
    help: 'also the figures of this many of the most popular keys',
  },
  /** The most keys of a trace that LRU's curve follows. With more, it follows a sample. Default: 1,000,000. */
  sampleKeys: {
    parse: countFrom(LEAST_SAMPLE_KEYS),
    default: DEFAULT_SAMPLE_KEYS,
    value: 'count',
    help: "the most keys of a trace that LRU's curve follows",
  },
  /** Also replay each configuration, and give the error. */
  check: { parse: parseSwitch, default: false, help: 'also replay each configuration, and print the error' },
});

const MODELLED_OPTIONS = {
  /** One, an array, or text with commas. `bound` is the most that any policy can hit under a TTL. */
  policy: { ...CONFIGURATION_OPTIONS.policy, parse: listOf(parseModelledPolicy) },
  /** One scheme, an array, or text with commas. Default: `none`, or with `maxStale` each kind of TTL. */
  freshness: {
    ...LIST,
    parse: listOf(parseAutoScheme),
    help: `${CONFIGURATION_OPTIONS.freshness.help} (default: none)`,
  },
};

export const PREDICT_OPTIONS: Omit<typeof CONFIGURATION_OPTIONS, keyof typeof MODELLED_OPTIONS> &
  typeof MODELLED_OPTIONS &
  typeof FETCH_TIME_OPTION &
  typeof MODEL_OPTIONS &
  typeof WORKLOAD_OPTIONS = {
  ...CONFIGURATION_OPTIONS,
  ...MODELLED_OPTIONS,
  ...FETCH_TIME_OPTION,
  ...MODEL_OPTIONS,
  ...WORKLOAD_OPTIONS,
};

export interface PredictOptions extends Given<typeof PREDICT_OPTIONS> {}

export type ParsedPredictOptions = Parsed<typeof PREDICT_OPTIONS>;
