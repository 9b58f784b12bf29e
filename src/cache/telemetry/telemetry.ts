import { channel } from 'node:diagnostics_channel';

/** Totals since the cache was created. */
export class Counts {
  hits = 0;
  misses = 0;
  /** Keys asked of `load` or `loadMany`, in the background too. */
  loads = 0;
  revalidations = 0;
  /** Loads and revalidations that failed or timed out. */
  loadErrors = 0;
  /** Gets that `staleIfError` answered with an old value. */
  staleAnswers = 0;
  /** Changes applied, from any instance: one for each key, tag or `clear`. */
  invalidations = 0;
  /** Copies renewed with a pushed value. */
  pushes = 0;
  /** Copies renewed by loading in the background. */
  reloads = 0;
  /** Times that the cache emptied itself because it had missed entries of the log. */
  resets = 0;
  busErrors = 0;
  /** Malformed or foreign messages. */
  droppedMessages = 0;
  /** Events left out of the recorded trace because its sink was full or had failed. */
  unrecorded = 0;
}

const GET = channel('unstale:get');
const INVALIDATE = channel('unstale:invalidate');
const LEASE = channel('unstale:lease');
const RESET = channel('unstale:reset');
const ERROR = channel('unstale:error');

/** Counts what a cache does, and publishes it on diagnostics channels. */
export class Telemetry {
  readonly counts: Counts = new Counts();
  private readonly name: string;

  constructor(name: string) {
    this.name = name;
  }

  answered(key: unknown, hit: boolean): void {
    if (hit) this.counts.hits++;
    else this.counts.misses++;
    if (GET.hasSubscribers) GET.publish({ name: this.name, key, hit });
  }

  /** With neither keys nor tags, everything. */
  invalidated(target: { readonly keys?: readonly string[]; readonly tags?: readonly string[] }): void {
    this.counts.invalidations += (target.keys ?? target.tags)?.length ?? 1;
    INVALIDATE.publish({ name: this.name, ...target });
  }

  leaseStarted(): void {
    LEASE.publish({ name: this.name });
  }

  reset(reason: 'restart' | 'gap'): void {
    this.counts.resets++;
    RESET.publish({ name: this.name, reason });
  }

  dropped(messages: number): void {
    this.counts.droppedMessages += messages;
  }

  error(source: 'load' | 'push' | 'bus' | 'record' | 'tuning', error: unknown, key?: unknown): void {
    if (source === 'load') this.counts.loadErrors++;
    if (source === 'bus') this.counts.busErrors++;
    ERROR.publish({ name: this.name, source, error, key });
  }
}
