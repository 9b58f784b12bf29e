import { InputError } from '../../base/errors.ts';
import type { CacheKey } from '../storage/keys.ts';
import type { Recorder } from '../telemetry/recorder.ts';
import type { Append } from './bus.ts';
import { type Change, toAppend, type Update } from './changes.ts';
import { BusUnavailableError, reasonOf, UnconfirmedWriteError } from './errors.ts';
import type { Replica } from './replica.ts';
import type { Session } from './session.ts';

type Closing = Update & { readonly intent: string };

export interface WriterConfig {
  /** In milliseconds. */
  readonly commitTimeout: number;
  readonly writeWhenBusDown: boolean;
}

const MOST_AN_ENTRY = 1000;

/** Splits a long list, so that no one entry holds up the coordinator. */
function portions(items: readonly string[]): (readonly string[])[] {
  const length = Math.max(1, Math.ceil(items.length / MOST_AN_ENTRY));
  return Array.from({ length }, (_, index) => items.slice(index * MOST_AN_ENTRY, (index + 1) * MOST_AN_ENTRY));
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
    const from = this.session.instance;
    const closings = portions(keys).map(
      (some): Closing => ({ op: 'update', keys: some, from, intent: `${from}.${++this.intents}` }),
    );
    const opened = await this.open(closings);
    let result: Result;
    try {
      result = await commit();
    } catch (error) {
      // It may have changed the origin before it threw.
      await this.announce(closings, opened).catch(() => {});
      throw error;
    }
    this.recorder?.updates(keys);
    const value = opened && keys.length === 1 ? this.replica.pushes?.pack(result) : undefined;
    await this.announce(
      closings.map((closing) => ({ ...closing, value })),
      opened,
      result,
    );
    return result;
  }

  invalidate(keys: readonly string[]): Promise<void> {
    this.recorder?.updates(keys);
    return this.announce(portions(keys).map((some) => ({ op: 'update', keys: some, from: this.session.instance })));
  }

  invalidateTags(tags: readonly string[]): Promise<void> {
    return this.announce(portions(tags).map((some) => ({ op: 'tags', tags: some })));
  }

  /** Tells every instance of a change that has been made. With the bus known to be down, it does not wait. */
  async announce(changes: readonly Change[], wait = true, result?: unknown): Promise<void> {
    const appends = changes.map((change) => toAppend(change, this.config.commitTimeout));
    try {
      if (wait) return await this.publish(appends);
      for (const append of appends) this.session.post(append);
      for (const change of changes) this.replica.change(change);
    } catch (cause) {
      for (const change of changes) this.replica.change(change);
      if (this.tolerates(cause)) return;
      const message = `The change is committed, but not confirmed by every instance. The bus failed: ${reasonOf(cause)}.`;
      throw new UnconfirmedWriteError(message, { cause, result });
    }
  }

  /** Returns whether every instance has stopped caching the keys. */
  private async open(closings: readonly Closing[]): Promise<boolean> {
    const hold = this.config.commitTimeout;
    try {
      await this.publish(closings.map(({ intent, keys }) => toAppend({ op: 'open', intent, keys, hold })));
      return true;
    } catch (cause) {
      if (this.tolerates(cause)) return false;
      // The intent may have been opened, and only the reply lost.
      for (const { intent } of closings) this.session.post(toAppend({ op: 'expire', intent }, hold));
      throw new BusUnavailableError(`Nothing was written. The bus failed: ${reasonOf(cause)}.`, { cause });
    }
  }

  private async publish(appends: readonly Append[]): Promise<void> {
    await Promise.all(appends.map((append) => this.session.publish(append)));
  }

  /** A bus that refuses the cache is not down, and would never deliver what is kept for it. */
  private tolerates(cause: unknown): boolean {
    return this.config.writeWhenBusDown && !(cause instanceof InputError);
  }
}
