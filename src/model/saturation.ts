// What a cache with no limit would hold if updates removed copies (Zheng et al., Section 5.3).
import { firstIndex, sumOf } from '../base/arrays.ts';
import type { Population } from './population.ts';
import { validity } from './update-law.ts';

/** The right side of Eq. 32: the renewed keys, and the valid copies of the rest. */
function validCopies(population: Population, renewed: number, instances: number): number {
  const rest = population.between(renewed, population.keys);
  return renewed + sumOf(rest, ({ keys, rate, updates }) => keys * validity(rate / instances, updates));
}

/** M_p0 of Eq. 32: the number of renewed keys that just fills the cache, or null if none does. */
export function saturatingRenewed(population: Population, entries: number, instances: number): number | null {
  const excess = (renewed: number): number => validCopies(population, renewed, instances) - entries;
  if (excess(0) >= 0 || entries > population.keys) return null;
  const first = firstIndex(entries, (renewed) => excess(renewed) >= 0);
  return -excess(first - 1) < excess(first) ? first - 1 : first;
}
