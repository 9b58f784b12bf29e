import { firstIndex } from '../base/arrays.ts';
import type { UpdateLaw } from './update-law.ts';

/** Keys so alike that one equation serves them all. */
export interface KeyGroup {
  /** Their number, which need not be whole. */
  readonly keys: number;
  /** Requests a second for each of them. */
  readonly rate: number;
  readonly updates: UpdateLaw | undefined;
  /** Their own TTL in seconds, or Infinity. */
  readonly ttl: number;
  /** Bytes, or 0. */
  readonly size: number;
  /** What a miss costs, where the workload says. */
  readonly value?: number;
}

/** Some of a workload's keys, by popularity rank from 0. */
export interface Ranked {
  /** The keys from rank `from` up to `to`, the most popular first. Those never requested are left out. */
  between(from: number, to: number): readonly KeyGroup[];
}

/** All of them. */
export interface Population extends Ranked {
  readonly keys: number;
  /** The keys that fill this many bytes with the most requests a byte. */
  densest(bytes: number): Ranked;
}

/** The keys among the first `count`. */
export function firstKeys(population: Ranked, count: number): Ranked {
  return { between: (from, to) => population.between(from, Math.min(to, count)) };
}

/** Of groups in order of popularity, the one that holds a key with this rate. */
export function groupOf<Group extends KeyGroup>(groups: readonly Group[], { rate }: KeyGroup): Group {
  return groups[firstIndex(groups.length - 1, (index) => groups[index].rate <= rate)];
}
