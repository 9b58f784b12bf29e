import { clampShare, GAUSS_POINTS } from './numeric.ts';
import type { UpdateLaw } from './update-law.ts';

/** An exponential tail ends after this many of its mean lengths. */
export const TAIL_LENGTHS = 16;
const UPDATE_MARKS = [0.5, 1, 2, 5];

/** A key's hits, spread over the age of the copy that answers them. */
export interface HitAges {
  /** The share of the key's requests that hit. */
  readonly hit: number;
  /** Its integral over all ages is `hit`. */
  density(age: number): number;
  /** Ages between which the density is smooth. */
  readonly marks: readonly number[];
  /** No hit is older. */
  readonly end: number;
}

/** Marks that follow an exponential fall with this mean length. */
export function tailMarks(start: number, length: number): number[] {
  return [start + 2 * length, start + 6 * length];
}

/**
 * The share of the key's requests that hit an outdated copy. A cache with timers ignores updates, so a copy of any age
 * is outdated with the chance of an update within that time. `lag` is added to every age.
 */
export function staleShare({ hit, density, marks, end }: HitAges, updates: UpdateLaw | undefined, lag = 0): number {
  if (!updates || hit === 0) return 0;
  const last = Math.min(end, updates.horizon);
  const edges = [...marks, ...UPDATE_MARKS.map((mark) => mark * updates.mean)].filter((age) => age > 0 && age < last);
  for (let age = 4 * updates.mean; updates.shape && age < last; age *= 4) edges.push(age);
  let all = 0;
  let stale = 0;
  let from = 0;
  for (const to of [...edges.sort((a, b) => a - b), last]) {
    for (const point of GAUSS_POINTS) {
      const age = from + (to - from) * point[0];
      const hits = (to - from) * point[1] * density(age);
      all += hits;
      stale += hits * updates.changed(age + lag);
    }
    from = to;
  }
  if (end > last) return hit * clampShare(1 - (all - stale) / hit);
  // Dividing by the same rule's total cancels most of its error.
  return all > 0 ? (hit * stale) / all : 0;
}
