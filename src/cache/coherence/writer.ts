import type { CacheKey } from '../storage/keys.ts';
import type { Recorder } from '../telemetry/recorder.ts';
import { type Change, toAppend, type Update } from './changes.ts';
import { BusUnavailableError, reasonOf, UnconfirmedWriteError } from './errors.ts';
import type { Replica } from './replica.ts';
import type { Session } from './session.ts';

export interface WriterConfig {
  /** In milliseconds. */
  readonly commitTimeout: number;
  readonly writeWhenBusDown: boolean;
}

/** The steps of a write and of an invalidation, and what each does when the bus fails. */
export class Writer<Key extends CacheKey, Value> {
  private intents = 0;
  private readonly config: WriterConfig;
  private readonly session: Session;
  private readonly replica: Replica<Key, Value>;
  private readonly recorder: Recorder | undefined;

  constructor(config: WriterConfig, session: Session, replica: Replica<Key, Value>, recorder?: Recorder) {
    this.config = config;
    this.session = session;
    this.replica = replica;
    this.recorder = recorder;
  }

  async write<Result>(keys: readonly string[], commit: () => Result | PromiseLike<Result>): Promise<Result> {
    const intent = `${this.session.instance}.${++this.intents}`;
    const closing: Update = { op: 'update', keys, from: this.session.instance, intent };
    const opened = await this.open(intent, keys);
    let result: Result;
    try {
      result = await commit();
    } catch (error) {
      // It may have changed the origin before it threw.
      await this.announce(closing, opened).catch(() => {});
      throw error;
    }
    this.recorder?.updates(keys);
    const value = opened && keys.length === 1 ? this.replica.pushes?.pack(result) : undefined;
    await this.announce({ ...closing, value }, opened, result);
    return result;
  }

  invalidate(keys: readonly string[]): Promise<void> {
    this.recorder?.updates(keys);
    return this.announce({ op: 'update', keys, from: this.session.instance });
  }

  /** Tells every instance of a change that has been made. With the bus known to be down, it does not wait. */
  async announce(change: Change, wait = true, result?: unknown): Promise<void> {
    const append = toAppend(change, this.config.commitTimeout);
    try {
      if (wait) return await this.session.publish(append);
      this.session.post(append);
      this.replica.change(change);
    } catch (cause) {
      this.replica.change(change);
      if (this.config.writeWhenBusDown) return;
      const message = `The change is committed, but not confirmed by every instance. The bus failed: ${reasonOf(cause)}.`;
      throw new UnconfirmedWriteError(message, { cause, result });
    }
  }

  /** Returns whether every instance has stopped caching the keys. */
  private async open(intent: string, keys: readonly string[]): Promise<boolean> {
    const hold = this.config.commitTimeout;
    try {
      await this.session.publish(toAppend({ op: 'open', intent, keys, hold }));
      return true;
    } catch (cause) {
      if (this.config.writeWhenBusDown) return false;
      // The intent may have been opened, and only the reply lost.
      this.session.post(toAppend({ op: 'expire', intent }, hold));
      throw new BusUnavailableError(`Nothing was written. The bus failed: ${reasonOf(cause)}.`, { cause });
    }
  }
}
