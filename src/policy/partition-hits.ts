import { withRoom } from '../base/arrays.ts';
import { TimedCounts } from './timed-counts.ts';
import type { Counted, WindowCounts } from './window-counts.ts';

export const UNPRIVILEGED = -1;

/** The hits that each of LFRU's privileged partitions has had in the window. */
export interface PartitionHits {
  /** Notes where the request that the window has just counted was served. */
  add(partition: number): void;
  of(partition: number): number;
}

/** For a window in requests, where each request takes the place of the one that leaves. */
export class HitsByPlace implements PartitionHits {
  private readonly window: WindowCounts;
  /** At a partition's number plus 1. */
  private readonly hits: Int32Array;
  /** By place in the window: where in `hits` that request counts. */
  private countedAt = new Uint8Array(0);

  constructor(window: WindowCounts, partitions: number) {
    this.window = window;
    this.hits = new Int32Array(partitions + 1);
  }

  add(partition: number): void {
    const place = this.window.next - 1;
    if (place === this.countedAt.length) this.countedAt = withRoom(this.countedAt, place + 1);
    const departed = this.countedAt[place];
    if (departed !== 0) this.hits[departed]--;
    if (partition !== UNPRIVILEGED) this.hits[partition + 1]++;
    this.countedAt[place] = partition + 1;
  }

  of(partition: number): number {
    return this.hits[partition + 1];
  }
}

export class HitsByTime implements PartitionHits {
  private readonly hits: TimedCounts;

  constructor({ secondsNow }: Counted, seconds: number) {
    this.hits = new TimedCounts({ count: 0, denseKeys: true, secondsNow }, seconds);
  }

  add(partition: number): void {
    while (this.hits.expire());
    if (partition !== UNPRIVILEGED) this.hits.add(partition);
  }

  of(partition: number): number {
    return this.hits.count(partition);
  }
}
