// The options that describe a synthetic workload.

import { InputError } from '../base/errors.ts';
import { countFrom, type Parsed, underHeading } from '../base/options.ts';
import { parseDuration, parseNumber, parsePositive, type Quantity } from '../base/quantities.ts';
import { quote } from '../base/text.ts';
import { parseUpdateInterval, splitTogether, UPDATE_FORMS, type UpdateInterval } from '../workload/update-interval.ts';
import { parsePath } from './path-option.ts';

/** Where updates come from: a distribution, a file of measured intervals, or neither for `none`. */
export interface UpdatesSpec {
  /** As it was typed. */
  readonly text: string;
  readonly interval?: UpdateInterval;
  readonly samplesPath?: string;
  /** Whether the file's intervals are between updates to all keys at once. */
  readonly together?: boolean;
}

export function parseUpdates(value: string, name: string): UpdatesSpec {
  const text = String(value).trim();
  const { form, together } = splitTogether(value);
  const samplesPath = /^\s*file:(.+)$/is.exec(form)?.[1];
  return samplesPath ? { text, samplesPath, together } : { text, interval: parseUpdateInterval(value, name) };
}

function parseLifetime(value: Quantity, name: string): number {
  const seconds = parseDuration(value, name);
  if (seconds > 0) return seconds;
  throw new InputError(`${name}: ${quote(value)} leaves a key no time; give a duration above 0.`);
}

export const DEFAULT_RATE = 1000;

export const SYNTHETIC_OPTIONS = underHeading('Workload', {
  /** The number of keys. Default: 100,000. */
  keys: { parse: countFrom(1), default: '100k', value: 'count', help: 'keys of a synthetic workload' },
  /** The Zipf exponent. Default: 0.8. */
  zipf: { parse: parseNumber, default: 0.8, value: 'exponent', help: 'their Zipf exponent' },
  /** Mandelbrot's shift q, for popularity 1 / (rank + q)^zipf. Default: 0. */
  zipfShift: { parse: parseNumber, default: 0, value: 'q', help: 'popularity is 1/(rank + q)^zipf' },
  /** The path of a CSV of keys or key classes, in place of Zipf. */
  catalog: { parse: parsePath, value: 'file', help: 'a CSV of keys or key classes, in place of Zipf' },
  /** All requests a second. Default: 1,000. It also gives times to a trace that has none. */
  rate: {
    parse: parsePositive,
    value: 'number',
    help: `all requests a second (default: ${DEFAULT_RATE}); gives times to a trace that has none`,
  },
  /** The number of counted requests. Default: 1,000,000. */
  requests: { parse: countFrom(1), default: '1m', value: 'count', help: 'counted requests of a synthetic workload' },
  /** The time between one key's updates, such as `exp:10s`. With a trace, it adds updates to it. */
  updates: { parse: parseUpdates, value: 'interval', help: `time between one key's updates: ${UPDATE_FORMS}` },
  /** The mean time for which a Zipf key keeps its popularity, before a new key takes its place. Default: for ever. */
  turnover: {
    parse: parseLifetime,
    value: 'duration',
    help: 'mean time until a new key takes the place of a Zipf key',
  },
  /** Default: 1. */
  seed: { parse: countFrom(0), default: 1, value: 'number', help: 'the same seed gives the same run' },
});

export type ParsedSyntheticOptions = Parsed<typeof SYNTHETIC_OPTIONS>;
