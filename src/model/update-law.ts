// The time between a key's updates, in the forms that the equations need.
import { firstIndex } from '../base/arrays.ts';
import { intervalQuantile, meanInterval, type UpdateInterval } from '../workload/update-interval.ts';
import { anyArrival, decayArea, meanAnyArrival } from './numeric.ts';

const QUANTILES = 1024;
/** A bin of intervals holds at most this share of them, and of their total length. */
const BIN_SHARE = 1 / 8;
/** Short intervals matter to hot keys, so a bin also ends at this multiple of its shortest, unless it is tiny. */
const BIN_SPREAD = 3;
const LEAST_BIN_SHARE = 1 / 256;

export interface UpdateLaw {
  readonly mean: number;
  /** By this age, every copy is outdated. */
  readonly horizon: number;
  /** Undefined for exponential intervals, whose equations have closed forms. */
  readonly shape: Shape | undefined;
  /** Whether each update comes to all the keys that have this law at once. */
  readonly together: boolean;
  /** The chance of an update within this many seconds of a random moment: 1 - Q(age). */
  changed(age: number): number;
  /** The area under e^(-rate a) Q(a) from 0 to `limit`, which is Zheng et al.'s Eq. 18 over the rate. */
  unchangedArea(rate: number, limit: number): number;
}

/** A distribution with mean 1 as a few lengths, ascending, and their probabilities. */
export interface Shape {
  readonly lengths: readonly number[];
  readonly weights: readonly number[];
  /** From each index on, the total weight and the total of weight times length. */
  readonly weightFrom: readonly number[];
  readonly lengthFrom: readonly number[];
}

export class ExponentialLaw implements UpdateLaw {
  readonly mean: number;
  readonly horizon: number;
  readonly shape: undefined = undefined;
  readonly together: boolean;

  constructor(mean: number, together = false) {
    this.together = together;
    this.mean = mean;
    this.horizon = 16 * mean;
  }

  changed(age: number): number {
    return anyArrival(age / this.mean);
  }

  unchangedArea(rate: number, limit: number): number {
    return decayArea(rate + 1 / this.mean, limit);
  }
}

class DiscreteLaw implements UpdateLaw {
  readonly mean: number;
  readonly horizon: number;
  readonly shape: Shape;
  readonly together: boolean;

  constructor(mean: number, shape: Shape, together = false) {
    this.together = together;
    this.mean = mean;
    this.horizon = mean * shape.lengths[shape.lengths.length - 1];
    this.shape = shape;
  }

  changed(age: number): number {
    if (age >= this.horizon) return 1;
    const { lengths, weightFrom, lengthFrom } = this.shape;
    const scaled = age / this.mean;
    const longer = firstIndex(lengths.length, (index) => lengths[index] > scaled);
    return lengthFrom[0] - lengthFrom[longer] + scaled * weightFrom[longer];
  }

  unchangedArea(rate: number, limit: number): number {
    const { lengths, weights, weightFrom, lengthFrom } = this.shape;
    const scaledRate = rate * this.mean;
    const end = limit / this.mean;
    let sum = 0;
    let index = 0;
    // Eq. 16 for the intervals shorter than the limit, and Eq. 17 for the rest.
    for (; index < lengths.length && lengths[index] < end; index++) {
      sum += weights[index] * lengths[index] * meanAnyArrival(scaledRate * lengths[index]);
    }
    if (index < lengths.length) {
      const early = weightFrom[index] * end;
      sum += early * meanAnyArrival(scaledRate * end) + (lengthFrom[index] - early) * anyArrival(scaledRate * end);
    }
    return sum / rate;
  }
}

/** One or two points with the same count and first three moments as these values. */
function condense(values: Float64Array): [length: number, count: number][] {
  const count = values.length;
  if (values[0] === values[count - 1]) return [[values[0], count]];
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  const moment = (power: number): number => values.reduce((sum, value) => sum + (value - mean) ** power, 0) / count;
  const variance = moment(2);
  const centre = moment(3) / (2 * variance);
  const reach = Math.sqrt(centre * centre + variance);
  const lowShare = (centre + reach) / (2 * reach);
  return [
    [Math.max(0, mean + centre - reach), count * lowShare],
    [mean + centre + reach, count * (1 - lowShare)],
  ];
}

function shapeOf(ascending: Float64Array): Shape {
  const count = ascending.length;
  const total = ascending.reduce((sum, value) => sum + value, 0);
  const points: [number, number][] = [];
  for (let start = 0, end = 1, length = 0; end <= count; end++) {
    length += ascending[end - 1];
    const share = (end - start) / count;
    const spread = ascending[end] > BIN_SPREAD * ascending[start] && Math.max(share, length / total) >= LEAST_BIN_SHARE;
    const full = Math.max(share, length / total) >= BIN_SHARE && ascending[end] > ascending[start];
    if (end < count && !spread && !full) continue;
    points.push(...condense(ascending.subarray(start, end)));
    start = end;
    length = 0;
  }
  const lengths = points.map(([length]) => (length * count) / total);
  const weights = points.map(([, members]) => members / count);
  const totalsFrom = (values: number[]): number[] =>
    [...values, 0].map((_, from) => values.slice(from).reduce((sum, value) => sum + value, 0));
  const lengthFrom = totalsFrom(weights.map((weight, index) => weight * lengths[index]));
  return { lengths, weights, weightFrom: totalsFrom(weights), lengthFrom };
}

/** Makes laws, and shares one shape among distributions that differ only in scale. */
export class UpdateLaws {
  private readonly shapes = new Map<unknown, Shape>();
  private readonly laws = new Map<UpdateInterval, UpdateLaw>();

  of(interval: UpdateInterval | undefined): UpdateLaw | undefined {
    if (!interval) return undefined;
    if (interval.kind === 'exp') return new ExponentialLaw(interval.mean, interval.together);
    const law =
      this.laws.get(interval) ?? new DiscreteLaw(meanInterval(interval), this.shapeFor(interval), interval.together);
    if (interval.kind === 'samples') this.laws.set(interval, law);
    return law;
  }

  shapeFor(interval: UpdateInterval): Shape {
    let name: unknown = interval.kind === 'samples' ? interval.ascending : interval.kind;
    if (interval.kind === 'uniform') name = `uniform ${(interval.shortest / interval.longest).toFixed(3)}`;
    if (interval.kind === 'normal') name = `normal ${(interval.deviation / interval.centre).toPrecision(3)}`;
    const quantile = (_: unknown, index: number): number => intervalQuantile(interval, (index + 0.5) / QUANTILES);
    const shape =
      this.shapes.get(name) ??
      shapeOf(interval.kind === 'samples' ? interval.ascending : Float64Array.from({ length: QUANTILES }, quantile));
    this.shapes.set(name, shape);
    return shape;
  }
}

/** The same distribution, stretched to another mean. */
export function withMean({ shape, together }: UpdateLaw, mean: number): UpdateLaw {
  return shape ? new DiscreteLaw(mean, shape, together) : new ExponentialLaw(mean, together);
}

/** The chance that a request follows another with no update between them (Zheng et al., Eq. 11). */
export function validity(rate: number, updates: UpdateLaw | undefined): number {
  if (!updates) return 1;
  return rate > 0 ? Math.min(1, rate * updates.unchangedArea(rate, Number.POSITIVE_INFINITY)) : 0;
}
