import { grown } from '../base/arrays.ts';
import { Fifo } from './fifo.ts';
import { NO_SLOT } from './policy.ts';

const NO_RUN = -1;

/**
 * Least frequently used, forgetting a count on eviction. One queue is kept in order of count, and then of who
 * reached the count first. Each run of equal counts knows its end, so a use moves an entry in one step.
 */
export class Lfu extends Fifo {
  private runOf = new Int32Array(0);
  private runCounts = new Float64Array(0);
  /** A run's newest slot. A free run's is the next free run. */
  private runEnds = new Int32Array(0);
  private firstFree = NO_RUN;
  private runsMade = 0;

  override grow(slots: number): void {
    super.grow(slots);
    this.runOf = grown(this.runOf, slots);
    this.runCounts = grown(this.runCounts, slots);
    this.runEnds = grown(this.runEnds, slots);
  }

  override use(slot: number): void {
    const run = this.runOf[slot];
    const count = this.runCounts[run] + 1;
    const end = this.runEnds[run];
    const before = end === slot ? this.order.older(slot) : end;
    const after = this.order.newer(end);
    this.remove(slot);
    this.place(slot, count, before, after);
  }

  override insert(slot: number): void {
    this.place(slot, 1, NO_SLOT, this.order.oldest(0));
  }

  override remove(slot: number): void {
    const run = this.runOf[slot];
    if (this.runEnds[run] === slot) {
      const older = this.order.older(slot);
      if (older !== NO_SLOT && this.runOf[older] === run) this.runEnds[run] = older;
      else {
        this.runEnds[run] = this.firstFree;
        this.firstFree = run;
      }
    }
    this.order.unlink(slot);
  }

  /** `before` is the last entry with a lower count, and `after` the one that follows it. */
  private place(slot: number, count: number, before: number, after: number): void {
    const joins = after !== NO_SLOT && this.runCounts[this.runOf[after]] === count;
    const run = joins ? this.runOf[after] : this.startRun(count);
    this.order.insertAfter(joins ? this.runEnds[run] : before, slot);
    this.runEnds[run] = slot;
    this.runOf[slot] = run;
  }

  private startRun(count: number): number {
    let run = this.firstFree;
    if (run === NO_RUN) run = this.runsMade++;
    else this.firstFree = this.runEnds[run];
    this.runCounts[run] = count;
    return run;
  }
}
