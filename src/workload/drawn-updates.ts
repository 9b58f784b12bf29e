import { withRoom } from '../base/arrays.ts';
import { TimeHeap } from '../base/time-heap.ts';
import { BATCH_EVENTS, type Batch, copyEvent, createBatch, REQUEST, UPDATE } from './batch.ts';
import { type TimelineSpec, UpdateTimeline } from './update-timeline.ts';
import type { Workload } from './workload.ts';

/**
 * `first`: only the first update after each request. It leaves a copy outdated, removed or renewed, and later ones
 * change nothing but the number of pushes, which a replay reads from the timeline.
 * `all`: every update of a key from its first request on. No cache can notice the ones before.
 */
export type DrawnUpdates = 'first' | 'all';

class UpdateMerger {
  readonly output: Batch;
  private readonly timeline: UpdateTimeline;
  private readonly drawn: DrawnUpdates;
  private readonly due = new TimeHeap();
  /** For each key in `due`, the version that its update brings, and 0 for the others. */
  private awaited = new Float64Array(0);

  constructor(workload: Workload, spec: TimelineSpec, drawn: DrawnUpdates) {
    this.output = createBatch(workload.columns);
    this.timeline = new UpdateTimeline(spec);
    this.drawn = drawn;
  }

  /** Fills `output` from this position on, and returns the position that it reached. */
  merge(input: Batch, from: number): number {
    const { output, due } = this;
    const times = input.times as Float64Array;
    this.awaited = withRoom(this.awaited, input.keyLimit);
    output.keyLimit = input.keyLimit;
    output.length = 0;
    let index = from;
    while (index < input.length && output.length < BATCH_EVENTS) {
      if (due.firstTime <= times[index]) {
        this.emitUpdate();
        continue;
      }
      const key = input.keys[index];
      if (input.kinds[index] === REQUEST && this.awaited[key] === 0) {
        this.schedule(key, this.timeline.version(key, times[index]) + 1);
      }
      copyEvent(input, index++, output);
    }
    return index;
  }

  private schedule(key: number, version: number): void {
    const time = this.timeline.timeOf(key, version);
    this.awaited[key] = version;
    if (time !== Number.POSITIVE_INFINITY) this.due.push(time, key);
  }

  private emitUpdate(): void {
    const output = this.output;
    const at = output.length++;
    (output.times as Float64Array)[at] = this.due.firstTime;
    const key = this.due.pop();
    output.keys[at] = key;
    output.kinds[at] = UPDATE;
    if (output.sizes) output.sizes[at] = 0;
    if (output.ttls) output.ttls[at] = Number.POSITIVE_INFINITY;
    if (this.drawn === 'all') this.schedule(key, this.awaited[key] + 1);
    else this.awaited[key] = 0;
  }
}

/** A workload that has times, with updates from a timeline added to its events. */
export function withDrawnUpdates(workload: Workload, timeline: TimelineSpec, drawn: DrawnUpdates): Workload {
  return {
    ...workload,
    hints: () => (drawn === 'first' ? { ...workload.hints(), timeline } : workload.hints()),
    async *batches() {
      const merger = new UpdateMerger(workload, timeline, drawn);
      for await (const batch of workload.batches()) {
        for (let index = 0; index < batch.length; ) {
          index = merger.merge(batch, index);
          yield merger.output;
        }
      }
    },
  };
}
