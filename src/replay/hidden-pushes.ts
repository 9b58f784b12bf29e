import { grown } from '../base/arrays.ts';
import type { UpdateTimeline } from '../workload/update-timeline.ts';

/**
 * Counts the pushes that have no event. Where updates are drawn, only the first after each request is an event, so
 * a renewed copy is owed one push for each later update, for as long as it stays.
 */
export class HiddenPushes {
  private readonly timeline: UpdateTimeline;
  /** By slot: the version up to which pushes are counted, plus 1, or 0 for a copy that has not been renewed. */
  private counted = new Float64Array(0);

  constructor(timeline: UpdateTimeline) {
    this.timeline = timeline;
  }

  grow(slots: number): void {
    this.counted = grown(this.counted, slots);
  }

  /** The pushes owed before an update event that is happening now. From here on, the copy counts as renewed. */
  beforeEvent(slot: number, key: number, time: number): number {
    const version = this.timeline.version(key, time);
    const last = this.counted[slot] - 1;
    this.counted[slot] = version + 1;
    if (last < 0 || last === version) return 0;
    // The event is either the timeline's own latest update or a write in the trace.
    return version - last - (this.timeline.timeOf(key, version) === time ? 1 : 0);
  }

  /** The pushes owed up to now. */
  settle(slot: number, key: number, time: number): number {
    const last = this.counted[slot] - 1;
    if (last < 0) return 0;
    const version = this.timeline.version(key, time);
    this.counted[slot] = version + 1;
    return version - last;
  }

  forget(slot: number): void {
    this.counted[slot] = 0;
  }
}
