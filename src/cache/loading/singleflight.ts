import type { Cancel, Clock } from '../storage/clock.ts';
import type { LoadContext } from './origin.ts';

/** A load or a revalidation outlasted `loadTimeout`. */
export class LoadTimeoutError extends Error {
  override readonly name: string = 'LoadTimeoutError';
}

/** What the origin said. `unchanged` means that it confirmed the copy. */
export interface Answer<Value> {
  readonly value: Value;
  readonly unchanged?: boolean;
}

/** One load or revalidation, and the gets that wait for it. */
export class Flight<Value> {
  readonly answer: Promise<Answer<Value>>;
  /** Gets that have joined and not given up. A renewal starts with none. */
  waiting = 0;
  /** Whether it has timed out, or every caller has given up. */
  aborted = false;
  /** A signal costs microseconds to make, so only a load that reads it gets one. */
  readonly context: LoadContext;
  private controller: AbortController | undefined;
  private resolve!: (answer: Answer<Value>) => void;
  private reject!: (reason: unknown) => void;
  private cancelTimeout: Cancel | undefined;

  constructor() {
    this.answer = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    const signal = (): AbortSignal => (this.controller ??= new AbortController()).signal;
    this.context = {
      get signal(): AbortSignal {
        return signal();
      },
    };
  }

  run(work: Promise<Answer<Value>>, clock: Clock, timeout: number, awaited: boolean): void {
    const expire = (): void => this.abort(new LoadTimeoutError(`The origin did not answer within ${timeout} ms.`));
    this.cancelTimeout = clock.after(timeout, expire, awaited);
    work.then(this.resolve, this.reject).then(this.cancelTimeout);
  }

  /** One caller's signal ends only that caller's wait, unless it was the last. */
  join(signal: AbortSignal | undefined): Promise<Answer<Value>> {
    this.waiting++;
    if (signal === undefined) return this.answer;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal.reason);
        if (--this.waiting === 0) this.abort(signal.reason);
      };
      this.answer.then(resolve, reject).finally(() => signal.removeEventListener('abort', leave));
      if (signal.aborted) leave();
      else signal.addEventListener('abort', leave, { once: true });
    });
  }

  private abort(reason: unknown): void {
    this.aborted = true;
    this.cancelTimeout?.();
    this.reject(reason);
    (this.controller ??= new AbortController()).abort(reason);
  }
}

/** The flights that may still be joined and stored. A voided one runs on, for the gets that it already has. */
export class Singleflight<Value> {
  private readonly byKey = new Map<string, Flight<Value>>();

  get(key: string): Flight<Value> | undefined {
    const flight = this.byKey.get(key);
    return flight?.aborted ? undefined : flight;
  }

  add(key: string, flight: Flight<Value>): void {
    this.byKey.set(key, flight);
  }

  /** Takes a flight that has ended off the list, and returns whether it was still on it. */
  land(key: string, flight: Flight<Value>): boolean {
    return this.byKey.get(key) === flight && this.byKey.delete(key) && !flight.aborted;
  }

  /** Voids one key's flight, or with no key, all. */
  void(key?: string): void {
    if (key === undefined) this.byKey.clear();
    else this.byKey.delete(key);
  }
}
