import type { Flight } from './flight.ts';

interface Turn<Value> {
  readonly running: Flight<Value>;
  next?: Flight<Value>;
}

/**
 * Shares loads while an instance may be missing writes. A get cannot then join a load that began before it, but all
 * the gets that arrive during one load can share the next.
 */
export class LoadQueue<Value> {
  private readonly byKey = new Map<string, Turn<Value>>();

  /** Returns a flight that starts no earlier than now: `flight`, which `start` starts, or one that already waits. */
  enter(key: string, flight: Flight<Value>, start: () => void): Flight<Value> {
    const turn = this.byKey.get(key);
    if (turn?.next && !turn.next.aborted) return turn.next;
    const run = (): void => {
      const own: Turn<Value> = { running: flight };
      const leave = (): unknown =>
        (!own.next || own.next.aborted) && this.byKey.get(key) === own && this.byKey.delete(key);
      this.byKey.set(key, own);
      flight.answer.then(leave, leave);
      if (!flight.aborted) start();
    };
    if (turn) {
      turn.next = flight;
      const follow = (): unknown => turn.next === flight && run();
      turn.running.answer.then(follow, follow);
    } else run();
    return flight;
  }
}
