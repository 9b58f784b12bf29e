// A synthetic workload as plain data: what the generator draws from and the models compute on.
import { firstIndex } from '../base/arrays.ts';
import type { UpdateInterval } from './update-interval.ts';

/** The key of rank k, from 1, is requested in proportion to 1 / (k + shift)^exponent. */
export interface ZipfPopularity {
  readonly kind: 'zipf';
  readonly keys: number;
  readonly exponent: number;
  /** Mandelbrot's: it flattens the head. */
  readonly shift: number;
}

/** Keys that behave alike. */
export interface KeyClass {
  readonly name: string;
  readonly keys: number;
  /** Requests a second for each of its keys. */
  readonly rate: number;
  /** Undefined if they never change. */
  readonly updates: UpdateInterval | undefined;
  /** Seconds, or Infinity. */
  readonly ttl: number;
  /** Bytes, or 0 if no class has a size. */
  readonly size: number;
  /** What a miss costs, in any unit. All classes have it, or none. */
  readonly value?: number;
}

export interface CatalogPopularity {
  readonly kind: 'catalog';
  readonly keys: number;
  /** The highest rate first, so that ranks run through the classes in order. */
  readonly classes: readonly KeyClass[];
}

export interface Traffic {
  readonly popularity: ZipfPopularity | CatalogPopularity;
  /** All requests a second, arriving as a Poisson process. With a catalog, the sum over its keys. */
  readonly rate: number;
  /** For Zipf keys. A catalog's classes have their own. */
  readonly updates: UpdateInterval | undefined;
}

/** For each class, the rank after its last key. */
export function classEnds(classes: readonly KeyClass[]): Float64Array {
  let total = 0;
  return Float64Array.from(classes, ({ keys }) => (total += keys));
}

export function classOfRank(ends: Float64Array, rank: number): number {
  return firstIndex(ends.length, (index) => rank < ends[index]);
}
