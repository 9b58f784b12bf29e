// What the limit policies may know, worked out by reading the events ahead of the replay.
import { withRoom } from '../base/arrays.ts';
import { type Batch, REQUEST } from '../workload/batch.ts';
import { classEnds, classOfRank, type KeyClass } from '../workload/traffic.ts';
import type { Hints } from '../workload/workload.ts';

type Membership = (key: number) => boolean;

export function rankLookup(hints: () => Hints): ((key: number) => number) | undefined {
  let { ranks } = hints();
  if (ranks === undefined) return undefined;
  if (ranks === 'keys') return (key) => key;
  return (key) => {
    // The table is replaced when a workload that is still being drawn outgrows it.
    if (key >= (ranks as Int32Array).length) ranks = hints().ranks;
    return (ranks as Int32Array)[key];
  };
}

/** Fills the capacity with the classes that have the most requests a byte. */
function densestClasses(classes: readonly KeyClass[], capacity: number): Membership {
  const ends = classEnds(classes);
  const heldBelow = new Float64Array(classes.length);
  const density = (group: number): number => classes[group].rate / Math.max(1, classes[group].size);
  let room = capacity;
  for (const group of [...classes.keys()].sort((a, b) => density(b) - density(a))) {
    const weight = Math.max(1, classes[group].size);
    const held = Math.min(classes[group].keys, Math.floor(room / weight));
    heldBelow[group] = ends[group] - classes[group].keys + held;
    room -= held * weight;
  }
  return (key) => key < heldBelow[classOfRank(ends, key)];
}

/** Fills the capacity with the keys that have the most repeat requests for their weight. */
function mostRequested(events: Iterable<Batch>, capacity: number, weighted: boolean): Membership {
  let counts = new Float64Array(0);
  let weights = new Float64Array(0);
  for (const { length, keyLimit, keys, kinds, sizes } of events) {
    counts = withRoom(counts, keyLimit);
    weights = withRoom(weights, keyLimit);
    for (let index = 0; index < length; index++) {
      const key = keys[index];
      if (kinds[index] === REQUEST) counts[key]++;
      weights[key] = Math.max(weights[key], weighted && sizes ? sizes[index] : 1, 1);
    }
  }
  const worth = counts.map((count, key) => (count === 0 ? -1 : (count - 1) / weights[key]));
  const requested = Int32Array.from(counts.keys()).filter((key) => counts[key] > 0);
  const held = new Uint8Array(counts.length);
  let room = capacity;
  for (const key of requested.sort((a, b) => worth[b] - worth[a] || a - b)) {
    if (weights[key] > room) continue;
    held[key] = 1;
    room -= weights[key];
  }
  return (key) => held[key] === 1;
}

export function mostPopular(hints: Hints, events: Iterable<Batch>, capacity: number, weighted: boolean): Membership {
  if (weighted && hints.classes) return densestClasses(hints.classes, capacity);
  const rankOf = rankLookup(() => hints);
  return rankOf && !weighted ? (key) => rankOf(key) < capacity : mostRequested(events, capacity, weighted);
}
