import nodeTimers from 'node:timers';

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

type Timers = Pick<typeof globalThis, 'setTimeout' | 'clearTimeout' | 'setImmediate'>;

function timersOf(timers: Timers): Omit<Clock, 'now'> {
  return {
    after(delay, callback, awaited = false) {
      if (delay === Number.POSITIVE_INFINITY) return () => {};
      const timer = timers.setTimeout(callback, delay);
      if (!awaited) timer.unref?.();
      return () => timers.clearTimeout(timer);
    },
    nextTurn: () => new Promise((resolve) => timers.setImmediate(resolve)),
  };
}

/** The program's time, which a test's fake timers control. TTLs and `loadTimeout` follow it. */
export const systemClock: Clock = {
  // A hit may read the clock, and this way is a quarter faster than `performance.now()`.
  now() {
    const time = host.hrtime();
    return time[0] * 1e3 + time[1] / 1e6;
  },
  ...timersOf(globalThis),
};

const { hrtime } = host;

/** Time that fake timers installed later do not stop. A bus has to keep pace with other processes. */
export const realClock: Clock = {
  now() {
    const time = hrtime();
    return time[0] * 1e3 + time[1] / 1e6;
  },
  ...timersOf({ ...nodeTimers } as Timers),
};

/** A bus's sockets and timers let the process exit, so a caller who waits on them has to hold it open. */
export function keepAlive<Result>(clock: Clock, work: Promise<Result>): Promise<Result> {
  return work.finally(clock.after(LONGEST_TIMER, () => {}, true));
}
