export type Cancel = () => void;

/** Monotonic time, in milliseconds. */
export interface Clock {
  now(): number;
  /** Calls back once. The timer keeps the process alive only if `awaited`. */
  after(delay: number, callback: () => void, awaited?: boolean): Cancel;
  /** Resolves once pending I/O has been handled. */
  nextTurn(): Promise<void>;
}

export const LONGEST_TIMER = 86_400_000;

/** The global is a getter, which would run on each hit. */
const host = process;

export const systemClock: Clock = {
  // Each hit reads the clock, and this way is a quarter faster than `performance.now()`.
  now() {
    const time = host.hrtime();
    return time[0] * 1e3 + time[1] / 1e6;
  },
  after(delay, callback, awaited = false) {
    if (delay === Number.POSITIVE_INFINITY) return () => {};
    const timer = setTimeout(callback, delay);
    if (!awaited) timer.unref();
    return () => clearTimeout(timer);
  },
  nextTurn: () => new Promise((resolve) => setImmediate(resolve)),
};

/** A bus's sockets and timers let the process exit, so a caller who waits on them has to hold it open. */
export function keepAlive<Result>(clock: Clock, work: Promise<Result>): Promise<Result> {
  return work.finally(clock.after(LONGEST_TIMER, () => {}, true));
}
