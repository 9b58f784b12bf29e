// What a trace says of each key, as the planning of routes needs it.
import { PASS, UPDATE } from '../../workload/batch.ts';
import { play, type Recording } from '../../workload/recording.ts';

export interface KeyFacts {
  readonly keyKind: 'url' | 'key';
  keyName(key: number): string;
  /** The bits of `trace/evidence.ts`. */
  evidenceOf(key: number): number;
  /** By URL: its answers of 401 and 403. */
  readonly refusals?: ReadonlyMap<string, number>;
}

/** Each array is by key. */
export interface Usage extends KeyFacts {
  /** Those that pass by the cache included. */
  readonly requests: Uint32Array;
  readonly passes: Uint32Array;
  /** The last that was logged, or 0. */
  readonly sizes: Float32Array;
  readonly total: number;
}

export function usageOf(recording: Recording, facts: KeyFacts): Usage {
  const requests = new Uint32Array(recording.keyLimit);
  const passes = new Uint32Array(recording.keyLimit);
  const lastSizes = new Float32Array(recording.keyLimit);
  for (const { length, keys, kinds, sizes } of play(recording)) {
    for (let index = 0; index < length; index++) {
      if (kinds[index] === UPDATE) continue;
      const key = keys[index];
      requests[key]++;
      if (kinds[index] === PASS) passes[key]++;
      if (sizes && sizes[index] > 0) lastSizes[key] = sizes[index];
    }
  }
  return { ...facts, requests, passes, sizes: lastSizes, total: recording.requests };
}

/** Adds up a weight by name, and gives the heaviest first. */
export function heaviest<Item>(
  items: Iterable<Item>,
  nameOf: (item: Item) => string | undefined,
  weightOf: (item: Item) => number,
): { readonly name: string; readonly weight: number }[] {
  const weights = new Map<string, number>();
  for (const item of items) {
    const name = nameOf(item);
    if (name !== undefined) weights.set(name, (weights.get(name) ?? 0) + weightOf(item));
  }
  return Array.from(weights, ([name, weight]) => ({ name, weight })).sort(
    (a, b) => b.weight - a.weight || (a.name < b.name ? -1 : 1),
  );
}
