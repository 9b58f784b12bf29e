// How far a run of rows is from time order, and the order itself.
import { type RowShape, Rows } from './rows.ts';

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
function stableOrder(times: Float64Array, length: number): Int32Array {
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

/** Sorts blocks of rows by time, in place. In a log only a few lines are late, so only those are sorted. */
export class BlockSorter {
  private readonly shape: RowShape;
  private readonly late: Rows;
  private readonly lateTimes: Float64Array;

  constructor(shape: RowShape, mostRows: number) {
    this.shape = shape;
    this.late = new Rows(shape, mostRows);
    this.lateTimes = new Float64Array(mostRows);
  }

  /** Equal times keep their order. */
  sort(rows: Rows): void {
    this.setLateAside(rows);
    this.putLateBack(rows);
  }

  /** Closes up the rows that are no earlier than any before them. */
  private setLateAside(rows: Rows): void {
    const { late, lateTimes } = this;
    const { stride, time } = this.shape;
    const { values, end } = rows;
    let latest = Number.NEGATIVE_INFINITY;
    let runStart = 0;
    late.end = 0;
    for (let row = 0; row < end; row++) {
      const seen = values[row * stride + time];
      if (seen >= latest) latest = seen;
      else {
        late.copyRow(late.end, rows, row);
        rows.move(runStart, row, -late.end);
        lateTimes[late.end++] = seen;
        runStart = row + 1;
      }
    }
    rows.move(runStart, end, -late.end);
  }

  private putLateBack(rows: Rows): void {
    const { late, lateTimes } = this;
    const { stride, time } = this.shape;
    const { values } = rows;
    const order = stableOrder(lateTimes, late.end);
    let place = rows.end - late.end;
    for (let rank = late.end - 1; rank >= 0; rank--) {
      const runEnd = place;
      const due = lateTimes[order[rank]];
      while (place > 0 && values[(place - 1) * stride + time] > due) place--;
      rows.move(place, runEnd, rank + 1);
      rows.copyRow(place + rank, late, order[rank]);
    }
  }
}
