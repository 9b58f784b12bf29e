/** Gives the seconds, from a clock that never goes back. */
export type Now = () => number;

export const monotonic: Now = () => performance.now() / 1000;

/** Seconds by which the time of day must jump ahead to count as a sleep. */
const LEAST_SLEEP = 0.05;

/**
 * A router's clock. The monotonic one stands still while the machine sleeps, which would stretch a lease, so jumps in
 * the time of day are added. If such a jump was no sleep, a lease only ends early.
 */
export function clockThroughSleep(steady = monotonic, timeOfDay: Now = () => Date.now() / 1000): Now {
  let skew = timeOfDay() - steady();
  let slept = 0;
  return () => {
    const now = steady();
    const jump = timeOfDay() - now - skew;
    skew += jump;
    if (jump > LEAST_SLEEP) slept += jump;
    return now + slept;
  };
}

const LONGEST_WAIT = 3600;

/** The one timer that a state machine asks its host for. */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;
  private readonly clock: Now;
  private readonly ring: (now: number) => void;

  constructor(clock: Now, ring: (now: number) => void) {
    this.clock = clock;
    this.ring = ring;
  }

  set(time: number): void {
    clearTimeout(this.timer);
    if (this.stopped) return;
    const wait = Math.min(Math.max(time - this.clock(), 0), LONGEST_WAIT);
    // A timer may fire up to a millisecond early.
    this.timer = setTimeout(() => this.ring(this.clock()), Math.ceil(wait * 1000) + 1);
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }
}
