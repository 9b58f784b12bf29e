// An object's value is what a miss for it costs (Hasslinger et al., Section 3). Only the ratios of values matter.
import { firstIndex } from '../base/arrays.ts';
import { classEnds, classOfRank } from './traffic.ts';
import type { Hints } from './workload.ts';

export function hasValues({ values, classes }: Hints): boolean {
  return values !== undefined || classes?.[0]?.value !== undefined;
}

/** Each key's value, where the workload gives them. A catalog's keys are their own ranks. */
export function valueLookup(hints: Hints): ((key: number) => number) | undefined {
  const { values, classes } = hints;
  if (values) return (key) => values[key];
  if (!classes || !hasValues(hints)) return undefined;
  const ends = classEnds(classes);
  // Scores are ranked on a limited scale, which this keeps them near the middle of, in whatever unit they were given.
  const [worth, requests] = classes.reduce(
    ([sum, count], { keys, rate, value = 0 }) => [sum + keys * rate * value, count + keys * rate],
    [0, 0],
  );
  const scaled = Float64Array.from(classes, ({ value = 0 }) => (value * requests) / worth);
  return (key) => scaled[classOfRank(ends, key)];
}

/** Marks this many keys of the highest value. A tie goes to the lower key: a catalog's more popular, or a trace's earlier. */
export function mostValuable(
  { values = new Float32Array(0), classes }: Hints,
  count: number,
): (key: number) => boolean {
  const groups: readonly { keys: number; value?: number }[] =
    classes ?? Array.from(values, (value) => ({ keys: 1, value }));
  const heldBelow = new Float64Array(groups.length);
  let total = 0;
  const starts = Float64Array.from(groups, ({ keys }) => (total += keys) - keys);
  let room = count;
  for (const group of [...groups.keys()].sort((a, b) => (groups[b].value ?? 0) - (groups[a].value ?? 0))) {
    const held = Math.min(groups[group].keys, room);
    heldBelow[group] = starts[group] + held;
    room -= held;
  }
  return (key) => key < heldBelow[firstIndex(starts.length, (group) => starts[group] > key) - 1];
}
