import { InputError } from '../base/errors.ts';
import { normalDensity, normalQuantile, normalTail } from '../base/normal.ts';
import { parseDuration } from '../base/quantities.ts';
import { quote } from '../base/text.ts';

type Distribution =
  | { readonly kind: 'exp'; readonly mean: number }
  | { readonly kind: 'const'; readonly interval: number }
  | { readonly kind: 'uniform'; readonly shortest: number; readonly longest: number }
  /** A normal distribution with its negative values left out. */
  | { readonly kind: 'normal'; readonly centre: number; readonly deviation: number }
  | { readonly kind: 'samples'; readonly ascending: Float64Array };

/** The distribution of the seconds between one key's updates. */
export type UpdateInterval = Distribution & {
  /** Whether each update comes to all keys at once, the first interval beginning at time 0. */
  readonly together?: boolean;
};

export const UPDATE_FORMS =
  'none, exp:10s, const:10s, uniform:0s:20s, normal:45547s:2630s or file:PATH; all:const:10s updates all keys at once';

/** A form without the `all:` before it, and whether it had one. */
export function splitTogether(value: string): { form: string; together: boolean } {
  const form = String(value).replace(/^\s*all\s*:/i, '');
  return { form, together: form !== String(value) };
}

/** Every form but `file:`, which needs I/O. Undefined stands for `none`. */
export function parseUpdateInterval(value: string, option: string): UpdateInterval | undefined {
  const { form, together } = splitTogether(value);
  const [name, ...parts] = form.trim().toLowerCase().split(':');
  const seconds = (index: number): number => parseDuration(parts[index], `${option} ${name}`);
  const checked = (interval: UpdateInterval): UpdateInterval => {
    if (meanInterval(interval) > 0) return together ? { ...interval, together } : interval;
    throw new InputError(`${option}: ${quote(value)} leaves no time between updates; give a duration above 0.`);
  };
  switch (`${name.trim()}/${parts.length}`) {
    case 'none/0':
      return undefined;
    case 'exp/1':
      return checked({ kind: 'exp', mean: seconds(0) });
    case 'const/1':
      return checked({ kind: 'const', interval: seconds(0) });
    case 'uniform/2':
      if (seconds(0) > seconds(1)) throw new InputError(`${option}: put the shorter time first in ${quote(value)}.`);
      if (seconds(0) === seconds(1)) return checked({ kind: 'const', interval: seconds(0) });
      return checked({ kind: 'uniform', shortest: seconds(0), longest: seconds(1) });
    case 'normal/2':
      if (seconds(1) === 0) return checked({ kind: 'const', interval: seconds(0) });
      return checked({ kind: 'normal', centre: seconds(0), deviation: seconds(1) });
    default:
      throw new InputError(`${option}: ${quote(value)} is not an update interval; use ${UPDATE_FORMS}.`);
  }
}

export function meanInterval(interval: UpdateInterval): number {
  switch (interval.kind) {
    case 'exp':
      return interval.mean;
    case 'const':
      return interval.interval;
    case 'uniform':
      return (interval.shortest + interval.longest) / 2;
    case 'normal': {
      const zero = -interval.centre / interval.deviation;
      return interval.centre + (interval.deviation * normalDensity(zero)) / normalTail(zero);
    }
    case 'samples':
      return interval.ascending.reduce((sum, sample) => sum + sample, 0) / interval.ascending.length;
  }
}

/** The length that this share of intervals falls below, for a share strictly between 0 and 1. */
export function intervalQuantile(interval: UpdateInterval, share: number): number {
  switch (interval.kind) {
    case 'exp':
      return -interval.mean * Math.log1p(-share);
    case 'const':
      return interval.interval;
    case 'uniform':
      return interval.shortest + (interval.longest - interval.shortest) * share;
    case 'normal': {
      const positive = normalTail(-interval.centre / interval.deviation);
      return Math.max(0, interval.centre - interval.deviation * normalQuantile((1 - share) * positive));
    }
    case 'samples':
      return interval.ascending[Math.floor(share * interval.ascending.length)];
  }
}
