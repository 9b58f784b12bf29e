// The round values that the planner chooses among.
import type { Ttl } from '../base/quantities.ts';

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

/** Ascending TTLs up to the first that outlasts the workload, and never above `ceiling`, which is itself one. */
export function ttlLadder(unit: Ttl['unit'], workloadLength: number, ceiling: number | null): Ttl[] {
  const all = unit === 'seconds' ? SECONDS : roundNumbers(1e10);
  const useful = all.filter((_, index) => index === 0 || all[index - 1] <= workloadLength);
  const capped = ceiling === null || ceiling > useful[useful.length - 1];
  const amounts = capped ? useful : [...useful.filter((amount) => amount < ceiling), ceiling];
  return amounts.map((amount) => ({ amount, unit }));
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
