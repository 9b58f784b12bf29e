// A workload in a form that is small and survives JSON, and the same workload made busier or more changeable.
import type { KeyClass, Traffic, ZipfPopularity } from '../workload/traffic.ts';
import { intervalQuantile, meanInterval, type UpdateInterval } from '../workload/update-interval.ts';

const MOST_SAMPLES = 500;
const MOST_CLASSES = 2000;

type PackedInterval = Exclude<UpdateInterval, { kind: 'samples' }> | { kind: 'samples'; ascending: number[] };

/** `updates` is a place in `intervals`, or -1. */
interface PackedClass extends Pick<KeyClass, 'keys' | 'rate' | 'size'> {
  readonly updates: number;
}

export interface PackedTraffic {
  readonly keys: number;
  readonly rate: number;
  readonly popularity: ZipfPopularity | PackedClass[];
  readonly intervals: readonly PackedInterval[];
}

function packInterval(interval: UpdateInterval): PackedInterval {
  if (interval.kind !== 'samples') return interval;
  const length = Math.min(MOST_SAMPLES, interval.ascending.length);
  const ascending = Array.from({ length }, (_, index) => intervalQuantile(interval, (index + 0.5) / length));
  return { kind: 'samples', ascending };
}

/** Joins classes whose figures are alike, in ever wider bands until few enough are left. */
function joinAlike(classes: readonly KeyClass[], step = 0.02): readonly KeyClass[] {
  if (classes.length <= MOST_CLASSES) return classes;
  const means = new Map(
    [...new Set(classes.map(({ updates }) => updates))].map((law) => [law, law && meanInterval(law)]),
  );
  const band = (value: number, width: number): number => Math.round(Math.log(value) / width);
  const joined = new Map<string, KeyClass>();
  for (const next of classes) {
    const name = [
      band(next.rate, step),
      band(means.get(next.updates) ?? 0, 5 * step),
      band(next.size, 10 * step),
    ].join();
    const known = joined.get(name) ?? { ...next, keys: 0 };
    const keys = known.keys + next.keys;
    const mean = (field: 'rate' | 'size'): number => (known[field] * known.keys + next[field] * next.keys) / keys;
    joined.set(name, { ...known, keys, rate: mean('rate'), size: mean('size') });
  }
  if (joined.size > MOST_CLASSES) return joinAlike(classes, 2 * step);
  return [...joined.values()].sort((a, b) => b.rate - a.rate);
}

export function packTraffic({ popularity, rate, updates }: Traffic): PackedTraffic {
  const { keys } = popularity;
  if (popularity.kind === 'zipf') return { keys, rate, popularity, intervals: updates ? [packInterval(updates)] : [] };
  const classes = joinAlike(popularity.classes);
  const intervals = [...new Set(classes.flatMap((keyClass) => keyClass.updates ?? []))];
  const packed = classes.map(({ keys, rate, size, updates }) => {
    return { keys, rate, size, updates: updates ? intervals.indexOf(updates) : -1 };
  });
  return { keys, rate, popularity: packed, intervals: intervals.map(packInterval) };
}

function faster(interval: PackedInterval, factor: number): UpdateInterval {
  switch (interval.kind) {
    case 'exp':
      return { ...interval, mean: interval.mean / factor };
    case 'const':
      return { ...interval, interval: interval.interval / factor };
    case 'uniform':
      return { ...interval, shortest: interval.shortest / factor, longest: interval.longest / factor };
    case 'normal':
      return { ...interval, centre: interval.centre / factor, deviation: interval.deviation / factor };
    case 'samples':
      return { ...interval, ascending: Float64Array.from(interval.ascending, (seconds) => seconds / factor) };
  }
}

export interface Changes {
  /** Multiples of the workload's own rates. */
  readonly requests: number;
  readonly updates: number;
  /** For the keys that have no updates of their own. */
  readonly added?: UpdateInterval;
}

export function unpackTraffic({ keys, popularity, ...packed }: PackedTraffic, changes: Changes): Traffic {
  const intervals = packed.intervals.map((interval) => faster(interval, changes.updates));
  const rate = packed.rate * changes.requests;
  if (!Array.isArray(popularity)) return { popularity, rate, updates: intervals[0] ?? changes.added };
  const classes = popularity.map((keyClass) => ({
    ...keyClass,
    name: '',
    ttl: Number.POSITIVE_INFINITY,
    rate: keyClass.rate * changes.requests,
    updates: intervals[keyClass.updates] ?? changes.added,
  }));
  return { popularity: { kind: 'catalog', keys, classes }, rate, updates: undefined };
}
