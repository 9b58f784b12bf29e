import { withRoom } from './arrays.ts';

/** Integers in order of their due times: a binary heap in typed arrays. */
export class TimeHeap {
  size = 0;
  /** The earliest due time, or Infinity. */
  firstTime = Number.POSITIVE_INFINITY;
  private times = new Float64Array(64);
  private items = new Int32Array(64);

  push(time: number, item: number): void {
    if (this.size === this.times.length) {
      this.times = withRoom(this.times, this.size + 1);
      this.items = withRoom(this.items, this.size + 1);
    }
    const { times, items } = this;
    let at = this.size++;
    while (at > 0 && times[(at - 1) >> 1] > time) {
      const parent = (at - 1) >> 1;
      times[at] = times[parent];
      items[at] = items[parent];
      at = parent;
    }
    times[at] = time;
    items[at] = item;
    this.firstTime = times[0];
  }

  /** Removes and returns the item that is due first. */
  pop(): number {
    const { times, items } = this;
    const first = items[0];
    const size = --this.size;
    const time = times[size];
    let at = 0;
    for (let child = 1; child < size; child = at * 2 + 1) {
      if (child + 1 < size && times[child + 1] < times[child]) child++;
      if (times[child] >= time) break;
      times[at] = times[child];
      items[at] = items[child];
      at = child;
    }
    times[at] = time;
    items[at] = items[size];
    this.firstTime = size === 0 ? Number.POSITIVE_INFINITY : times[0];
    return first;
  }
}
