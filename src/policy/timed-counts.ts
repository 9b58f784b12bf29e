import { InputError } from '../base/errors.ts';
import { NO_SLOT } from './policy.ts';
import { type Counted, WindowCounts, type WindowLength } from './window-counts.ts';

const FIRST_PLACES = 64;

/** How often each key was requested in the latest seconds: Bilal and Kang's W_T. */
export class TimedCounts extends WindowCounts {
  private readonly seconds: number;
  private readonly secondsNow: () => number;
  /** The records and times of the requests in the window are at the places from `oldest` up to `end`. */
  private requested = new Int32Array(0);
  private times = new Float64Array(0);
  private oldest = 0;
  private end = 0;

  constructor(entries: Counted, seconds: number) {
    super(entries, Number.POSITIVE_INFINITY);
    if (!entries.secondsNow) throw new InputError('This cache has no clock; give the window in requests, such as 50k.');
    this.seconds = seconds;
    this.secondsNow = entries.secondsNow;
  }

  /** Only time pushes a request out, through `expire`. */
  override add(key: number, slot = NO_SLOT): boolean {
    if (this.end === this.requested.length) this.repack();
    this.requested[this.end] = this.raise(key, slot);
    this.times[this.end++] = this.secondsNow();
    return false;
  }

  /** Forgets the oldest request if it is as old as the window is long, and returns whether it did. */
  expire(): boolean {
    if (this.oldest === this.end || this.secondsNow() - this.times[this.oldest] < this.seconds) return false;
    this.forget(this.requested[this.oldest++]);
    return true;
  }

  /** Leaves as much room as is in use, so that memory shrinks again after a burst. */
  private repack(): void {
    const { requested, times, oldest, end } = this;
    const places = Math.max(FIRST_PLACES, 2 * (end - oldest));
    this.requested = new Int32Array(places);
    this.times = new Float64Array(places);
    this.requested.set(requested.subarray(oldest, end));
    this.times.set(times.subarray(oldest, end));
    this.end -= oldest;
    this.oldest = 0;
  }
}

export type Window = WindowLength | { readonly seconds: number };

export function isTimed(window: Window | undefined): window is { readonly seconds: number } {
  return typeof window === 'object' && 'seconds' in window;
}
