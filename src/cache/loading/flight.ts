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
  /** Tags invalidated since it began. Its value must have none of them to be stored. */
  invalidatedTags: Set<string> | undefined;
  private readonly outlivesCallers: boolean;
  private controller: AbortController | undefined;
  private resolve!: (answer: Answer<Value>) => void;
  private reject!: (reason: unknown) => void;
  private cancelTimeout: Cancel | undefined;

  constructor(outlivesCallers: boolean) {
    this.outlivesCallers = outlivesCallers;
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
        if (--this.waiting === 0 && !this.outlivesCallers) this.abort(signal.reason);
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
