// The formulas of Bilal and Kang that describe no single cache's hits.
import { InputError } from '../../base/errors.ts';
import { normalQuantile } from '../../base/normal.ts';
import { arrayOf, countFrom, type Given, type OptionTable, parseOptions } from '../../base/options.ts';
import { parseDuration, parseRatio, type Quantity } from '../../base/quantities.ts';
import { ZipfPopulation } from '../../model/zipf-population.ts';
import { WORKLOAD_OPTIONS } from '../../trace/source-options.ts';
import { DEFAULT_RATE, SYNTHETIC_OPTIONS } from '../../trace/synthetic-options.ts';
import { CONFIGURATION_OPTIONS } from '../configurations.ts';
import { ONE_CACHE_OPTIONS, parseAnalysisOptions } from '../options.ts';

export const WINDOW_OPTIONS = {
  /** The number of keys. Default: 100,000. */
  keys: SYNTHETIC_OPTIONS.keys,
  /** The Zipf exponent. Default: 0.8. */
  zipf: SYNTHETIC_OPTIONS.zipf,
  /** All requests a second. Default: 1,000. */
  rate: { ...SYNTHETIC_OPTIONS.rate, default: DEFAULT_RATE },
  /** The error allowed in a key's share of requests. Default: 0.01. */
  error: { parse: parseOpenRatio, default: 0.01 },
  /** The chance of staying within it. Default: 95%. */
  confidence: { parse: parseOpenRatio, default: 0.95 },
  /** The cache's entries. Default: 1,000. */
  size: { parse: countFrom(1), default: 1000 },
  /** The mean time that a miss takes. Default: 0. */
  delay: { parse: parseDuration, default: 0 },
};

/** One object may serve this function and those on one cache. */
const SHARED_OPTIONS = [...Object.keys({ ...WORKLOAD_OPTIONS, ...CONFIGURATION_OPTIONS }), ...ONE_CACHE_OPTIONS];

export interface WindowOptions extends Given<typeof WINDOW_OPTIONS> {}

/** In requests, but for `seconds`. */
export interface WindowSizes {
  /** Eq. 10, for WLFU, with its constant factors taken as 1. */
  readonly wlfu: number;
  /** Eq. 13, by Chebyshev's inequality. */
  readonly chebyshev: number;
  /** Eq. 18, by the central limit theorem, for any popularity. */
  readonly normal: number;
  /** Eqs. 19-20: the same at the most popular key's own variance. */
  readonly refined: number;
  /** Eq. 21: the time that `normal` requests take, or the delay if that is longer. */
  readonly seconds: number;
}

function parseOpenRatio(value: Quantity, name: string): number {
  const ratio = parseRatio(value, name);
  if (ratio === 0 || ratio === 1)
    throw new InputError(`${name}: no window gives ${ratio}; give a ratio between 0 and 1.`);
  return ratio;
}

/** Rounding error must not add a request. */
const roundUp = (requests: number): number => Math.max(1, Math.ceil(Number(requests.toPrecision(12))));

/**
 * How many requests LFRU must count over to know keys' popularity.
 *
 * @example
 * windowSizes({ error: 0.01, confidence: '95%' }).normal; // 9604
 */
export function windowSizes(options: WindowOptions = {}): WindowSizes {
  const {
    error,
    confidence,
    size,
    keys,
    zipf: exponent,
    rate,
    delay,
  } = parseAnalysisOptions('windowSizes', WINDOW_OPTIONS, options, SHARED_OPTIONS);
  const [top] = new ZipfPopulation({ kind: 'zipf', keys, exponent, shift: 0 }, 1, undefined).between(0, 1);
  const forVariance = (variance: number): number =>
    roundUp(variance * (normalQuantile((1 + confidence) / 2) / error) ** 2);
  const normal = forVariance(1 / 4);
  return {
    wlfu: roundUp(Math.max(size ** 3 * Math.log(size), size * Math.log(keys)) * Math.log(keys) * Math.log(1 / error)),
    chebyshev: roundUp(1 / (4 * error ** 2 * (1 - confidence))),
    normal,
    refined: forVariance(top.rate * (1 - top.rate)),
    seconds: Math.max(normal / rate, delay),
  };
}

const DELAY_OPTIONS = {
  /** The chance of a hit at each cache on the way to the origin, for a request that gets that far. */
  hitRatios: { parse: arrayOf(parseRatio), required: true },
  /** The time that a fetch from each of those caches takes, and last from the origin. */
  delays: { parse: arrayOf(parseDuration), required: true },
} satisfies OptionTable;

export interface DelayOptions extends Given<typeof DELAY_OPTIONS> {}

/**
 * The mean seconds to fetch a key along a path of caches (Eq. 2).
 *
 * @example
 * downloadDelay({ hitRatios: [0.5, 0.2], delays: ['2ms', '10ms', '50ms'] }); // 0.022
 */
export function downloadDelay(options: DelayOptions): number {
  const { hitRatios, delays } = parseOptions('downloadDelay', DELAY_OPTIONS, options);
  if (delays.length !== hitRatios.length + 1) {
    throw new InputError('delays must be an array with one entry for each of hitRatios, and one more for the origin.');
  }
  let reaching = 1;
  let mean = 0;
  for (const [hop, hitRatio] of [...hitRatios, 1].entries()) {
    mean += reaching * hitRatio * delays[hop];
    reaching *= 1 - hitRatio;
  }
  return mean;
}
