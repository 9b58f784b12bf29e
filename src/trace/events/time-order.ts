// How far a run of rows is from time order, and the order itself.

/** The first and last times of a file, and how often its time has moved each way. */
export type Steps = Record<'first' | 'last' | 'forward' | 'back', number>;

export const noSteps = (): Steps => ({
  first: Number.NaN,
  last: 0,
  forward: 0,
  back: 0,
});

/** Adds these times to the steps, and returns the earliest. */
export function countSteps(steps: Steps, values: Float64Array, start: number, limit: number, stride: number): number {
  let { last, forward, back } = steps;
  let earliest = values[start];
  for (let at = start; at < limit; at += stride) {
    const time = values[at];
    if (time > last) forward++;
    else if (time < last) back++;
    if (time < earliest) earliest = time;
    last = time;
  }
  Object.assign(steps, { last, forward, back });
  return earliest;
}

/** The first `length` indices by their times: a merge sort that leaves alone whatever is in order already. */
export function stableOrder(times: Float64Array, length: number): Int32Array {
  const order = new Int32Array(length);
  const left = new Int32Array(length);
  for (let index = 0; index < length; index++) order[index] = index;
  for (let width = 1; width < length; width *= 2) {
    for (let middle = width; middle < length; middle += width * 2) {
      const end = Math.min(middle + width, length);
      let to = middle;
      for (; to > middle - width && times[order[to - 1]] > times[order[middle]]; to--) left[to - 1] = order[to - 1];
      for (let from = to, right = middle; from < middle; to++) {
        order[to] = right < end && times[order[right]] < times[left[from]] ? order[right++] : left[from++];
      }
    }
  }
  return order;
}
