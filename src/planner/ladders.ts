// The round values that the planner chooses among.
import type { Size, Ttl } from '../base/quantities.ts';

const STEPS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];

/** Whole round numbers from 1 to below `limit`, each about a quarter above the last. */
function roundNumbers(limit: number): number[] {
  const numbers: number[] = [];
  for (let decade = 1; decade < limit; decade *= 10) numbers.push(...STEPS.map((step) => step * decade));
  return numbers.filter((number) => Number.isInteger(number) && number < limit);
}

const SECONDS = [
  ...roundNumbers(1000).map((milliseconds) => milliseconds / 1000),
  ...roundNumbers(60),
  ...[
    60,
    75,
    90,
    120,
    150,
    ...roundNumbers(60)
      .slice(2)
      .map((minutes) => minutes * 60),
  ],
  ...[
    3600,
    4500,
    5400,
    7200,
    9000,
    ...roundNumbers(24)
      .slice(2)
      .map((hours) => hours * 3600),
  ],
  ...[1, 1.5, 2, 3, 4, 5, 7, 10, 14, 21, 30].map((days) => days * 86_400),
];

/**
 * Of these ascending TTLs, those that a workload can judge: none finer than its clock, and none longer than itself.
 * A user's `ceiling` is one too, and none is above it.
 */
export function supportedTtls(all: readonly number[], tick: number, length: number, ceiling: number | null): number[] {
  const coarse = all.filter((amount) => amount >= tick);
  const useful = coarse.filter((amount, index) => index === 0 || amount <= length);
  if (ceiling === null || ceiling > Math.max(length, useful[0])) return useful;
  return [...useful.filter((amount) => amount < ceiling), ceiling];
}

export function ttlLadder(unit: Ttl['unit'], workloadLength: number, ceiling: number | null, tick = 0): Ttl[] {
  const all = unit === 'seconds' ? SECONDS : roundNumbers(1e10);
  return supportedTtls(all, tick, workloadLength, ceiling).map((amount) => ({ amount, unit }));
}

/** Round numbers of bytes, four to each doubling, from `least` up to the first that reaches `most`. */
export function byteLadder(least: number, most: number): Size[] {
  const sizes: Size[] = [];
  for (let power = 2 ** Math.floor(Math.log2(Math.max(least, 4))); ; power *= 2) {
    for (const amount of [1, 1.25, 1.5, 1.75].map((step) => step * power)) {
      if (amount >= least) sizes.push({ amount, unit: 'bytes' });
      if (amount >= Math.max(least, most)) return sizes;
    }
  }
}

/** A whole number from 1 up with this many significant digits. */
export function rounded(value: number, digits: number): number {
  return Math.max(1, Math.round(Number(value.toPrecision(digits))));
}

/** A round number strictly between two others, near their geometric mean, if there is one. */
export function roundBetween(low: number, high: number, digits: number): number | undefined {
  const middles = [
    Math.sqrt(Math.max(low, 1) * high),
    (low + high) / 2,
    low * 0.25 + high * 0.75,
    low * 0.75 + high * 0.25,
  ];
  return middles.map((middle) => rounded(middle, digits)).find((middle) => middle > low && middle < high);
}
